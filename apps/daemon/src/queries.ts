// What can be asked of a speaker, over the control socket and over HTTP alike.

import type {
  Explanation,
  OutgoingRoute,
  RouteQuery,
  RouteTotal,
  Surroundings,
  TableRoute,
} from "@polybgp/rib";
import type { CheckStatus, PeerStatus, Speaker } from "@polybgp/speaker";
import { optionalText, requiredText } from "./control/params.js";
import type { Params } from "./control/protocol.js";
import { Failure, UsageError } from "./failure.js";
import { countRoutes, readRouteQuery } from "./route-query.js";
import { readPrefix } from "./values.js";

/** A peer as scripts see it: `version` is always there, and null while none is settled. */
export type PeerReport = Omit<PeerStatus, "version"> & { readonly version: number | null };

/** A route of the table, or one that a peer is sent or is not. */
export type ListedRoute = TableRoute | OutgoingRoute;

/** All peers, or the one that `peer` names. */
export function listPeers(speaker: Speaker, params: Params): PeerReport[] {
  const peer: string | undefined = optionalText(params, "peer");
  return (peer === undefined ? speaker.peers() : [speaker.peer(peer)]).map(
    (status: PeerStatus): PeerReport => ({ ...status, version: status.version ?? null }),
  );
}

/** The routes that the flags of `show routes` select. */
export function listRoutes(speaker: Speaker, params: Params): AsyncIterable<ListedRoute> {
  const to: string | undefined = optionalText(params, "to");
  const query: RouteQuery = readRouteQuery(params);
  if (to !== undefined) {
    return params.withheld ? speaker.withheld(to, query) : speaker.advertised(to, query);
  }
  if (params.withheld) throw new UsageError("routes are withheld from a peer: name it with --to");
  return speaker.routes(query);
}

/** How many routes `listRoutes` would give. */
export function totalOf(speaker: Speaker, params: Params): Promise<RouteTotal> {
  if (params.to !== undefined || params.withheld) return countRoutes(listRoutes(speaker, params));
  return speaker.count(readRouteQuery(params));
}

/** What else there is to say of a target that has no route: a sentence each, without its stop. */
export async function hintsFor(speaker: Speaker, params: Params): Promise<string[]> {
  const target: string = requiredText(params, "target");
  if (!target.includes("/") || speaker.explain(target)) return [];
  const prefix: string = readPrefix(target);
  const { covering, within }: Surroundings = await speaker.surroundings(prefix);
  const check: CheckStatus | undefined = speaker
    .service("checks")
    ?.find((one: CheckStatus): boolean => one.prefix === prefix && !one.healthy);
  const lie: string = within === 1 ? "prefix lies" : "prefixes lie";
  return [
    ...(check
      ? [`its ${check.kind} check is not passing: ${check.error ?? "too few tries yet"}`]
      : []),
    ...(covering ? [`${covering} covers it`] : []),
    ...(within > 0 ? [`${within} longer ${lie} within it (show routes --within ${prefix})`] : []),
  ];
}

/** All that was decided about `target`. Throws a `Failure` if there is no route for it. */
export async function explainTarget(speaker: Speaker, params: Params): Promise<Explanation> {
  const target: string = requiredText(params, "target");
  const explanation: Explanation | undefined = speaker.explain(target);
  if (explanation) return explanation;
  const hints: string[] = await hintsFor(speaker, params);
  throw new Failure([`there is no route for ${target}`, ...hints].join("; "));
}
