import { covers, type Prefix, parsePrefix, prefixOf } from "@polybgp/core/toolkit";
import { type KernelRoute, MAIN_TABLE, type Target } from "./messages.js";
import { PrefixMap } from "./prefix-map.js";

const LINK_LOCAL: Prefix = parsePrefix("fe80::/10");

/** How a next hop is reached. */
export interface Resolution {
  /** The metric of the route that leads there. */
  readonly cost: number;
  /** Whether the next hop is itself the gateway. */
  readonly direct: boolean;
  readonly target: Target;
}

interface Table {
  /** For each prefix, the usable route with the lowest metric. */
  readonly routes: PrefixMap<KernelRoute>;
  readonly lengths: Set<number>;
}

/** Whether an address has a meaning only on a given link. */
export function isLinkLocal(address: Uint8Array): boolean {
  return covers(LINK_LOCAL, prefixOf(address, address.length * 8));
}

let editions = 0;

const isUp = ({ link, down }: Target): boolean => link !== undefined && !down;

function longestMatch({ routes, lengths }: Table, address: Uint8Array): KernelRoute | undefined {
  // Not the default route: by it every next hop would be reachable, and none would ever fail.
  for (let length: number = address.length * 8; length > 0; length--) {
    const route: KernelRoute | undefined = lengths.has(length)
      ? routes.get(prefixOf(address, length))
      : undefined;
    if (route) return route;
  }
  return undefined;
}

/** The routes that the host has from others, by which next hops resolve (RFC 4271 §9.1.2.1). */
export class HostRoutes {
  /** Tells this reading of the routes from every other. */
  readonly edition: number = ++editions;
  /** In the order in which they are searched. */
  private readonly tables: Map<number, Table> = new Map();
  private readonly ipv6Links: Set<number | undefined> = new Set();

  constructor(ownTable: number) {
    for (const table of [ownTable, MAIN_TABLE]) {
      this.tables.set(table, { routes: new PrefixMap(), lengths: new Set() });
    }
  }

  /** Takes in a route, if it is of use. */
  add(route: KernelRoute): void {
    const { prefix, kind, metric, targets } = route;
    const table: Table | undefined = this.tables.get(route.table);
    if (!table || (kind === "unicast" && !targets.some(isUp))) return;
    if (covers(LINK_LOCAL, prefix)) this.ipv6Links.add(targets[0]?.link);
    const rival: KernelRoute | undefined = table.routes.get(prefix);
    if (rival && rival.metric <= metric) return;
    table.routes.set(prefix, route);
    table.lengths.add(prefix.length);
  }

  /** Whether a link is up, and has link-local addresses. */
  hasLink(link: number): boolean {
    return this.ipv6Links.has(link);
  }

  /** A gateway in the kernel is always on a link, so one step ends the recursion. */
  resolve(address: Uint8Array): Resolution | undefined {
    for (const table of this.tables.values()) {
      const route: KernelRoute | undefined = longestMatch(table, address);
      if (!route || route.kind === "throw") continue;
      const first: Target | undefined = route.targets.find(isUp);
      if (route.kind === "reject" || !first) return undefined;
      const { link, gateway, onLink } = first;
      const target: Target = { link, gateway: gateway ?? address, onLink };
      return { cost: route.metric, direct: !gateway, target };
    }
    return undefined;
  }
}
