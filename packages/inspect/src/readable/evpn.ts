// EVPN's routes: RFC 7432 §7, RFC 9136 §3.1 and RFC 9251 §9.

import type { OctetWriter } from "@polybgp/core";
import type { OctetReader } from "@polybgp/core/toolkit";
import { labelOrVni, prefixIn, readPrefix } from "./labels.js";
import {
  type Entries,
  key,
  type Layout,
  malformed,
  optional,
  type Part,
  reserved,
  sized,
  wordsOf,
} from "./layout.js";
import { tlv } from "./tlv.js";
import { address, bits, pairs, ROUTE_DISTINGUISHER, uint } from "./values.js";

const rd: Part = key("rd", ROUTE_DISTINGUISHER);
const esi: Part = key("esi", pairs("Ethernet Segment Identifier", 10));
const tag: Part = key("ethernetTag", uint("Ethernet Tag ID", 4));
const mac: Part = key(
  "mac",
  sized("MAC Address Length", { size: 1, bits: true }, pairs("MAC Address")),
);

/** An address behind its length in bits. One of no bits is left out. */
function ip(name: string, title: string): Part {
  const layout: Layout<string> = sized(
    `${title} Length`,
    { size: 1, bits: true },
    address(title, [0, 4, 16]),
  );
  return {
    keys: [name],
    read(reader: OctetReader): Entries {
      const value: string = layout.read(reader);
      return value === "" ? {} : { [name]: value };
    },
    write: (out: OctetWriter, route: Entries): void => layout.write(out, route[name] ?? ""),
  };
}

const router: Part = ip("router", "Originating Router's IP Address");
const multicast: Part[] = [
  ip("source", "Multicast Source"),
  ip("group", "Multicast Group"),
  router,
];
const igmpFlags: Part = bits("Flags", 1, { exclude: 8, v3: 4, v2: 2, v1: 1 });

/** Only the route's length tells the family of these two. */
const prefixAndGateway: Part = {
  keys: ["prefix", "gateway"],
  read(reader: OctetReader): Entries {
    const length: number = reader.uint8("IP Prefix Length");
    const size: number = (reader.remaining - 3) / 2;
    if (size !== 4 && size !== 16)
      throw malformed(reader, "an IP Prefix route has 34 or 58 octets");
    const prefix: string = readPrefix(reader, size, length, size);
    return { prefix, gateway: address("GW IP Address", size).read(reader) };
  },
  write(out: OctetWriter, route: Entries): void {
    const { address: octets, length } = prefixIn(route);
    out.uint8(length).octets(octets);
    if (route.gateway === undefined) out.octets(new Uint8Array(octets.length));
    else address("gateway of this prefix", octets.length).write(out, route.gateway);
  },
};

/** A route in words, without the parts that are all zeros. */
export function evpnWords({ type, rd: distinguisher, ...rest }: Entries): string {
  const telling: Entries = Object.fromEntries(
    Object.entries(rest).filter(
      ([, value]: [string, unknown]): boolean => !/^[0:.]+$/.test(String(value)),
    ),
  );
  return [wordsOf({ type }), distinguisher, wordsOf(telling)].filter(Boolean).join(" ");
}

/** One route. With `overlay`, the UPDATE names an encapsulation in which its labels are VNIs. */
export function evpnRoute(
  name: string,
  overlay: boolean,
  role: "prefix" | "withdrawal",
): Layout<Entries> {
  const label: Part = labelOrVni("MPLS Label", overlay);
  const second: Part = optional(labelOrVni("MPLS Label2", overlay, "2"));
  const responseTime: Part = key("maxResponseTime", uint("Maximum Response Time", 1));
  return tlv({
    name,
    role,
    typeSize: 1,
    length: { size: 1 },
    words: evpnWords,
    kinds: {
      1: ["ethernet-auto-discovery", rd, esi, tag, label],
      2: ["mac-ip", rd, esi, tag, mac, ip("ip", "IP Address"), label, second],
      3: ["inclusive-multicast", rd, tag, router],
      4: ["ethernet-segment", rd, esi, router],
      5: ["ip-prefix", rd, esi, tag, prefixAndGateway, label],
      6: ["selective-multicast", rd, tag, ...multicast, optional(igmpFlags)],
      7: ["multicast-membership-synch", rd, esi, tag, ...multicast, igmpFlags],
      8: [
        "multicast-leave-synch",
        rd,
        esi,
        tag,
        ...multicast,
        reserved(4),
        responseTime,
        igmpFlags,
      ],
      9: ["per-region-i-pmsi-auto-discovery"],
      10: ["s-pmsi-auto-discovery"],
      11: ["leaf-auto-discovery"],
    },
  });
}
