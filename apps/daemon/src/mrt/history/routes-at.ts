import { bgp4 } from "@polybgp/bgp4";
import { type Family, type RouteChange, ValueError } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import {
  type MrtChange,
  type MrtPeer,
  type MrtRecord,
  OWN_ADDRESS,
  type StateRecord,
} from "@polybgp/mrt";
import {
  type AttachedPeer,
  Rib,
  type RouteQuery,
  type RouteTotal,
  type TableRoute,
} from "@polybgp/rib";
import { Failure } from "../../failure.js";
import { readAddress } from "../../values.js";
import {
  Archive,
  type ArchiveFile,
  type ArchiveOptions,
  endsRoutes,
  firstRecord,
  keyOfPeer,
} from "./archive.js";
import { PrefixTest } from "./prefix-test.js";
import { formatTime, readTime } from "./times.js";

/** Stand-ins for a collector that its files do not name. RFC 7300 reserves that AS. */
const NOBODY: Required<MrtPeer> = {
  address: OWN_ADDRESS,
  as: 0xffffffff,
  identifier: "255.255.255.255",
};

/** A table of the files, with the first of its records. */
interface Base {
  readonly file: ArchiveFile;
  readonly head: MrtRecord;
}

/** Records played into a table of our own, which then answers as the daemon's does. */
class Replay {
  readonly rib: Rib;
  private readonly archive: Archive;
  private readonly self: MrtPeer;
  private readonly peers: Map<string, AttachedPeer> = new Map();
  /** What the table calls each peer that has been seen, and the peer. */
  private readonly seen: Map<string, [string, MrtPeer]> = new Map();
  private readonly names: Set<string> = new Set();

  constructor(archive: Archive, self: MrtPeer) {
    this.archive = archive;
    this.self = self;
    this.rib = new Rib({ as: self.as, routerId: self.identifier ?? NOBODY.identifier });
  }

  play(record: MrtChange | StateRecord): void {
    const key: string = keyOfPeer(record.peer);
    if ("kind" in record) {
      if (!endsRoutes(record)) return;
      this.peers.get(key)?.detach();
      this.peers.delete(key);
      return;
    }
    const { peer, pathId } = record;
    const change: RouteChange = pathId === undefined ? record : { ...record, pathIds: [pathId] };
    // Other daemons give their own routes an address of zeros too, in either family.
    if (peer.address === OWN_ADDRESS || peer.address === "::") this.rib.originateOctets(record);
    else (this.peers.get(key) ?? this.attach(key, peer)).receive([change]);
  }

  settle(): void {
    while (this.rib.step());
  }

  /** What the table calls the peer of a name or an address. Throws a `ValueError`. */
  resolve(from: string): string {
    if (this.names.has(from) || !/^[\d.]+$|:/.test(from)) return from;
    const address: string = readAddress(from);
    const names: string[] = [];
    for (const [name, peer] of this.seen.values()) if (peer.address === address) names.push(name);
    if (names.length <= 1) return names[0] ?? from;
    throw new ValueError(`several peers are at ${from}; name one of ${names.join(", ")}`);
  }

  private attach(key: string, peer: MrtPeer): AttachedPeer {
    const { address, as, identifier } = peer;
    const usual: string = this.archive.nameOf(peer);
    const name: string =
      this.seen.get(key)?.[0] ?? (this.names.has(usual) ? `${usual} AS${as}` : usual);
    this.seen.set(key, [name, peer]);
    this.names.add(name);
    const families: readonly Family[] = FAMILIES;
    const attached: AttachedPeer = this.rib.attach(
      {
        ...{ name, address, as, families, localAddresses: {} },
        identifier: identifier === OWN_ADDRESS ? undefined : identifier,
        writer: bgp4.updateWriter({
          localAs: this.self.as,
          remoteAs: as,
          localAddress: OWN_ADDRESS,
          families,
          extendedNextHop: true,
        }),
        sink: { isReady: (): boolean => true, write(): void {}, roundEnded(): void {} },
      },
      { import: "accept", export: "reject" },
    );
    this.peers.set(key, attached);
    return attached;
  }
}

/** The last table that was begun by a time. */
async function baseFor({ files }: Archive, time: number): Promise<Base | undefined> {
  for (const file of files.toReversed()) {
    if (file.content !== "table" || file.time > time) continue;
    const head: MrtRecord | undefined = await firstRecord(file.path);
    if (head && head.time <= time) return { file, head };
  }
  return undefined;
}

/** Whose files these are. A daemon's tables have it as a peer, and its updates name its AS. */
async function collectorOf(
  base: Base | undefined,
  updates: readonly ArchiveFile[],
): Promise<MrtPeer> {
  const peers: readonly MrtPeer[] = base?.head.kind === "peer-index" ? base.head.peers : [];
  const own: MrtPeer | undefined = peers.find(
    ({ address, as }: MrtPeer): boolean => address === OWN_ADDRESS && as > 0,
  );
  if (own || updates.length === 0) return own ?? NOBODY;
  const record: MrtRecord | undefined = await firstRecord(updates[0].path);
  return record?.kind === "message" && record.local.as > 0
    ? { ...NOBODY, as: record.local.as }
    : NOBODY;
}

/** The table at a time, as far as a query needs it, and the query in that table's names. */
async function tableAt(
  folder: string,
  when: string,
  query: RouteQuery,
  options: ArchiveOptions,
): Promise<[Rib, RouteQuery]> {
  const time: number = readTime(when);
  const { target, within, from } = query;
  const test: PrefixTest | undefined = target
    ? PrefixTest.of(target)
    : within
      ? new PrefixTest(within, "within")
      : undefined;
  const archive: Archive = await Archive.open(folder, options);
  const base: Base | undefined = await baseFor(archive, time);
  const since: number = base?.head.time ?? 0;
  const updates: ArchiveFile[] = archive.updatesBetween(since, time);
  if (!base && updates.length === 0) {
    const start: number = (await firstRecord(archive.files[0].path))?.time ?? archive.files[0].time;
    throw new Failure(
      `${folder} has nothing from ${formatTime(time)}; it starts at ${formatTime(start)}`,
    );
  }
  if (!base)
    options.warn?.(
      `${folder} has no table from before ${formatTime(time)}, so routes that are older than its updates are missing`,
    );
  const replay: Replay = new Replay(archive, await collectorOf(base, updates));
  // A bad query is refused before the long part.
  replay.rib.count(query);
  for (const file of base ? [base.file, ...updates] : updates) {
    for await (const batch of archive.read(file, test?.wants)) {
      for (const record of batch) {
        if (file.content === "table" || (record.time >= since && record.time <= time))
          replay.play(record);
      }
      replay.settle();
    }
  }
  return [replay.rib, { ...query, from: from && replay.resolve(from) }];
}

/** The routes that the peers had sent by the end of a second. Throws a `ValueError` or a `Failure`. */
export async function* routesAt(
  folder: string,
  time: string,
  query: RouteQuery,
  options: ArchiveOptions = {},
): AsyncGenerator<TableRoute> {
  const [rib, resolved] = await tableAt(folder, time, query, options);
  for (const route of rib.routes(resolved)) if (route) yield route;
}

/** How many routes `routesAt` would give. */
export async function countAt(
  folder: string,
  time: string,
  query: RouteQuery,
  options: ArchiveOptions = {},
): Promise<RouteTotal> {
  const [rib, resolved] = await tableAt(folder, time, query, options);
  const counting: Generator<undefined, RouteTotal> = rib.count(resolved);
  for (;;) {
    const { done, value } = counting.next();
    if (done) return value;
  }
}
