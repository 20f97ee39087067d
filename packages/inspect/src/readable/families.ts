// The address families of IANA's registries of AFIs and SAFIs.

import { type OctetWriter, ValueError } from "@polybgp/core";
import type { OctetReader } from "@polybgp/core/toolkit";
import { quote } from "../input/text.js";
import type { Entries, Part } from "./layout.js";
import { type Names, readNumber } from "./values.js";

/** An AFI and a SAFI. */
export interface FamilyNumbers {
  readonly afi: number;
  readonly safi: number;
}

/** The Address Family Identifiers that BGP uses. */
export const AFIS: Names = {
  1: "IPv4",
  2: "IPv6",
  3: "NSAP",
  6: "IEEE 802",
  25: "L2VPN",
  31: "BGP SFC",
  16388: "BGP-LS",
  16397: "Universally Unique Identifier",
  16398: "Routing Policy",
};

/** The Subsequent Address Family Identifiers. */
export const SAFIS: Names = {
  1: "unicast",
  2: "multicast",
  4: "labelled unicast",
  5: "MCAST-VPN",
  6: "multi-segment pseudowires",
  7: "encapsulation",
  8: "MCAST-VPLS",
  9: "SFC",
  64: "tunnel",
  65: "VPLS",
  66: "MDT",
  67: "4over6",
  68: "6over4",
  69: "Layer-1 VPN",
  70: "EVPN",
  71: "link state",
  72: "link state VPN",
  73: "SR Policy",
  74: "SD-WAN",
  75: "routing policy",
  76: "classful transport",
  77: "tunnelled FlowSpec",
  78: "MCAST-TREE",
  79: "DPS",
  80: "link state SPF",
  83: "CAR",
  84: "VPN CAR",
  85: "MUP",
  128: "VPN",
  129: "VPN multicast",
  132: "route target constraint",
  133: "FlowSpec",
  134: "VPN FlowSpec",
  140: "VPN auto-discovery",
};

/** Those that operators know by a name of their own: the name in JSON, and in words. */
const OWN_NAMES: Readonly<Record<string, readonly [name: string, title: string]>> = {
  "1/1": ["ipv4", "IPv4"],
  "2/1": ["ipv6", "IPv6"],
  "1/128": ["vpnv4", "VPNv4"],
  "2/128": ["vpnv6", "VPNv6"],
  "1/133": ["flow4", "IPv4 FlowSpec"],
  "2/133": ["flow6", "IPv6 FlowSpec"],
  "25/65": ["vpls", "VPLS"],
  "25/70": ["evpn", "EVPN"],
  "16388/71": ["bgp-ls", "BGP-LS"],
  "16388/72": ["bgp-ls-vpn", "BGP-LS-VPN"],
};

/** Such as `VPNv4`, `IPv6 labelled unicast` or `AFI 7 SAFI 200`. */
export function familyTitle({ afi, safi }: FamilyNumbers): string {
  return (
    OWN_NAMES[`${afi}/${safi}`]?.[1] ??
    `${AFIS[afi] ?? `AFI ${afi}`} ${SAFIS[safi] ?? `SAFI ${safi}`}`
  );
}

/** Such as `vpnv4`, `ipv6-labelled-unicast` or `7/200`. */
export function familyName(family: FamilyNumbers): string {
  const { afi, safi } = family;
  const numbers = `${afi}/${safi}`;
  if (!AFIS[afi] || !SAFIS[safi]) return numbers;
  return OWN_NAMES[numbers]?.[0] ?? familyTitle(family).toLowerCase().replaceAll(" ", "-");
}

/** The numbers of a family by its name, or as `1/128`. Throws a `ValueError`. */
export function familyNamed(name: unknown): FamilyNumbers {
  const [, afi, safi] = (
    /^(\d{1,5})\/(\d{1,5})$/.exec(String(JSON.stringify(name)).slice(1, -1)) ?? []
  ).map(Number);
  if (afi <= 0xffff && safi <= 0xffff) return { afi, safi };
  for (const afi of Object.keys(AFIS).map(Number)) {
    for (const safi of Object.keys(SAFIS).map(Number)) {
      if (familyName({ afi, safi }) === name) return { afi, safi };
    }
  }
  const given: string = quote(typeof name === "string" ? name : String(JSON.stringify(name)));
  throw new ValueError(
    `${given} is no family; use a name such as ipv4, ipv6, vpnv4, evpn, flow4 or ipv4-labelled-unicast, or AFI/SAFI`,
  );
}

function readNamed(reader: OctetReader, name: string, size: number, names: Names): number {
  const value: number = readNumber(reader, name, size);
  if (names[value]) reader.describe(`${value} (${names[value]})`);
  return value;
}

/** How the two numbers lie, where that is not as in RFC 4760. */
export interface FamilyShape {
  readonly reserved?: boolean;
  readonly safiSize?: 1 | 2;
}

function readFamily(
  reader: OctetReader,
  { reserved, safiSize = 1 }: FamilyShape = {},
): FamilyNumbers {
  const afi: number = readNamed(reader, "Address Family Identifier", 2, AFIS);
  if (reserved) reader.uint8("Reserved");
  return { afi, safi: readNamed(reader, "Subsequent Address Family Identifier", safiSize, SAFIS) };
}

/** The key `family`. */
export function family(shape: FamilyShape = {}): Part {
  return {
    keys: ["family"],
    read: (reader: OctetReader): Entries => ({ family: familyName(readFamily(reader, shape)) }),
    write(out: OctetWriter, record: Entries): void {
      const { afi, safi } = familyNamed(record.family);
      out.uint16(afi);
      if (shape.reserved) out.uint8(0);
      if (shape.safiSize === 2) out.uint16(safi);
      else out.checked8("a SAFI", safi);
    },
  };
}
