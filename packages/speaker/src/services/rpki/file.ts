import { createReadStream, type Stats } from "node:fs";
import { stat } from "node:fs/promises";
import { JsonReader } from "@polybgp/rpki";
import type { Context } from "../../context.js";
import { messageOf } from "../../errors.js";
import { NO_RECORDS, RecordSource } from "./source.js";
import type { RpkiSourceStatus } from "./status.js";

/** The seconds between two looks at the file. */
const POLL_INTERVAL = 1;
/** A piece of the file that takes a few milliseconds to read. */
const PIECE_SIZE: number = 64 * 1024;

/** A validator's JSON file. While it is missing or damaged, its last good records stay. */
export class RecordFile extends RecordSource {
  private state: RpkiSourceStatus["state"] = "syncing";
  /** What the file looked like when it was last read, so that a bad one is not read again. */
  private stamp: string | undefined;
  private writtenAt: number | undefined;
  private cancel: (() => void) | undefined;
  private readonly stopping: AbortController = new AbortController();

  constructor(context: Context, path: string, onChange: () => void) {
    super(context, "file", path, onChange);
  }

  start(): Promise<void> {
    return this.poll();
  }

  stop(): void {
    this.stopping.abort();
    this.cancel?.();
  }

  protected progress(): Pick<RpkiSourceStatus, "state" | "age"> {
    const { state, writtenAt } = this;
    if (writtenAt === undefined) return { state };
    return { state, age: Math.max(0, Math.floor((Date.now() - writtenAt) / 1000)) };
  }

  private async poll(): Promise<void> {
    const { signal } = this.stopping;
    let stamp: string | undefined;
    try {
      const stats: Stats = await stat(this.name);
      // Reading a pipe or a device might never end.
      if (!stats.isFile()) throw new Error("it is not a regular file");
      stamp = [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();
      if (stamp !== this.stamp) await this.read(stats);
    } catch (error: unknown) {
      this.state = "down";
      if (!signal.aborted) this.complain(messageOf(error));
    }
    this.stamp = stamp;
    if (!signal.aborted)
      this.cancel = this.context.clock.after(POLL_INTERVAL, (): void => void this.poll());
  }

  private async read({ mtimeMs }: Stats): Promise<void> {
    const { signal } = this.stopping;
    const reader: JsonReader = new JsonReader();
    this.state = "syncing";
    const options = { encoding: "utf8", highWaterMark: PIECE_SIZE, signal } as const;
    for await (const piece of createReadStream(this.name, options)) reader.write(piece);
    const { records } = await this.context.scheduler.complete(NO_RECORDS.apply(reader.end()));
    signal.throwIfAborted();
    this.state = "ready";
    this.writtenAt = mtimeMs;
    this.succeed(records);
  }
}
