// Extended communities (RFC 4360, RFC 5701), by IANA's registries of their types and sub-types.

import { OctetWriter, ValueError } from "@polybgp/core";
import { type OctetReader, uint16At } from "@polybgp/core/toolkit";
import { quote } from "../input/text.js";
import { labelOrVni } from "./labels.js";
import {
  type Entries,
  entriesOf,
  group,
  key,
  type Layout,
  type Part,
  type Readable,
  record,
  reserved,
  wordsOf,
} from "./layout.js";
import type { Kind, Kinds } from "./tlv.js";
import { address, bits, float, hex, type Names, numberOf, pairs, uint } from "./values.js";

/** RFC 9012 §14.2 and the registry that it continues. */
export const TUNNEL_TYPES: Names = {
  1: "l2tpv3",
  2: "gre",
  3: "transmit-tunnel-endpoint",
  4: "ipsec",
  5: "ip-in-ip-with-ipsec",
  6: "mpls-in-ip-with-ipsec",
  7: "ip-in-ip",
  8: "vxlan",
  9: "nvgre",
  10: "mpls",
  11: "mpls-in-gre",
  12: "vxlan-gpe",
  13: "mpls-in-udp",
  14: "ipv6",
  15: "sr-policy",
  16: "bare",
  17: "sr-tunnel",
  19: "geneve",
};

const GLOBAL = "Global Administrator";
const LOCAL = "Local Administrator";
const as2: Part = key("as", uint(GLOBAL, 2));
const number2: Part = key("number", uint(LOCAL, 2));
const BY_AS2: Part[] = [as2, key("number", uint(LOCAL, 4))];
const BY_IPV4: Part[] = [key("address", address(GLOBAL, 4)), number2];
const BY_AS4: Part[] = [key("as", uint(GLOBAL, 4)), number2];
const BY_IPV6: Part[] = [key("address", address(GLOBAL, 16)), number2];

/** Sub-types that have nothing but the two administrators' fields. */
function administered(type: number, parts: Part[], names: Names): Kinds {
  return Object.fromEntries(
    Object.entries(names).map(([subtype, name]: [string, string]): [number, Kind] => [
      (type << 8) | Number(subtype),
      [name, ...parts],
    ]),
  );
}

const COMMON: Names = {
  2: "route-target",
  3: "route-origin",
  5: "ospf-domain",
  16: "cisco-vpn-distinguisher",
  19: "route-target-record",
};
const OF_AS: Names = { ...COMMON, 8: "data-collection", 9: "source-as" };
const bandwidth: Part[] = [as2, key("bytesPerSecond", float("Bytes per Second"))];
const ospfRouteType: Kind = [
  "ospf-route-type",
  key("area", address("Area Number", 4)),
  key("routeType", uint("OSPF Route Type", 1)),
  bits("Options", 1, { type2Metric: 1 }),
];
const cost: Part[] = [
  key("pointOfInsertion", uint("Point of Insertion", 1)),
  key("id", uint("Community ID", 1)),
  key("cost", uint("Cost", 4)),
];
const mtu: Part = key("mtu", uint("Layer-2 MTU", 2));
const mac: Part = key("mac", pairs("MAC Address"));
const STATES: Names = { 0: "valid", 1: "not-found", 2: "invalid" };

/** By type and sub-type. Of those that share a name, the first that holds a value is written. */
const KINDS: Kinds = {
  ...administered(0x00, BY_AS2, { ...OF_AS, 10: "l2vpn-identifier" }),
  ...administered(0x01, BY_IPV4, {
    ...COMMON,
    7: "ospf-router-id",
    10: "l2vpn-identifier",
    11: "vrf-route-import",
    12: "redirect-to-ip",
    18: "p2mp-segmented-next-hop",
    32: "mvpn-sa-rp-address",
  }),
  ...administered(0x02, BY_AS4, { ...OF_AS, 4: "generic" }),
  4: ["transitive-link-bandwidth", ...bandwidth],
  769: ["transitive-cost", ...cost],
  771: ["cp-orf", reserved(6)],
  772: ["extranet-source", reserved(6)],
  773: ["extranet-separation", reserved(6)],
  774: ospfRouteType,
  775: ["additional-pmsi-flags"],
  779: ["color", bits("Flags", 2, { colorOnly: 0xc000 }), key("value", uint("Color", 4))],
  780: ["encapsulation", reserved(4), key("value", uint("Tunnel Type", 2, TUNNEL_TYPES))],
  781: ["default-gateway", reserved(6)],
  788: ["consistent-hash-sort-order"],
  1536: [
    "mac-mobility",
    bits("Flags", 1, { sticky: 1 }),
    reserved(1),
    key("sequence", uint("Sequence Number", 4)),
  ],
  1537: [
    "esi-label",
    bits("Flags", 1, { singleActive: 1 }),
    reserved(2),
    labelOrVni("ESI Label", false),
  ],
  1538: ["es-import", mac],
  1539: ["router-mac", mac],
  1540: [
    "evpn-layer2-attributes",
    bits("Control Flags", 2, { backup: 1, primary: 2, controlWord: 4 }),
    mtu,
    reserved(2),
  ],
  1541: ["e-tree", bits("Flags", 1, { leaf: 1 }), reserved(2), labelOrVni("Leaf Label", false)],
  1542: [
    "df-election",
    bits("DF Algorithm", 1, { algorithm: 0x1f }),
    bits("Bitmap", 2, { dontPreempt: 0x8000, acInfluenced: 0x4000 }),
    reserved(1),
    key("preference", uint("DF Preference", 2)),
  ],
  1543: ["i-sid"],
  1544: ["arp-nd", bits("Flags", 1, { router: 1, override: 2, immutable: 8 }), reserved(5)],
  1545: ["multicast-flags", bits("Flags", 2, { igmpProxy: 1, mldProxy: 2 }), reserved(4)],
  1546: ["evi-route-target", ...BY_AS2],
  1547: ["evi-route-target", ...BY_IPV4],
  1548: ["evi-route-target", ...BY_AS4],
  1550: ["attachment-circuit"],
  1551: ["service-carving-time"],
  1552: ["evpn-link-bandwidth"],
  2048: ["redirect-to-next-hop", reserved(5), bits("Flags", 1, { copy: 1 })],
  2562: ["transport-class", reserved(2), key("value", uint("Transport Class ID", 4))],
  16388: ["link-bandwidth", ...bandwidth],
  16512: ["virtual-network-identifier", ...BY_AS2],
  16900: ["non-transitive-generic", ...BY_AS4],
  17152: ["origin-validation", reserved(5), key("value", uint("Validation State", 1, STATES))],
  17153: ["cost", ...cost],
  32768: ["old-ospf-route-type", ...(ospfRouteType.slice(1) as Part[])],
  32769: ["old-ospf-router-id", ...BY_IPV4],
  32772: ["security-group", ...BY_AS2],
  32773: ["old-ospf-domain", ...BY_AS2],
  32774: ["traffic-rate", ...bandwidth],
  32775: ["traffic-action", reserved(5), bits("Action", 1, { sample: 2, continue: 1 })],
  32776: ["redirect", ...BY_AS2],
  32777: ["traffic-marking", reserved(5), bits("DSCP", 1, { dscp: 0x3f })],
  32778: [
    "layer2-info",
    key("encapsulation", uint("Encaps Type", 1)),
    bits("Control Flags", 1, { sequenced: 1, controlWord: 2 }),
    mtu,
    key("preference", uint("Preference", 2)),
  ],
  32779: ["e-tree-info"],
  32780: ["traffic-rate-packets", as2, key("packetsPerSecond", float("Packets per Second"))],
  33032: ["redirect", ...BY_IPV4],
  33288: ["redirect", ...BY_AS4],
};

const IPV6_KINDS: Kinds = {
  ...administered(0x00, BY_IPV6, {
    2: "route-target",
    3: "route-origin",
    11: "vrf-route-import",
    12: "redirect-to-ip",
    13: "redirect",
    16: "cisco-vpn-distinguisher",
    18: "p2mp-segmented-next-hop",
  }),
  // GoBGP sends the number that it had before RFC 8956.
  32779: ["redirect-prestandard", ...BY_IPV6],
};

/** The high octet, for a sub-type that has no name. */
const TYPES: Names = {
  0: "two-octet AS",
  1: "IPv4 address",
  2: "four-octet AS",
  3: "opaque",
  4: "QoS marking",
  5: "CoS capability",
  6: "EVPN",
  7: "FlowSpec",
  9: "FlowSpec redirect to indirection-id",
  11: "SFC",
  12: "SRv6 MUP",
  128: "experimental",
  136: "EIGRP",
};

/** In words, such as `route-target 65000:1` or `encapsulation vxlan`. */
export function communityWords(community: Entries): string {
  const { type, as, address: global = as, number } = community;
  if (typeof type === "number") return `0x${type.toString(16).padStart(4, "0")}${community.data}`;
  if (number === undefined) {
    const { colorOnly, mac, label, ...rest } = community;
    const value: Readable | undefined = rest.value ?? mac ?? label;
    return wordsOf({
      ...rest,
      as: as || false,
      value: value ?? false,
      colorOnly: colorOnly || false,
    });
  }
  return `${type} ${String(global).includes(":") ? `[${global}]` : global}:${number}`;
}

function community(kinds: Kinds, size: number): Layout<Entries> {
  const bodyOf = (code: number, raw = false): Layout<Entries> => {
    const parts = (raw ? [] : (kinds[code]?.slice(1) ?? [])) as Part[];
    return parts.length > 0 ? record(...parts) : record(key("data", hex("Value", size - 2)));
  };
  const layout: Layout<Entries> = {
    read(reader: OctetReader): Entries {
      const code: number = uint16At(reader.octets("Type and Sub-Type", 2), 0);
      const name: string | undefined = kinds[code]?.[0] ?? TYPES[(code >> 8) & ~0x40];
      const transitive: string = code & 0x4000 ? "non-transitive" : "transitive";
      reader.describe(name ? `${name}, ${transitive}` : transitive);
      return { type: kinds[code]?.[0] ?? code, ...bodyOf(code).read(reader) };
    },
    write(out: OctetWriter, value: unknown): void {
      const { type, ...body } = entriesOf(value);
      const codes: number[] =
        typeof type === "string"
          ? Object.keys(kinds)
              .map(Number)
              .filter((code: number): boolean => kinds[code][0] === type)
          : [numberOf("an extended community's type", type, 0xffff)];
      let refusal: unknown = new ValueError(
        `${quote(String(type))} is no type of extended community`,
      );
      for (const code of codes) {
        const written: OctetWriter = new OctetWriter().uint16(code);
        try {
          bodyOf(code, typeof type === "number").write(written, body);
          out.octets(written.view());
          return;
        } catch (error: unknown) {
          if (code === codes[0]) refusal = error;
        }
      }
      throw refusal;
    },
  };
  return group("Extended Community", layout, communityWords);
}

/** One of eight octets. */
export const EXTENDED_COMMUNITY: Layout<Entries> = community(KINDS, 8);
/** One of twenty octets (RFC 5701). */
export const IPV6_EXTENDED_COMMUNITY: Layout<Entries> = community(IPV6_KINDS, 20);
