import type { Params } from "@polybgp/daemon/control/protocol";
import { UsageError } from "@polybgp/daemon/failure";
import type { ListedRoute, PeerReport } from "@polybgp/daemon/queries";
import type { RouteTotal } from "@polybgp/rib";
import { ask, request } from "../../control/client.js";
import { note, printJsonArray, printLines, printResult } from "../../output/print.js";
import { type Cell, Table } from "../../output/table.js";
import type { ClientOptions } from "../../registration.js";
import { ROUTE_HEADINGS, routeRow } from "../../views/routes.js";
import { counted } from "../../views/words.js";
import type { LogFlags } from "../history/log-source.js";

/** So many routes are gathered before the first is printed, so that the columns fit them all. */
const ROWS_AHEAD = 1000;

/** The flags of `polybgp show routes`. Those that only select routes go to the daemon unread. */
export interface RoutesOptions extends ClientOptions, LogFlags {
  readonly at?: string;
  readonly to?: string;
  readonly withheld?: boolean;
  readonly count?: boolean;
}

function printTotal(options: ClientOptions, total: RouteTotal): Promise<void> {
  return printResult(options, total, (): string[] => [
    `${counted(total.prefixes, "prefix")}, ${counted(total.paths, "path")}`,
  ]);
}

/** Prints routes as they arrive, in bounded memory. With none, it notes what `whyNone` gives. */
async function printRoutes(
  options: ClientOptions,
  batches: AsyncIterable<ListedRoute[]>,
  whyNone: () => Promise<string[]>,
): Promise<void> {
  if (options.json) return printJsonArray(batches);
  const table: Table = new Table(ROUTE_HEADINGS);
  const rows: Cell[][] = [];
  let count = 0;
  for await (const batch of batches) {
    rows.push(...batch.map(routeRow));
    count += batch.length;
    if (count >= ROWS_AHEAD) await printLines(table.lines(rows.splice(0)));
  }
  if (count > 0) return printLines(table.lines(rows));
  const reasons: string[] = await whyNone();
  note(reasons.length > 0 ? `no routes: ${reasons.join("; ")}` : "no routes");
}

async function hintsOf(target: string | undefined, options: RoutesOptions): Promise<string[]> {
  const { to } = options;
  const [peer]: PeerReport[] = to === undefined ? [] : await ask(options, "peers", { peer: to });
  if (peer && peer.state !== "established") return [`${to} is ${peer.state}`];
  return target === undefined ? [] : ask(options, "hints", { target });
}

async function showPast(params: Params, options: RoutesOptions): Promise<void> {
  const { countPast, listPast } = await import("./past.js");
  if (options.count) return printTotal(options, await countPast(params, options));
  return printRoutes(options, listPast(params, options), async (): Promise<string[]> => []);
}

/** Lists or counts the routes that the flags select. */
export async function showRoutes(
  target: string | undefined,
  options: RoutesOptions,
): Promise<void> {
  const params: Params = { ...options, target };
  if (options.at !== undefined || options.fromLog !== undefined) return showPast(params, options);
  if (options.withheld && options.to === undefined)
    throw new UsageError("--withheld needs --to PEER");
  if (options.count) return printTotal(options, await ask(options, "count", params));
  return printRoutes(
    options,
    request(options, "routes", params),
    (): Promise<string[]> => hintsOf(target, options),
  );
}
