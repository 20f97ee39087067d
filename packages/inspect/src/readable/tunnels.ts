// The Tunnel Encapsulation attribute (RFC 9012 §2 and §3), with SR Policy's sub-TLVs (RFC 9830 §2.4).

import type { OctetWriter } from "@polybgp/core";
import type { OctetReader } from "@polybgp/core/toolkit";
import { EXTENDED_COMMUNITY, TUNNEL_TYPES } from "./extended-communities.js";
import {
  type Counting,
  type Entries,
  key,
  type Layout,
  list,
  optional,
  type Part,
  record,
  reserved,
} from "./layout.js";
import { PREFIX_SID } from "./prefix-sid.js";
import { type Kind, type Kinds, tlv } from "./tlv.js";
import { address, bits, hex, pairs, uint, utf8 } from "./values.js";

const flags: Part = key("flags", uint("Flags", 1));
const stackEntry: Part = bits("Label Stack Entry", 4, {
  label: 0xfffff000,
  trafficClass: 0xe00,
  bottom: 0x100,
  ttl: 0xff,
});

/** §3.1. Its family follows from its address, and is 0 for none. */
const endpoint: Part = {
  keys: ["address"],
  read(reader: OctetReader): Entries {
    reader.uint16("Address Family");
    return reader.remaining > 0 ? { address: address("Address").read(reader) } : {};
  },
  write(out: OctetWriter, { address: given }: Entries): void {
    if (given === undefined) out.uint16(0);
    else
      address("address").write(
        out.uint16(typeof given === "string" && given.includes(":") ? 2 : 1),
        given,
      );
  },
};

const segment: Layout = tlv({
  name: "Sub-TLV",
  typeSize: 1,
  length: { size: 1 },
  kinds: {
    1: ["mpls-segment", flags, reserved(1), stackEntry],
    9: ["weight", flags, reserved(1), key("value", uint("Weight", 4))],
    13: [
      "srv6-segment",
      flags,
      reserved(1),
      key("sid", address("SRv6 SID", 16)),
      optional(key("data", hex("Endpoint Behavior and SID Structure"))),
    ],
  },
});

const SUB_TLVS: Kinds = {
  2: [
    "protocol",
    key("value", uint("Protocol Type", 2, { 2048: "ipv4", 34525: "ipv6", 34887: "mpls" })),
  ],
  3: ["ipsec-authenticator"],
  4: ["color", key("community", EXTENDED_COMMUNITY)],
  5: ["load-balancing-block", key("value", uint("Block Length", 2))],
  6: ["egress-endpoint", reserved(4), endpoint],
  7: ["ds-field", key("value", uint("DS Field", 1))],
  8: ["udp-port", key("value", uint("UDP Destination Port", 2))],
  9: ["embedded-label-handling", key("value", uint("Embedded Label Handling", 1))],
  10: ["mpls-label-stack", key("entries", list(record(stackEntry)))],
  11: ["prefix-sid", key("tlvs", PREFIX_SID)],
  12: ["preference", flags, reserved(1), key("value", uint("Preference", 4))],
  13: ["binding-sid", flags, reserved(1), optional(key("data", hex("Binding SID")))],
  14: ["explicit-null-label-policy", flags, reserved(1), key("value", uint("ENLP", 1))],
  15: ["priority", key("value", uint("Priority", 1)), reserved(1)],
  20: ["srv6-binding-sid"],
  128: ["segment-list", reserved(1), key("segments", list(segment))],
  129: ["candidate-path-name", reserved(1), key("value", utf8("Name"))],
  130: ["policy-name", reserved(1), key("value", utf8("Name"))],
};

const overlay: Part[] = [
  bits("Flags", 1, { hasVni: 0x80, hasMac: 0x40 }),
  key("vni", uint("VN-ID", 3)),
  key("mac", pairs("MAC Address")),
  reserved(2),
];
const greKey: Part[] = [key("key", uint("GRE Key", 4))];

/** §3.2: the Encapsulation sub-TLV is laid out by the type of its tunnel. */
const ENCAPSULATIONS: Readonly<Record<number, Part[]>> = {
  1: [key("session", uint("Session ID", 4)), optional(key("cookie", hex("Cookie")))],
  2: greKey,
  8: overlay,
  9: overlay,
  11: greKey,
};

function subTlvs(encapsulation: Part[] = []): Part {
  const kinds: Kinds = { ...SUB_TLVS, 1: ["encapsulation", ...encapsulation] };
  const length = (type: number): Counting => ({ size: type < 128 ? 1 : 2 });
  return key("subTlvs", list(tlv({ name: "Sub-TLV", typeSize: 1, length, kinds })));
}

/** The attribute's value: a list of tunnels. */
export const TUNNEL_ENCAPSULATION: Layout = list(
  tlv({
    name: "Tunnel",
    typeSize: 2,
    length: { size: 2 },
    otherwise: [subTlvs()],
    kinds: Object.fromEntries(
      Object.entries(TUNNEL_TYPES).map(([type, name]: [string, string]): [string, Kind] => [
        type,
        [name, subTlvs(ENCAPSULATIONS[Number(type)])],
      ]),
    ),
  }),
);
