// Anyone who can reach the listener may ask, so nobody is given the whole table.

import type { RouteTotal } from "@polybgp/rib";
import type { Speaker } from "@polybgp/speaker";
import { optionalText, requiredText } from "../control/params.js";
import type { Params } from "../control/protocol.js";
import { Failure } from "../failure.js";
import type { HistoryEvent } from "../mrt/history/history.js";
import { hintsFor, type ListedRoute, listRoutes, totalOf } from "../queries.js";
import type { Daemon } from "../service.js";
import { readFlag, readInteger } from "../values.js";

const USUAL_LIMIT = 100;
const MAX_LIMIT = 1000;

/** The JSON of `/api/search`. The counts are of all that match. */
export interface SearchResult extends RouteTotal {
  readonly routes: readonly ListedRoute[];
  /** More routes match than are listed. */
  readonly truncated: boolean;
  /** For a prefix with no route: what covers it, and what lies within it. */
  readonly hints: readonly string[];
}

/** How many items a request may be given. */
function limitOf(params: Params): number {
  const read = (text: string): number => readInteger(text, 0, MAX_LIMIT);
  return readFlag("limit", optionalText(params, "limit"), read) ?? USUAL_LIMIT;
}

/** The first items of a listing. */
export async function take<T>(items: AsyncIterable<T>, limit: number): Promise<T[]> {
  const taken: T[] = [];
  if (limit === 0) return taken;
  for await (const item of items) if (taken.push(item) >= limit) break;
  return taken;
}

/** The first routes that the flags of `show routes` select, and a count of them all. */
export async function search(speaker: Speaker, params: Params): Promise<SearchResult> {
  const limit: number = limitOf(params);
  const total: RouteTotal = await totalOf(speaker, params);
  const routes: ListedRoute[] = await take(
    listRoutes(speaker, params),
    Math.min(limit, total.paths),
  );
  const missed: boolean = total.paths === 0 && params.target !== undefined;
  const hints: string[] = missed ? await hintsFor(speaker, params) : [];
  return { ...total, routes, truncated: total.paths > limit, hints };
}

/** The JSON of `/api/history`. */
export interface HistoryResult {
  /** The latest, oldest first. */
  readonly events: readonly HistoryEvent[];
  /** There are earlier ones. */
  readonly truncated: boolean;
}

/** The last events of `prefix` in the MRT log. It stops reading when the client has gone. */
export async function history(
  { speaker, config }: Daemon,
  params: Params,
  signal: AbortSignal,
): Promise<HistoryResult> {
  const [prefix, limit]: [string, number] = [requiredText(params, "prefix"), limitOf(params)];
  if (!config.mrtLog) throw new Failure("there is no history, since mrt-log is not set");
  const { historyOf } = await import("../mrt/history/history.js");
  const events: HistoryEvent[] = await take(
    historyOf(config.mrtLog.folder, prefix, {
      since: optionalText(params, "since"),
      until: optionalText(params, "until"),
      limit: limit + 1,
      peers: speaker.peers(),
      signal,
    }),
    limit + 1,
  );
  const truncated: boolean = events.length > limit;
  return { events: events.slice(Number(truncated)), truncated };
}
