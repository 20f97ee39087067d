// `show routes --at`. The table of the past is built here, so that it costs the daemon nothing.

import type { Params } from "@polybgp/daemon/control/protocol";
import { countAt, routesAt } from "@polybgp/daemon/mrt/history/routes-at";
import { readRouteQuery } from "@polybgp/daemon/route-query";
import type { RouteTotal, TableRoute } from "@polybgp/rib";
import { type LogFlags, logSource } from "../history/log-source.js";

const BATCH = 500;

type PastFlags = LogFlags & { readonly at?: string };

/** With no time, the files are read to their end. */
function timeOf({ at }: PastFlags): string {
  return at ?? new Date().toISOString();
}

/** The routes that the search flags select at that time, in batches. */
export async function* listPast(params: Params, flags: PastFlags): AsyncGenerator<TableRoute[]> {
  const { folder, options } = await logSource(flags);
  const batch: TableRoute[] = [];
  for await (const route of routesAt(folder, timeOf(flags), readRouteQuery(params), options)) {
    if (batch.push(route) === BATCH) yield batch.splice(0);
  }
  yield batch;
}

/** How many routes `listPast` would give. */
export async function countPast(params: Params, flags: PastFlags): Promise<RouteTotal> {
  const { folder, options } = await logSource(flags);
  return countAt(folder, timeOf(flags), readRouteQuery(params), options);
}
