import { type MrtPeer, OWN_ADDRESS, type TableEntry, TableWriter } from "@polybgp/mrt";
import type { PeerStatus, PrefixPaths, Speaker } from "@polybgp/speaker";

// Small enough that making one does not hold up the peers.
const PIECE_LENGTH: number = 16 * 1024;

/** The next records of a table dump, and how much has been written so far. */
export interface DumpPiece {
  readonly octets: Uint8Array;
  readonly prefixes: number;
  readonly routes: number;
}

/** The present time as MRT has it. */
export function now(): number {
  return Math.floor(Date.now() / 1000);
}

/** The peer that a speaker's own routes are recorded as coming from. */
export function selfOf({ as, routerId }: Speaker): MrtPeer {
  return { address: OWN_ADDRESS, as, identifier: routerId };
}

function peersByName(speaker: Speaker): [string, MrtPeer][] {
  return speaker.peers().map(({ name, address, as, identifier }: PeerStatus): [string, MrtPeer] => [
    name,
    // MRT has no place for the interface of a link-local address.
    { address: address.split("%")[0], as, identifier },
  ]);
}

/** The routes that take part in the decision, or all as they were received, as TABLE_DUMP_V2. */
export async function* dumpTable(
  speaker: Speaker,
  view: "eligible" | "received",
  time: number = now(),
): AsyncGenerator<DumpPiece> {
  const self: MrtPeer = selfOf(speaker);
  let peers: Map<string, MrtPeer> = new Map(peersByName(speaker));
  const writer: TableWriter = new TableWriter({
    collector: speaker.routerId,
    time,
    peers: [self, ...peers.values()],
  });
  const peerOf = ({ source, from }: PrefixPaths["paths"][number]): MrtPeer | undefined => {
    if (source !== "peer") return self;
    // Peers can come and go while a large table is written.
    if (!peers.has(from)) peers = new Map([...peersByName(speaker), ...peers]);
    return peers.get(from);
  };
  let [prefixes, routes]: number[] = [0, 0];
  for await (const { family, prefix, paths } of speaker.paths(view)) {
    const entries: TableEntry[] = [];
    for (const path of paths) {
      const peer: MrtPeer | undefined = peerOf(path);
      if (peer) entries.push({ peer, attributes: path.attributes, pathId: path.pathId });
    }
    if (entries.length === 0) continue;
    writer.addNlri(family, prefix, entries);
    prefixes++;
    routes += entries.length;
    if (writer.length >= PIECE_LENGTH) yield { octets: writer.take(), prefixes, routes };
  }
  yield { octets: writer.take(), prefixes, routes };
}
