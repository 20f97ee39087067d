import { UsageError } from "@polybgp/daemon/failure";
import type { ListedRoute, PeerReport } from "@polybgp/daemon/queries";
import { ask, request } from "../../control/client.js";
import { note, printJsonArray, printLines, printResult } from "../../output/print.js";
import { type Cell, Table } from "../../output/table.js";
import type { ClientOptions } from "../../registration.js";
import { peerDetails, peerTable } from "../../views/peers.js";
import { ROUTE_HEADINGS, routeRow } from "../../views/routes.js";

/** So many routes are gathered before the first is printed, so that the columns fit them all. */
const ROWS_AHEAD: number = 1000;

/** The flags of `polybgp show routes`. */
export interface RoutesOptions extends ClientOptions {
  readonly from?: string;
  readonly to?: string;
  readonly withheld?: boolean;
}

/** Prints the table of peers, or one peer in full. */
export async function showPeers(peer: string | undefined, options: ClientOptions): Promise<void> {
  const peers: PeerReport[] = await ask(options, "peers", { peer });
  return printResult(options, peers, (): string[] =>
    peer === undefined ? peerTable(peers) : peerDetails(peers[0]),
  );
}

/** Prints routes as they arrive, in bounded memory. */
export async function showRoutes(
  target: string | undefined,
  options: RoutesOptions,
): Promise<void> {
  const { from, to, withheld } = options;
  if (withheld && to === undefined) throw new UsageError("--withheld needs --to PEER");
  const batches: AsyncIterable<ListedRoute[]> = request(options, "routes", {
    target,
    from,
    to,
    withheld,
  });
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
  const [peer]: PeerReport[] = to === undefined ? [] : await ask(options, "peers", { peer: to });
  note(peer && peer.state !== "established" ? `no routes: ${to} is ${peer.state}` : "no routes");
}
