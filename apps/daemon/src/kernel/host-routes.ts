import { covers, type Prefix, parsePrefix, prefixOf } from "@polybgp/core/toolkit";
import type { KernelRoute, Link, Target } from "@polybgp/linux";
import { PrefixMap } from "./prefix-map.js";

/** The table that forwards unless a rule says otherwise. */
export const MAIN_TABLE = 254;

const LINK_LOCAL: Prefix = parsePrefix("fe80::/10");

interface Table {
  /** For each prefix, the usable route with the lowest metric, with only its usable targets. */
  readonly routes: PrefixMap<KernelRoute>;
  readonly lengths: Set<number>;
}

/** Whether an address has a meaning only on a given link. */
export function isLinkLocal(address: Uint8Array): boolean {
  return covers(LINK_LOCAL, prefixOf(address, address.length * 8));
}

/** One reading of the host's links, and of the routes that it has from others. */
export class HostRoutes {
  private readonly links: readonly Link[];
  private readonly downLinks: Set<number> = new Set();
  /** In the order in which they are searched. */
  private readonly tables: Map<number, Table> = new Map();
  private readonly ipv6Links: Set<number> = new Set();

  constructor(ownTable: number, links: readonly Link[]) {
    this.links = links;
    for (const { index, up } of links) if (!up) this.downLinks.add(index);
    for (const table of [ownTable, MAIN_TABLE]) {
      this.tables.set(table, { routes: new PrefixMap(), lengths: new Set() });
    }
  }

  /** Takes in a route, and says whether it is of use. */
  add(route: KernelRoute): boolean {
    const { prefix, kind, metric } = route;
    const table: Table | undefined = this.tables.get(route.table);
    const targets: Target[] = route.targets.filter(
      ({ link, down }: Target): boolean => !down && !this.downLinks.has(link),
    );
    if (!table || (kind === "unicast" && targets.length === 0)) return false;
    if (covers(LINK_LOCAL, prefix) && targets[0]) this.ipv6Links.add(targets[0].link);
    if ((table.routes.get(prefix)?.metric ?? Number.POSITIVE_INFINITY) > metric) {
      table.routes.set(
        prefix,
        targets.length < route.targets.length ? { ...route, targets } : route,
      );
      table.lengths.add(prefix.length);
    }
    return true;
  }

  /** The index of the link that a zone names or numbers. */
  linkOf(zone: string): number {
    return this.links.find(({ name }: Link): boolean => name === zone)?.index ?? Number(zone);
  }

  /** Whether a link is up, and has link-local addresses. */
  hasLink(link: number): boolean {
    return this.ipv6Links.has(link);
  }

  /** The longest match of at least `shortest` bits in our table, or else in the main one. */
  match(address: Uint8Array, shortest: number): KernelRoute | undefined {
    for (const { routes, lengths } of this.tables.values()) {
      let route: KernelRoute | undefined;
      for (let length: number = address.length * 8; !route && length >= shortest; length--) {
        if (lengths.has(length)) route = routes.get(prefixOf(address, length));
      }
      if (route && route.kind !== "throw") return route;
    }
    return undefined;
  }
}
