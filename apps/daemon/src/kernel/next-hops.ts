import { parseAddress } from "@polybgp/core/toolkit";
import type { TableRoute } from "@polybgp/speaker";
import { type HostRoutes, isLinkLocal, type Resolution } from "./host-routes.js";
import type { Target } from "./messages.js";

/** A peer has few next hops. One that has many only makes its routes share less. */
const MAX_REMEMBERED: number = 4096;

/** What the kernel holds for a route. All routes that stand alike share one. */
export interface Placement {
  readonly nextHop: NextHop;
  /** Missing while the kernel holds nothing. */
  readonly target?: Target;
}

/** Where a best route leads. */
export class NextHop {
  readonly unplaced: Placement = { nextHop: this };
  private readonly locate: (routes: HostRoutes) => Target | undefined;
  private lastPlacement: Placement = this.unplaced;
  private edition = 0;

  constructor(locate: (routes: HostRoutes) => Target | undefined) {
    this.locate = locate;
  }

  /** What the kernel should hold. It is worked out once for each edition of the host's routes. */
  placement(routes: HostRoutes): Placement {
    if (routes.edition !== this.edition) {
      this.edition = routes.edition;
      this.lastPlacement = { nextHop: this, target: this.locate(routes) };
    }
    return this.lastPlacement;
  }
}

/** An aggregate refuses what no longer route claims, lest it loop (RFC 4632 §5.1). */
const REFUSE: NextHop = new NextHop((): Target => ({}));

/** Turns the next hops of best routes into targets in the kernel. */
export class NextHops {
  private readonly linkIndex: (name: string) => number;
  private readonly known: Map<string, NextHop> = new Map();

  constructor(linkIndex: (name: string) => number) {
    this.linkIndex = linkIndex;
  }

  /** Nothing for a route that leads to us. `peer` is the address that the route came from. */
  of({ source, nextHop, linkLocalNextHop }: TableRoute, peer?: string): NextHop | undefined {
    if (source === "aggregate") return REFUSE;
    if (nextHop === "0.0.0.0" || nextHop === "::") return undefined;
    const key: string = `${nextHop} ${linkLocalNextHop} ${peer}`;
    let found: NextHop | undefined = this.known.get(key);
    if (!found) {
      if (this.known.size >= MAX_REMEMBERED) this.known.clear();
      found = this.create(parseAddress(nextHop), parseAddress(linkLocalNextHop ?? nextHop), peer);
      this.known.set(key, found);
    }
    return found;
  }

  private create(address: Uint8Array, nearest: Uint8Array, peer: string | undefined): NextHop {
    return new NextHop((routes: HostRoutes): Target | undefined => {
      // RFC 2545 §3: a link-local next hop is on the link that we share with the peer.
      const link: number | undefined =
        peer && isLinkLocal(nearest) ? this.linkTo(peer, routes) : undefined;
      if (link && routes.hasLink(link)) return { link, gateway: nearest };
      return isLinkLocal(address) ? undefined : routes.resolve(address)?.target;
    });
  }

  private linkTo(peer: string, routes: HostRoutes): number | undefined {
    const [address, zone] = peer.split("%");
    if (zone) return this.linkIndex(zone) || Number(zone);
    const resolution: Resolution | undefined = routes.resolve(parseAddress(address));
    return resolution?.direct ? resolution.target.link : undefined;
  }
}
