// How next hops resolve to neighbours (RFC 4271 §9.1.2.1).

import { formatPrefix, type Prefix, parseAddress, prefixOf } from "@polybgp/core/toolkit";
import type { KernelRoute, Target } from "@polybgp/linux";
import { type HostRoutes, isLinkLocal } from "./host-routes.js";
import type { Choice, Hop } from "./next-hops.js";
import { PrefixMap } from "./prefix-map.js";

/** The most BGP routes that are tried for one next hop, which also bounds the depth. */
const MAX_STEPS = 16;
/** A next hop that has led back to itself so often by one route no longer uses that route. */
const MAX_LOOPS = 2;

/** How a next hop is reached. */
export interface Resolution {
  /** The metric of the host's route that it ends in. */
  readonly cost: number;
  /** None if it ends in a blackhole. */
  readonly targets: readonly Target[];
}

/** Which routes a next hop may resolve by, beside the host's own. */
export interface Reach {
  readonly viaDefault?: boolean;
  readonly recursive?: boolean;
}

/** One attempt to resolve. */
interface Walk {
  /** The next hops that wait for this one. */
  readonly trail: string[];
  steps: number;
  /** It has come back to the next hop that it started from. */
  looped: boolean;
}

/** What is remembered of a next hop that resolves by BGP routes, while it is in use. */
interface Past {
  /** The route that it last resolved by. */
  restsOn?: { readonly prefix: string; readonly route: string };
  /** For each such route, how often using it has made the next hop depend on itself. */
  readonly loops: Map<string, number>;
}

const newWalk = (): Walk => ({ trail: [], steps: 0, looped: false });

function isConnected({ kind, targets }: KernelRoute): boolean {
  return kind === "unicast" && !targets[0].gateway;
}

/** Resolves next hops by the host's routes, and with `recursive` by the best BGP routes as well. */
export class Resolutions {
  /** Whether an answer that was given may no longer hold. `renew` clears it. */
  isStale = false;
  private host: HostRoutes;
  /** By a default route every next hop is reachable, and none ever fails. */
  private readonly shortest: number;
  private readonly best: PrefixMap<Choice> | undefined;
  /** The prefixes that an answer depends on, whether they have a route or not. */
  private consulted: PrefixMap<true> = new PrefixMap();
  private pasts: Map<string, Past> = new Map();
  private olderPasts: Map<string, Past> = new Map();

  constructor(host: HostRoutes, { viaDefault, recursive }: Reach) {
    this.host = host;
    this.shortest = viaDefault ? 0 : 1;
    this.best = recursive ? new PrefixMap() : undefined;
  }

  /** Begins again, perhaps with a new reading. Each next hop in use must then be asked about. */
  renew(host: HostRoutes = this.host): void {
    this.host = host;
    this.isStale = false;
    this.consulted = new PrefixMap();
    [this.pasts, this.olderPasts] = [new Map(), this.pasts];
  }

  /** A prefix has other best routes, or none. */
  note(prefix: Prefix, choice: Choice | undefined): void {
    if (!this.best) return;
    const usable: Choice | undefined = choice?.hops.length ? choice : undefined;
    if (this.best.get(prefix)?.key === usable?.key) return;
    if (usable) this.best.set(prefix, usable);
    else this.best.delete(prefix);
    if (this.consulted.get(prefix)) this.isStale = true;
  }

  /** The interior cost of a next hop, if it can be reached. */
  costOf(nextHop: string): number | undefined {
    const address: Uint8Array = parseAddress(nextHop);
    // A link-local next hop is on the link of its peer, and goes when that does.
    if (isLinkLocal(address)) return 0;
    // So that what is kept for next hops that have gone does not grow without end.
    if (this.pasts.size > 2 * this.olderPasts.size + 1024) this.isStale = true;
    return this.resolve(nextHop, address, newWalk())?.cost;
  }

  /** Where packets go by a choice: nowhere if its best next hop cannot be reached. */
  follow(choice: Choice): Resolution | undefined {
    return this.gather(choice, newWalk);
  }

  private gather({ hops }: Choice, walkOf: () => Walk): Resolution | undefined {
    const found: Resolution[] = hops.flatMap(
      (hop: Hop): Resolution | [] => this.locate(hop, walkOf()) ?? [],
    );
    if (found.length < 2 || found[0].targets.length === 0) return found[0];
    const targets: Target[] = found.flatMap((one: Resolution): readonly Target[] => one.targets);
    return { cost: found[0].cost, targets };
  }

  private locate({ text, address, nearest, peer }: Hop, walk: Walk): Resolution | undefined {
    // RFC 2545 §3: a link-local next hop is on the link that we share with the peer.
    const link: number | undefined = peer && isLinkLocal(nearest) ? this.linkTo(peer) : undefined;
    if (link && this.host.hasLink(link)) return { cost: 0, targets: [{ link, gateway: nearest }] };
    return isLinkLocal(address) ? undefined : this.resolve(text, address, walk);
  }

  private linkTo(peer: string): number | undefined {
    const [address, zone] = peer.split("%");
    if (zone) return this.host.linkOf(zone);
    const route: KernelRoute | undefined = this.host.match(parseAddress(address), 1);
    return route && isConnected(route) ? route.targets[0].link : undefined;
  }

  private resolve(text: string, address: Uint8Array, walk: Walk): Resolution | undefined {
    if (walk.trail.includes(text)) {
      walk.looped ||= walk.trail[0] === text;
      return undefined;
    }
    const route: KernelRoute | undefined = this.host.match(address, this.shortest);
    // No peer's route takes a neighbour on one of our own subnets away.
    if (this.best && !(route && isConnected(route) && route.prefix.length > 0)) {
      walk.trail.push(text);
      const shortest: number = route ? route.prefix.length + 1 : this.shortest;
      const found: Resolution | undefined = this.recurse(text, address, shortest, walk);
      walk.trail.pop();
      if (found) return found;
    }
    if (!route || route.kind === "unreachable") return undefined;
    // A gateway in the kernel is always on a link, so this step is the last.
    const toNeighbour = ({ link, gateway = address, onLink }: Target): Target => ({
      link,
      gateway,
      onLink,
    });
    return { cost: route.metric, targets: route.targets.map(toNeighbour) };
  }

  /**
   * Tries the BGP routes that cover an address, and passes over any that rests on it. That alone
   * could go round for ever: a next hop resolves by a prefix, and so makes its own route to that
   * prefix the best, and so no longer resolves. A route that has led to this twice is not used.
   */
  private recurse(
    text: string,
    address: Uint8Array,
    shortest: number,
    walk: Walk,
  ): Resolution | undefined {
    const past: Past = this.pasts.get(text) ?? this.olderPasts.get(text) ?? { loops: new Map() };
    const isFirst: boolean = walk.trail.length === 1;
    this.pasts.set(text, past);
    for (let length: number = address.length * 8; length >= shortest; length--) {
      const covering: Prefix = prefixOf(address, length);
      this.consulted.set(covering, true);
      const choice: Choice | undefined = this.best?.get(covering);
      if (!choice) continue;
      const prefix: string = formatPrefix(covering);
      const route = `${prefix} ${choice.key}`;
      if ((past.loops.get(route) ?? 0) >= MAX_LOOPS || ++walk.steps > MAX_STEPS) continue;
      const found: Resolution | undefined = this.gather(choice, (): Walk => walk);
      if (found && isFirst) past.restsOn = { prefix, route };
      if (found) return found;
      if (isFirst && walk.looped && past.restsOn?.prefix === prefix) {
        if (past.loops.size >= MAX_STEPS) past.loops.clear();
        past.loops.set(past.restsOn.route, (past.loops.get(past.restsOn.route) ?? 0) + 1);
        past.restsOn = undefined;
      }
    }
    return undefined;
  }
}
