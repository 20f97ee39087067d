// The daemon's side of `mrt load` and `mrt save`. It never opens a file: the client does.

import { encodeAttributes } from "@polybgp/core";
import { type MrtPeer, type TableEntry, TableWriter } from "@polybgp/mrt";
import type { TableRoute } from "@polybgp/rib";
import type { PeerStatus, Speaker } from "@polybgp/speaker";
import type { ControlRequest } from "../../control/server.js";
import { readBatch } from "./batch.js";

// Small enough that making one does not hold up the peers.
const PIECE_LENGTH: number = 16 * 1024;

// Where our own routes come from, as in the dumps of BIRD.
const SELF: MrtPeer = { address: "0.0.0.0", as: 0 };

/** The next records of a table dump, in base64, and how much has been written so far. */
export interface TablePiece {
  readonly data: string;
  readonly prefixes: number;
  readonly routes: number;
}

/** Originates and withdraws what a request's items say. A bad item changes nothing, and ends it. */
export async function loadTable(speaker: Speaker, { body }: ControlRequest): Promise<void> {
  for await (const item of body) {
    for (const change of readBatch(item)) speaker.originate(change);
    await speaker.settled();
  }
}

/** The routes that may be used, prefix by prefix, the best first. */
async function* eligibleRoutes(speaker: Speaker): AsyncGenerator<TableRoute[]> {
  let routes: TableRoute[] = [];
  for await (const route of speaker.routes()) {
    if (route.ineligible) continue;
    if (routes.length > 0 && routes[0].prefix !== route.prefix) {
      yield routes;
      routes = [];
    }
    routes.push(route);
  }
  if (routes.length > 0) yield routes;
}

function peersByName(speaker: Speaker): [string, MrtPeer][] {
  return speaker
    .peers()
    .map(({ name, address, as, identifier }: PeerStatus): [string, MrtPeer] => [
      name,
      { address, as, identifier },
    ]);
}

/** The table as TABLE_DUMP_V2. */
export async function* saveTable(speaker: Speaker): AsyncGenerator<TablePiece> {
  let peers: Map<string, MrtPeer> = new Map(peersByName(speaker));
  const writer: TableWriter = new TableWriter({
    collector: SELF.address,
    time: Math.floor(Date.now() / 1000),
    peers: [SELF, ...peers.values()],
  });
  const entriesOf = (route: TableRoute): TableEntry[] => {
    // Peers can come and go while a large table is written.
    if (route.source === "peer" && !peers.has(route.from)) {
      peers = new Map([...peersByName(speaker), ...peers]);
    }
    const peer: MrtPeer | undefined = route.source === "peer" ? peers.get(route.from) : SELF;
    return peer ? [{ peer, attributes: encodeAttributes(route) }] : [];
  };
  let [prefixes, routes]: number[] = [0, 0];
  const piece = (): TablePiece => ({
    data: Buffer.from(writer.take().buffer).toString("base64"),
    prefixes,
    routes,
  });
  for await (const candidates of eligibleRoutes(speaker)) {
    const entries: TableEntry[] = candidates.flatMap(entriesOf);
    if (entries.length === 0) continue;
    writer.add(candidates[0].prefix, entries);
    prefixes++;
    routes += entries.length;
    if (writer.length >= PIECE_LENGTH) yield piece();
  }
  yield piece();
}
