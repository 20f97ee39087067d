import { decodeAttributes, type Route } from "@polybgp/core";
import { formatNlri, sameOctets } from "@polybgp/core/toolkit";
import type { MrtChange, MrtPeer, StateRecord } from "@polybgp/mrt";
import { State } from "../states.js";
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

/** One thing that happened to one peer's route. */
export interface HistoryEvent {
  /** In ISO 8601. */
  readonly time: string;
  /** Its name, or else its address; `local` for the daemon's own routes. */
  readonly peer: string;
  readonly address: string;
  readonly as: number;
  readonly prefix: string;
  readonly pathId?: number;
  /** `in-table` is a route that a table has, and whose announcement is not in the files. */
  readonly event: "announced" | "changed" | "withdrawn" | "peer-down" | "in-table";
  /** As the peer sent it, unless it has gone. */
  readonly route?: Route;
}

/** Which part of a history to give. */
export interface HistoryOptions extends ArchiveOptions {
  /** Times, as a user writes them. */
  readonly since?: string;
  readonly until?: string;
  /** Only the last so many events. */
  readonly limit?: number;
}

/** One peer's path to one prefix, as it stands. */
interface Standing {
  readonly peer: MrtPeer;
  readonly prefix: string;
  readonly pathId: number | undefined;
  attributes: Uint8Array | undefined;
}

/** Follows the routes to the prefixes of one target, and notes each change within a span of time. */
class Chronicle {
  readonly events: HistoryEvent[] = [];
  private readonly archive: Archive;
  private readonly test: PrefixTest;
  private readonly since: number;
  private readonly paths: Map<string, Standing> = new Map();

  constructor(archive: Archive, test: PrefixTest, since: number) {
    this.archive = archive;
    this.test = test;
    this.since = since;
  }

  follow(record: MrtChange | StateRecord): void {
    if ("kind" in record) {
      if (endsRoutes(record)) this.drop(record);
      return;
    }
    const { attributes, time } = record;
    for (const [path, isNew] of this.pathsOf(record)) {
      if (attributes) this.set(path, attributes, time, path.attributes ? "changed" : "announced");
      else if (path.attributes || isNew) this.set(path, undefined, time, "withdrawn");
    }
  }

  /** Takes in a table. If later updates have been read, only what they left untouched is news. */
  compare(table: readonly MrtChange[], time: number, isLatest: boolean): void {
    const missing: Set<Standing> = new Set(isLatest ? this.paths.values() : []);
    for (const change of table) {
      for (const [path, isNew] of this.pathsOf(change)) {
        missing.delete(path);
        if (isLatest || isNew)
          this.set(path, change.attributes, time, path.attributes ? "changed" : "in-table");
      }
    }
    for (const path of missing) if (path.attributes) this.set(path, undefined, time, "withdrawn");
  }

  private drop({ peer, time, oldState }: StateRecord): void {
    for (const path of this.paths.values()) {
      if (!path.attributes || keyOfPeer(path.peer) !== keyOfPeer(peer)) continue;
      // A peer that comes up had gone down at a time that was not recorded.
      if (oldState === State.ESTABLISHED) this.set(path, undefined, time, "peer-down");
      path.attributes = undefined;
    }
  }

  private *pathsOf({
    family,
    prefixes,
    peer,
    pathId,
  }: MrtChange): Generator<[Standing, isNew: boolean]> {
    for (const at of this.test.pick(family, prefixes)) {
      const prefix: string = formatNlri(family, prefixes, at);
      const key = `${keyOfPeer(peer)} ${prefix} ${pathId}`;
      const known: Standing | undefined = this.paths.get(key);
      const path: Standing = known ?? { peer, prefix, pathId, attributes: undefined };
      this.paths.set(key, path);
      yield [path, !known];
    }
  }

  private set(
    path: Standing,
    attributes: Uint8Array | undefined,
    time: number,
    event: HistoryEvent["event"],
  ): void {
    if (attributes && path.attributes && sameOctets(attributes, path.attributes)) return;
    path.attributes = attributes?.slice();
    if (time < this.since) return;
    const { peer, prefix, pathId } = path;
    this.events.push({
      time: formatTime(time),
      peer: this.archive.nameOf(peer),
      address: peer.address,
      as: peer.as,
      prefix,
      ...(pathId !== undefined && { pathId }),
      event,
      ...(attributes && { route: { prefix, ...decodeAttributes(attributes) } }),
    });
  }
}

/** The files to read: all updates, and only those tables that can tell something more. */
function filesFor(archive: Archive, since: number, until: number): ArchiveFile[] {
  const isTable = (file: ArchiveFile | undefined): boolean => file?.content === "table";
  const base: ArchiveFile | undefined = archive.files.findLast(
    (file: ArchiveFile): boolean => isTable(file) && file.time + 60 <= since,
  );
  const updates: Set<ArchiveFile> = new Set(archive.updatesBetween(base?.time ?? 0, until));
  const files: ArchiveFile[] = archive.files.filter(
    (file: ArchiveFile): boolean =>
      updates.has(file) || (isTable(file) && file.time >= (base?.time ?? 0) && file.time <= until),
  );
  const first: ArchiveFile | undefined = files.find(isTable);
  // Between two tables there may be no updates to go by. A file of them may outlast several tables.
  const firstUpdates: ArchiveFile | undefined = files.find(
    (file: ArchiveFile): boolean => !isTable(file),
  );
  return files.filter(
    (file: ArchiveFile): boolean =>
      !isTable(file) ||
      file === first ||
      file.time < (firstUpdates?.time ?? Number.POSITIVE_INFINITY),
  );
}

async function* eventsOf(
  folder: string,
  target: string,
  options: HistoryOptions,
): AsyncGenerator<HistoryEvent> {
  const test: PrefixTest = PrefixTest.of(target);
  const since: number = options.since === undefined ? 0 : readTime(options.since);
  const until: number =
    options.until === undefined ? Number.POSITIVE_INFINITY : readTime(options.until);
  const archive: Archive = await Archive.open(folder, options);
  const chronicle: Chronicle = new Chronicle(archive, test, since);
  let hasUpdates = false;
  for (const file of filesFor(archive, since, until)) {
    const table: MrtChange[] = [];
    for await (const batch of archive.read(file, test.wants)) {
      for (const record of batch) {
        if (file.content === "table" && !("kind" in record)) table.push(record);
        else if (record.time <= until) chronicle.follow(record);
      }
      yield* chronicle.events.splice(0);
    }
    hasUpdates ||= file.content === "updates";
    if (file.content === "updates") continue;
    const time: number = (await firstRecord(file.path))?.time ?? file.time;
    if (time <= until) chronicle.compare(table, time, !hasUpdates);
    yield* chronicle.events.splice(0);
  }
}

/**
 * Who announced, changed and withdrew a prefix, or the prefixes that hold an address, oldest first.
 * Throws a `ValueError` or a `Failure`.
 */
export async function* historyOf(
  folder: string,
  target: string,
  options: HistoryOptions = {},
): AsyncGenerator<HistoryEvent> {
  const { limit } = options;
  const last: HistoryEvent[] = [];
  for await (const event of eventsOf(folder, target, options)) {
    if (limit === undefined) yield event;
    else if (last.push(event) > limit) last.shift();
  }
  yield* last;
}
