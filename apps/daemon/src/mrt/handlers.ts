// The daemon's side of `mrt load` and `mrt save`. It never opens a file: the client does.

import { type MrtPeer, type TableEntry, TableWriter } from "@polybgp/mrt";
import type { PeerStatus, PrefixPaths, Speaker } from "@polybgp/speaker";
import type { ControlRequest } from "../control/server.js";
import { readBatch } from "./batch.js";

// Small enough that making one does not hold up the peers.
const PIECE_LENGTH: number = 16 * 1024;

// Where our own routes come from, as in the dumps of BIRD.
const OWN_ADDRESS: string = "0.0.0.0";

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
  const self: MrtPeer = { address: OWN_ADDRESS, as: speaker.as, identifier: speaker.routerId };
  let peers: Map<string, MrtPeer> = new Map(peersByName(speaker));
  const writer: TableWriter = new TableWriter({
    collector: speaker.routerId,
    time: Math.floor(Date.now() / 1000),
    peers: [self, ...peers.values()],
  });
  const peerOf = ({ source, from }: PrefixPaths["paths"][number]): MrtPeer | undefined => {
    if (source !== "peer") return self;
    // Peers can come and go while a large table is written.
    if (!peers.has(from)) peers = new Map([...peersByName(speaker), ...peers]);
    return peers.get(from);
  };
  let [prefixes, routes]: number[] = [0, 0];
  const piece = (): TablePiece => ({
    data: Buffer.from(writer.take().buffer).toString("base64"),
    prefixes,
    routes,
  });
  for await (const { family, prefix, paths } of speaker.paths()) {
    const entries: TableEntry[] = [];
    for (const path of paths) {
      const peer: MrtPeer | undefined = peerOf(path);
      if (peer) entries.push({ peer, attributes: path.attributes });
    }
    if (entries.length === 0) continue;
    writer.addNlri(family, prefix, entries);
    prefixes++;
    routes += entries.length;
    if (writer.length >= PIECE_LENGTH) yield piece();
  }
  yield piece();
}
