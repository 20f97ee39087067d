import { createReadStream, type Dirent } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import {
  type MrtChange,
  MrtError,
  type MrtPeer,
  type MrtRecord,
  OWN_ADDRESS,
  readRecords,
  readTimeline,
  type StateRecord,
  type TimelineOptions,
} from "@polybgp/mrt";
import { causeOf, codeOf, Failure } from "../../failure.js";
import { type ArchiveName, parseName } from "../archive-names.js";
import { gunzipFor } from "../gunzip.js";
import { State } from "../states.js";

/** The archives have a folder for each collector, month and content. */
const MAX_DEPTH = 4;

/** A peer by the name that the daemon has for it. */
export interface NamedPeer extends MrtPeer {
  readonly name: string;
}

/** How to read an archive. */
export interface ArchiveOptions {
  /** Without its name here, a peer goes by its address. */
  readonly peers?: readonly NamedPeer[];
  /** Told of whatever could not be read. The rest still is. */
  readonly warn?: (message: string) => void;
  readonly signal?: AbortSignal;
}

/** One file of an archive. */
export interface ArchiveFile extends ArchiveName {
  readonly path: string;
}

/** What tells one peer from another in a file. */
export function keyOfPeer({ address, as }: MrtPeer): string {
  return `${address} ${as}`;
}

/** Whether a change of state leaves none of the routes that the peer had sent. */
export function endsRoutes({ oldState, newState }: StateRecord): boolean {
  return (oldState === State.ESTABLISHED) !== (newState === State.ESTABLISHED);
}

/** The first record of a file, if it is MRT. */
export async function firstRecord(path: string): Promise<MrtRecord | undefined> {
  try {
    for await (const record of readRecords(createReadStream(path))) return record;
  } catch (error: unknown) {
    if (!(error instanceof MrtError) && !codeOf(error)) throw error;
  }
  return undefined;
}

/** A folder of MRT files: a daemon's log, or part of a public archive. */
export class Archive {
  /** In the order of their times, and a table before the updates of its minute. */
  readonly files: ArchiveFile[] = [];
  private readonly options: ArchiveOptions;
  private readonly names: Map<string, string> = new Map();
  private strangers = 0;

  /** Throws a `Failure` unless the folder has an MRT file. */
  static async open(folder: string, options: ArchiveOptions): Promise<Archive> {
    const archive: Archive = new Archive(options);
    await archive.scan(folder, 1).catch((error: unknown): never => {
      throw new Failure(`cannot read ${folder}: ${causeOf(error)}`);
    });
    if (archive.files.length === 0) throw new Failure(`${folder} has no MRT files`);
    if (archive.strangers > 0)
      options.warn?.(
        `${folder}: files that are not MRT, and were passed over: ${archive.strangers}`,
      );
    archive.files.sort(
      (a: ArchiveFile, b: ArchiveFile): number =>
        a.time - b.time || a.content.localeCompare(b.content) || a.rank - b.rank,
    );
    return archive;
  }

  private constructor(options: ArchiveOptions) {
    this.options = options;
    for (const { name, address, as } of options.peers ?? []) {
      const key: string = keyOfPeer({ address: address.split("%")[0], as });
      // A file cannot tell two peers with one address and one AS apart.
      this.names.set(key, this.names.has(key) ? address : name);
    }
  }

  /** What a peer of the files is called. */
  nameOf(peer: MrtPeer): string {
    return peer.address === OWN_ADDRESS
      ? "local"
      : (this.names.get(keyOfPeer(peer)) ?? peer.address);
  }

  /** The files of updates that may have records of a span of time. */
  updatesBetween(since: number, until: number): ArchiveFile[] {
    const all: ArchiveFile[] = this.files.filter(
      ({ content }: ArchiveFile): boolean => content === "updates",
    );
    // A file ends when the next one begins, which is within the minute of that one's name.
    const from: number =
      all.findLast(({ time }: ArchiveFile): boolean => time + 60 <= since)?.time ?? 0;
    return all.filter(({ time }: ArchiveFile): boolean => time >= from && time <= until);
  }

  /** A file's routes and states, with a pause for other work after each batch. */
  async *read(
    { path }: ArchiveFile,
    wants: TimelineOptions["wants"],
  ): AsyncGenerator<(MrtChange | StateRecord)[]> {
    const { warn, signal } = this.options;
    let malformed = 0;
    const onMalformed = (): unknown => malformed++;
    // One piece of the file may come to many batches, of which `wants` can leave nothing.
    const input: AsyncIterable<Uint8Array> = createReadStream(path, {
      signal,
      highWaterMark: 1 << 15,
    });
    try {
      for await (const batch of readTimeline(input, {
        gunzip: gunzipFor(path),
        onMalformed,
        wants,
      })) {
        yield batch;
        await setImmediate();
      }
    } catch (error: unknown) {
      signal?.throwIfAborted();
      if (!(error instanceof MrtError) && !codeOf(error)) throw error;
      warn?.(`${path}: ${causeOf(error)}`);
    } finally {
      if (malformed > 0) warn?.(`${path}: records or table entries skipped: ${malformed}`);
    }
  }

  private async scan(folder: string, depth: number): Promise<void> {
    const entries: Dirent[] = await readdir(folder, { withFileTypes: true });
    for (const entry of entries) {
      if (entry.name.startsWith(".")) continue;
      const path: string = join(folder, entry.name);
      const kind: Pick<Dirent, "isFile" | "isDirectory"> | undefined = entry.isSymbolicLink()
        ? await stat(path).catch((): undefined => undefined)
        : entry;
      if (kind?.isDirectory() && depth < MAX_DEPTH) {
        await this.scan(path, depth + 1);
        continue;
      }
      const name: ArchiveName | undefined = kind?.isFile()
        ? (parseName(entry.name) ?? (await this.judge(path)))
        : undefined;
      if (name) this.files.push({ ...name, path });
      else this.strangers++;
    }
  }

  /** What a file's name would tell, from its first record. */
  private async judge(path: string): Promise<ArchiveName | undefined> {
    const record: MrtRecord | undefined = await firstRecord(path);
    if (!record || record.kind === "other") return undefined;
    const { kind, time } = record;
    const isTable: boolean = kind === "peer-index" || kind === "rib";
    return { content: isTable ? "table" : "updates", time: time - (time % 60), rank: time % 60 };
  }
}
