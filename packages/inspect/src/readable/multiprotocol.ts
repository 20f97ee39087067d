// MP_REACH_NLRI and MP_UNREACH_NLRI (RFC 4760) of the families that the speaker does not route by.

import { OctetWriter } from "@polybgp/core";
import type { OctetReader } from "@polybgp/core/toolkit";
import { evpnRoute, evpnWords } from "./evpn.js";
import { EXTENDED_COMMUNITY } from "./extended-communities.js";
import { type FamilyNumbers, family } from "./families.js";
import { flowRule, matchWords } from "./flowspec.js";
import { labelledPrefix } from "./labels.js";
import {
  type Entries,
  entriesOf,
  group,
  key,
  type Layout,
  list,
  malformed,
  optional,
  type Part,
  type Readable,
  record,
  reserved,
  sized,
  wordsOf,
} from "./layout.js";
import { address, hex, numberOf, uint } from "./values.js";

/** What the layout of an UPDATE's routes depends on. */
export interface RouteFormat extends FamilyNumbers {
  readonly withdrawn: boolean;
  readonly pathIds: boolean;
  /** The UPDATE names an encapsulation in which EVPN's labels are VNIs. */
  readonly overlay: boolean;
}

const EVPN: FamilyNumbers = { afi: 25, safi: 70 };
const VPN_SAFIS: readonly number[] = [128, 129];
const RD_SIZE = 8;

/** RFC 4684 §4. */
const MEMBERSHIP: Layout<Entries> = sized(
  "Length",
  { size: 1, bits: true },
  record(
    optional(key("originAs", uint("Origin AS", 4))),
    optional(key("target", EXTENDED_COMMUNITY)),
  ),
);

/** RFC 9830 §2.1. */
const SR_POLICY: Layout<Entries> = sized(
  "Length",
  { size: 1, bits: true },
  record(
    key("distinguisher", uint("Distinguisher", 4)),
    key("color", uint("Color", 4)),
    key("endpoint", address("Endpoint")),
  ),
);

function ipRoute({ afi, safi, withdrawn }: RouteFormat): Layout<Entries> | undefined {
  const size: number = afi === 1 ? 4 : 16;
  if (safi === 2) return record(labelledPrefix({ size }));
  if (safi === 4 || safi === 128)
    return record(labelledPrefix({ size, labels: true, rd: safi === 128, withdrawn }));
  if (safi === 73) return SR_POLICY;
  if (safi === 132) return MEMBERSHIP;
  if (safi === 133 || safi === 134)
    return record(flowRule(afi === 1 ? "flow4" : "flow6", safi === 134));
  return undefined;
}

/** A route of any family in words, such as `65000:1 198.51.100.0/24, label 100`. */
export function routeWords(route: Readable): string {
  const { pathId, ...bare } = route as Entries;
  const { type, rd, prefix, labels, match } = bare;
  const path: string = pathId === undefined ? "" : `, path ${pathId}`;
  if (type !== undefined) return evpnWords(bare) + path;
  if (prefix === undefined && match === undefined) return (wordsOf(bare) || "default") + path;
  const stack: string = Array.isArray(labels)
    ? `, label${labels.length > 1 ? "s" : ""} ${labels.join(" ")}`
    : "";
  return `${rd === undefined ? "" : `${rd} `}${prefix ?? matchWords(match)}${stack}${path}`;
}

function routeOf(format: RouteFormat): Layout<Entries> | undefined {
  const { afi, safi, withdrawn, overlay } = format;
  const [name, role] = withdrawn
    ? (["Withdrawn Route", "withdrawal"] as const)
    : (["Route", "prefix"] as const);
  if (afi === EVPN.afi && safi === EVPN.safi) return evpnRoute(name, overlay, role);
  const route: Layout<Entries> | undefined = afi === 1 || afi === 2 ? ipRoute(format) : undefined;
  return route && group(name, route, routeWords, role);
}

/** RFC 7911 §3. A route that has a `pathId` is written with it. */
function withPathId(route: Layout<Entries>, present: boolean): Layout<Entries> {
  return {
    read(reader: OctetReader): Entries {
      if (!present) return route.read(reader);
      const pathId: number = reader.uint32("Path Identifier");
      return { ...route.read(reader), pathId };
    },
    write(out: OctetWriter, value: unknown): void {
      const { pathId, ...rest } = entriesOf(value);
      if (pathId !== undefined) out.uint32(numberOf("pathId", pathId, 0xffffffff));
      route.write(out, rest);
    },
  };
}

/** In a VPN, each address follows a Route Distinguisher of zeros (RFC 4364 §4.3.2, RFC 8950 §3). */
function nextHops(vpn: boolean): Part {
  const NAMES = {
    nextHop: "Network Address of Next Hop",
    linkLocalNextHop: "Link-Local Address of Next Hop",
  };
  const LENGTH = "Length of Next Hop Network Address";
  return {
    keys: Object.keys(NAMES),
    read(reader: OctetReader): Entries {
      const length: number = reader.uint8(LENGTH);
      const count: number = length === 32 || length === 48 ? 2 : Math.sign(length);
      const hasRd: boolean = [4, 16].includes(length / count - RD_SIZE);
      const size: number = length / count - (hasRd ? RD_SIZE : 0);
      if (count > 0 && size !== 4 && size !== 16)
        throw malformed(reader, `a next hop has ${length} octets`);
      const readOne = ([name, title]: [string, string]): [string, string] => {
        if (hasRd) reader.octets("Route Distinguisher", RD_SIZE, "next-hop");
        return [name, address(title, size, "next-hop").read(reader)];
      };
      return Object.fromEntries(Object.entries(NAMES).slice(0, count).map(readOne));
    },
    write(out: OctetWriter, reach: Entries): void {
      const hops: OctetWriter = new OctetWriter();
      for (const name of Object.keys(NAMES)) {
        if (reach[name] === undefined) continue;
        address(name).write(hops.octets(new Uint8Array(vpn ? RD_SIZE : 0)), reach[name]);
      }
      out.uint8(hops.length).octets(hops.view());
    },
  };
}

/** The attribute's value. The routes of a family that we only name are `data`, in hex. */
export function multiprotocol(format: RouteFormat): Layout<Entries> {
  const route: Layout<Entries> | undefined = routeOf(format);
  const routes: Part = route
    ? key(format.withdrawn ? "withdrawn" : "nlri", list(withPathId(route, format.pathIds)))
    : optional(key("data", hex("Network Layer Reachability Information")));
  if (format.withdrawn) return record(family(), routes);
  return record(family(), nextHops(VPN_SAFIS.includes(format.safi)), reserved(1), routes);
}
