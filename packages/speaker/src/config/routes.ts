// Our own routes: their checks, and the warnings for those that will not arrive as they were given.

import type { Flow } from "@polybgp/core";
import { familyOf } from "@polybgp/core/toolkit";
import { type Aggregate, type LocalRoute, type Policy, Rib, type Rule } from "@polybgp/rib";
import { isUnspecified } from "../addresses.js";
import { FLOW } from "./keys/flows.js";
import { ROUTE } from "./keys/routes.js";
import type { PeerPlan, RangePlan } from "./peers.js";
import type { Profile } from "./profile.js";
import { readOption } from "./reading/reading.js";

/** The peers and ranges of a plan. */
export interface Audience {
  readonly peers: ReadonlyMap<string, PeerPlan>;
  readonly peerRanges: ReadonlyMap<string, RangePlan>;
}

/** RFC 1997. */
const KEPT_IN: readonly string[] = ["no-advertise", "no-export", "no-export-subconfed"];

let scratch: Rib | undefined;

/** Tries a change on a table of no consequence, so that the RIB's own checks are the only ones. */
function rehearse(change: (rib: Rib) => void): void {
  scratch ??= new Rib({ as: 1, routerId: "0.0.0.1" });
  change(scratch);
  while (scratch.step());
}

/** Throws the `ValueError` that originating this route would. */
export function checkRoute(route: LocalRoute): void {
  rehearse((rib: Rib): void => {
    rib.originate(route);
    rib.withdraw(route.prefix);
  });
}

/** Throws the `ValueError` that making this aggregate would. */
export function checkAggregate(aggregate: Aggregate): void {
  rehearse((rib: Rib): void => rib.setAggregates([aggregate]));
}

/** A copy of a route to announce, in its one spelling. Throws an `OptionError`. */
export function readRoute(given: unknown): LocalRoute {
  const route: string | LocalRoute = readOption(ROUTE, given, "route");
  return typeof route === "string" ? { prefix: route } : route;
}

/** A copy of a flow to announce. Throws an `OptionError`. */
export function readFlow(given: unknown): Flow {
  return readOption(FLOW, given, "flow");
}

function keepsNextHop({ settings, tuning }: Profile): boolean {
  const policy: Policy = tuning.policy.export;
  const choosesOne = ({ set }: Rule): boolean => (set?.nextHop ?? "self") !== "self";
  return (
    settings.thirdPartyNextHop ||
    settings.routeServerClient ||
    (typeof policy !== "string" && policy.some(choosesOne))
  );
}

/** What the external peers of a plan can be sent, summed up once for all routes. */
export interface Reach {
  readonly hasInternal: boolean;
  readonly external: readonly Profile[];
  /** By family, whether a peer that is sent it lets a next hop through. Missing if none is sent it. */
  readonly families: ReadonlyMap<string, boolean>;
}

const REACHES: WeakMap<Audience, Reach> = new WeakMap();

/** Who can be sent the routes of a plan. */
export function reachOf(plan: Audience): Reach {
  const known: Reach | undefined = REACHES.get(plan);
  if (known) return known;
  const all: Profile[] = [...plan.peers.values()];
  for (const { profile } of plan.peerRanges.values()) all.push(profile);
  const external: Profile[] = all.filter(
    (one: Profile): boolean => !one.internal && !one.confederate,
  );
  const families: Map<string, boolean> = new Map();
  for (const profile of external) {
    if (profile.tuning.policy.export === "reject") continue;
    for (const family of profile.settings.families) {
      families.set(family, families.get(family) || keepsNextHop(profile));
    }
  }
  const reach: Reach = { hasInternal: all.length > external.length, external, families };
  REACHES.set(plan, reach);
  return reach;
}

/** Why no external peer will get a route as it was given, each with the way out. */
export function routeWarnings(route: LocalRoute, plan: Audience): string[] {
  const { prefix, nextHop, communities = [] } = route;
  const { hasInternal, external, families } = reachOf(plan);
  const hasExternal: boolean = external.length > 0;
  const hasOnlyInternal: boolean = hasInternal && !hasExternal;
  const family: string = familyOf(prefix);
  const kept: string | undefined = KEPT_IN.find((name: string): boolean =>
    communities.includes(name),
  );
  const warnings: string[] = [];
  if (kept === "no-advertise" || (kept && !hasOnlyInternal)) {
    const who: string = kept === "no-advertise" ? "no peer" : "no external peer";
    warnings.push(
      `${who} will get ${prefix}, since it has ${kept}; to send it with that community, add the community in the peer's export policy, with set: { add-communities: ${kept} }`,
    );
  }
  if (hasExternal && !families.has(family)) {
    warnings.push(
      `no external peer will get ${prefix}, since none has both ${family} among its families and an export policy other than reject`,
    );
  } else if (nextHop && !isUnspecified(nextHop) && !hasOnlyInternal && !families.get(family)) {
    warnings.push(
      `external peers will get ${prefix} with our address in place of the next hop ${nextHop}; to keep it, give the peer third-party-next-hop: true, or an export rule with set: { next-hop: unchanged }`,
    );
  }
  return warnings;
}
