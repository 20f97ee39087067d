import { type FileHandle, open, rm } from "node:fs/promises";
import { promisify } from "node:util";
import { constants, gzip } from "node:zlib";
import { OctetWriter } from "@polybgp/core";
import { now } from "../table-dump.js";
import type { LogFolder } from "./folder.js";

/** Records are written once there are this many octets of them, or after this long. */
const PIECE_LENGTH: number = 256 * 1024;
const DELAY_MS = 100;
/** Past this many octets that wait for the disk, records are dropped. */
const MAX_BACKLOG: number = 32 * 1024 * 1024;

const compress: (octets: Uint8Array, options: object) => Promise<Buffer> = promisify(gzip);

/** Who hears how the writing goes. */
export interface WriteWatcher {
  wrote(changes: number): void;
  lost(changes: number, cause: unknown): void;
}

interface OpenFile {
  readonly path: string;
  readonly handle: FileHandle;
  /** The start of the period that it covers. */
  readonly period: number;
  size: number;
}

/**
 * The files of updates. Each piece is a gzip member of its own, and is added whole or not at all,
 * so even the file in use can be read to its end, whatever happens to the disk or the daemon.
 */
export class UpdateFiles {
  private readonly folder: LogFolder;
  private readonly span: number;
  private readonly watcher: WriteWatcher;
  private readonly started: number = now();
  private readonly out: OctetWriter = new OctetWriter();
  /** How many changes `out` holds, and of which period they are. */
  private changes = 0;
  private period = 0;
  private backlog = 0;
  private timer: NodeJS.Timeout | undefined;
  private file: OpenFile | undefined;
  /** The pieces are written in turn. */
  private writing: Promise<void> = Promise.resolve();

  constructor(folder: LogFolder, span: number, watcher: WriteWatcher) {
    this.folder = folder;
    this.span = span;
    this.watcher = watcher;
  }

  /** The file that is being written. */
  get path(): string | undefined {
    return this.file?.path;
  }

  /** Where the records of one change at a time are to be appended. */
  at(time: number): OctetWriter {
    const period: number = time - (time % this.span);
    if (period !== this.period || this.out.length >= PIECE_LENGTH) this.flush();
    this.period = period;
    this.changes++;
    this.timer ??= setTimeout((): void => this.flush(), DELAY_MS);
    return this.out;
  }

  /** Syncs and closes the file if its period is over, or in any case. */
  finish(which: "past" | "any"): Promise<void> {
    if (which === "past" && !(this.file && this.file.period + this.span <= now()))
      return Promise.resolve();
    this.flush();
    this.writing = this.writing
      .then(async (): Promise<void> => {
        if (which === "any" || (this.file && this.file.period + this.span <= now()))
          await this.close();
      })
      .catch((error: unknown): void => this.watcher.lost(0, error));
    return this.writing;
  }

  private flush(): void {
    const { changes, period, watcher } = this;
    clearTimeout(this.timer);
    [this.timer, this.changes] = [undefined, 0];
    if (this.out.length === 0) return;
    if (this.backlog > MAX_BACKLOG) {
      this.out.reset();
      watcher.lost(changes, new Error("the disk does not keep up"));
      return;
    }
    const piece: Uint8Array = this.out.take();
    this.backlog += piece.length;
    // In one chunk, it is all done in another thread without a turn of this one between.
    const options: object = { level: constants.Z_BEST_SPEED, chunkSize: piece.length + 1024 };
    const member: Promise<Buffer> = compress(piece, options);
    member.catch((): void => {});
    this.writing = this.writing
      .then(async (): Promise<void> => this.append(await member, period))
      .then(
        (): void => watcher.wrote(changes),
        (error: unknown): void => watcher.lost(changes, error),
      )
      .finally((): void => {
        this.backlog -= piece.length;
      });
  }

  private async append(member: Buffer, period: number): Promise<void> {
    if (this.file?.period !== period) await this.close();
    this.file ??= await this.create(period);
    const { file } = this;
    try {
      await file.handle.appendFile(member);
      file.size += member.length;
    } catch (error: unknown) {
      // What follows a torn member could not be read, so a file that cannot be cut back is ended.
      await file.handle.truncate(file.size).catch((): Promise<void> => this.close());
      if (file.size === 0) await this.close();
      throw error;
    }
  }

  private async create(period: number): Promise<OpenFile> {
    const path: string = await this.folder.newPath("updates", Math.max(period, this.started));
    return { path, handle: await open(path, "ax"), period, size: 0 };
  }

  private async close(): Promise<void> {
    const { file } = this;
    this.file = undefined;
    if (!file) return;
    await file.handle.sync().finally((): Promise<void> => file.handle.close());
    if (file.size === 0) await rm(file.path, { force: true });
  }
}
