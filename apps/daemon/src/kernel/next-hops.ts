import { parseAddress } from "@polybgp/core/toolkit";
import type { TableRoute } from "@polybgp/speaker";

/** A peer has few next hops. One that has many only makes its routes share less. */
const MAX_REMEMBERED = 4096;

/** The next hop of one route. */
export interface Hop {
  readonly text: string;
  readonly address: Uint8Array;
  /** The link-local address beside it, or else itself. */
  readonly nearest: Uint8Array;
  /** The address of the peer that the route came from. */
  readonly peer?: string;
}

/** Where the routes that were chosen for a prefix lead. All prefixes that lead alike share one. */
export interface Choice {
  readonly key: string;
  /** That of the best route comes first. An aggregate has none. */
  readonly hops: readonly Hop[];
}

const AGGREGATE: Choice = { key: "aggregate", hops: [] };

function leadsToUs({ nextHop }: TableRoute): boolean {
  return nextHop === "0.0.0.0" || nextHop === "::";
}

/** Makes the `Choice` of each prefix. */
export class Choices {
  private readonly addressOf: (route: TableRoute) => string | undefined;
  private readonly known: Map<string, Choice> = new Map();

  /** `addressOf` gives the address of the peer that a route came from. */
  constructor(addressOf: (route: TableRoute) => string | undefined) {
    this.addressOf = addressOf;
  }

  /** Takes the best route and its equals. Nothing if there is none, or it leads to us. */
  of(routes: readonly TableRoute[]): Choice | undefined {
    if (routes[0]?.source === "aggregate") return AGGREGATE;
    if (routes.length === 0 || leadsToUs(routes[0])) return undefined;
    let key = "";
    for (const route of routes) {
      key += `${route.nextHop} ${route.linkLocalNextHop} ${this.addressOf(route)},`;
    }
    let found: Choice | undefined = this.known.get(key);
    if (!found) {
      if (this.known.size >= MAX_REMEMBERED) this.known.clear();
      found = { key, hops: routes.map((route: TableRoute): Hop => this.hopOf(route)) };
      this.known.set(key, found);
    }
    return found;
  }

  private hopOf(route: TableRoute): Hop {
    const { nextHop, linkLocalNextHop = nextHop } = route;
    return {
      text: nextHop,
      address: parseAddress(nextHop),
      nearest: parseAddress(linkLocalNextHop),
      peer: this.addressOf(route),
    };
  }
}
