// The search flags of `show routes`, for the running table and for one of the past alike.

import type { Route } from "@polybgp/core";
import type { RouteQuery, RouteTotal } from "@polybgp/rib";
import { optionalText } from "./control/params.js";
import type { Params } from "./control/protocol.js";
import { readAs, readFlag, readPrefix } from "./values.js";

/** Throws a `ValueError` that names the flag. */
export function readRouteQuery(params: Params): RouteQuery {
  return {
    target: optionalText(params, "target"),
    from: optionalText(params, "from"),
    within: readFlag("--within", optionalText(params, "within"), readPrefix),
    asPath: optionalText(params, "asPath"),
    originAs: readFlag("--origin-as", optionalText(params, "originAs"), readAs),
    community: optionalText(params, "community"),
    rejected: params.rejected ? true : undefined,
    best: params.best ? true : undefined,
  };
}

/** Counts routes that come with each prefix's together. */
export async function countRoutes(routes: AsyncIterable<Route>): Promise<RouteTotal> {
  let [prefixes, paths]: number[] = [0, 0];
  let last: string | undefined;
  for await (const { prefix } of routes) {
    if (prefix !== last) prefixes++;
    last = prefix;
    paths++;
  }
  return { prefixes, paths };
}
