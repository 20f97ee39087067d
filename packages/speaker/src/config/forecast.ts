import type { UpdateWriter, WithheldReason } from "@polybgp/core";
import { covers, type Prefix, parsePrefix, uint32At } from "@polybgp/core/toolkit";
import {
  type Aggregate,
  type FilterResult,
  type LocalRoute,
  type Policy,
  RouteFilter,
} from "@polybgp/rib";
import type { Profile } from "./profile.js";
import { type Audience, reachOf, routeWarnings } from "./routes.js";

/** A reload waits for this, so a route is tried against a peer only so many times in all. */
const MAX_TRIALS = 500;

const WAYS_OUT: Readonly<Partial<Record<WithheldReason, string>>> = {
  subnet: "; add an aggregate for its class A, B or C network",
  supernet: "; add it to the peer's split",
};

/** A peer's export rules, unless they rest on what is known only at run time. */
function filterOf({ tuning, peering }: Profile): RouteFilter | undefined {
  const policy: Policy = tuning.policy.export;
  if (
    typeof policy === "string" ||
    peering.anyExternalAs ||
    /"(rpki|aspa)":/.test(JSON.stringify(policy))
  )
    return undefined;
  return new RouteFilter(policy, {
    side: "export",
    localAs: peering.localAs,
    peerAs: peering.remoteAs,
  });
}

/** Tells from the options alone which configured routes will not reach any external peer. */
export class Forecast {
  private readonly audience: Audience;
  private readonly aggregates: readonly Prefix[];
  private readonly filters: Map<Profile, RouteFilter | undefined> = new Map();
  private trials = 0;

  constructor(audience: Audience, aggregates: readonly Aggregate[]) {
    this.audience = audience;
    this.aggregates = aggregates.map(({ prefix }: Aggregate): Prefix => parsePrefix(prefix));
  }

  /** Each with the way out. */
  warningsOf(route: LocalRoute): string[] {
    const { hasInternal, external } = reachOf(this.audience);
    const warnings: string[] = routeWarnings(route, this.audience);
    const obstacle: string | undefined = this.obstacleOf(route, external);
    if (obstacle) warnings.push(`no external peer will get ${route.prefix}, since ${obstacle}`);
    if (route.localPref !== undefined && external.length > 0 && !hasInternal) {
      warnings.push(
        `no peer will get the local-pref of ${route.prefix}, since only internal peers are sent one; to steer external peers, use med or prepending`,
      );
    }
    return warnings;
  }

  /** What stops the route on its way to the first peer, if something stops it on the way to each. */
  private obstacleOf(route: LocalRoute, peers: readonly Profile[]): string | undefined {
    if (this.trials >= MAX_TRIALS) return undefined;
    const prefix: Prefix = parsePrefix(route.prefix);
    // It is there to bring the aggregate about.
    if (this.aggregates.some((outer: Prefix): boolean => covers(outer, prefix))) return undefined;
    let first: string | undefined;
    for (const peer of peers) {
      if (peer.tuning.policy.export === "reject" || !peer.settings.families.includes(prefix.family))
        continue;
      if (++this.trials > MAX_TRIALS) return undefined;
      const obstacle: string | undefined =
        this.rejection(route, peer) ?? this.refusal(prefix, peer);
      if (!obstacle) return undefined;
      first ??= obstacle;
    }
    return first;
  }

  private rejection(route: LocalRoute, peer: Profile): string | undefined {
    if (!this.filters.has(peer)) this.filters.set(peer, filterOf(peer));
    const result: FilterResult | undefined = this.filters.get(peer)?.run({
      origin: "igp",
      asPath: [],
      nextHop: route.prefix.includes(":") ? "::" : "0.0.0.0",
      ...route,
    });
    if (!result || result.accepted) return undefined;
    const cause: string =
      result.rule && result.rule !== "default"
        ? `the rule ${result.rule} rejects it`
        : "no export rule accepts it";
    return `${cause}; accept it in the peer's export policy, as with { match: { from: local }, action: accept }`;
  }

  private refusal(prefix: Prefix, { peering, settings }: Profile): string | undefined {
    const { protocols, localAs, remoteAs, families, routerId: localAddress } = peering;
    const writer: UpdateWriter = protocols[0].updateWriter({
      localAs,
      remoteAs,
      localAddress,
      families,
    });
    const reason: WithheldReason | undefined = writer.refuse(
      prefix.family,
      uint32At(prefix.address, 0),
      prefix.length,
    );
    const isSplit: boolean =
      reason === "supernet" &&
      settings.split.some((outer: string): boolean => covers(parsePrefix(outer), prefix));
    if (!reason || isSplit) return undefined;
    return `${protocols[0].name} cannot carry it (${reason})${WAYS_OUT[reason] ?? ""}`;
  }
}
