// What can be asked of a speaker, over the control socket and over HTTP alike.

import type { Explanation, OutgoingRoute, RouteQuery, TableRoute } from "@polybgp/rib";
import type { PeerStatus, Speaker } from "@polybgp/speaker";
import { optionalText, requiredText } from "./control/params.js";
import type { Params } from "./control/protocol.js";
import { Failure, UsageError } from "./failure.js";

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

/** The routes that `target`, `from`, `to` and `withheld` select. */
export function listRoutes(speaker: Speaker, params: Params): AsyncIterable<ListedRoute> {
  const to: string | undefined = optionalText(params, "to");
  const query: RouteQuery = {
    target: optionalText(params, "target"),
    from: optionalText(params, "from"),
  };
  if (to !== undefined) {
    return params.withheld ? speaker.withheld(to, query) : speaker.advertised(to, query);
  }
  if (params.withheld) throw new UsageError("routes are withheld from a peer: name it with --to");
  return speaker.routes(query);
}

/** All that was decided about `target`. Throws a `Failure` if there is no route for it. */
export function explainTarget(speaker: Speaker, params: Params): Explanation {
  const target: string = requiredText(params, "target");
  const explanation: Explanation | undefined = speaker.explain(target);
  if (explanation) return explanation;
  const advice: string = target.includes("/") ? "; an address finds the longest match" : "";
  throw new Failure(`there is no route for ${target}: no peer gives one, nor do we${advice}`);
}
