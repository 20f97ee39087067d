import { statSync } from "node:fs";
import { Failure } from "@polybgp/daemon/failure";
import { gunzipFor } from "@polybgp/daemon/mrt/gunzip";
import { MrtError, type ReadOptions } from "@polybgp/mrt";
import { note } from "../../output/print.js";
import { counted } from "../../views/words.js";
import { chunksOf, nameOf } from "../decode/input.js";
import type { Progress } from "./progress.js";

const MAX_WARNINGS: number = 10;

/** The size of a file, or 0 if that is not known. Reading it will tell what is wrong with it. */
function sizeOf(file: string): number {
  try {
    return file === "-" ? 0 : statSync(file).size;
  } catch {
    return 0;
  }
}

/** An MRT file, or standard input, that a command reads. */
export class Source {
  readonly name: string;
  readonly options: ReadOptions;
  private readonly file: string;
  private readonly progress: Progress;
  /** How many sound records were of no use, by what they hold. */
  private readonly ignored: Map<string, number> = new Map();
  private skipped = 0;

  constructor(file: string, progress: Progress) {
    this.name = nameOf(file);
    this.file = file;
    this.progress = progress;
    this.options = {
      gunzip: file === "-" ? undefined : gunzipFor(file),
      onMalformed: (error: MrtError): void => this.skip(error.message),
      onIgnored: (what: string): void => this.ignore(what),
    };
  }

  /** Its octets. Throws a `Failure`. */
  async *chunks(): AsyncGenerator<Uint8Array> {
    const size: number = sizeOf(this.file);
    let read = 0;
    const describe = (): string =>
      `read ${(read / 1e6).toFixed(1)} MB${size > 0 ? ` (${Math.floor((100 * read) / size)}%)` : ""}`;
    for await (const chunk of chunksOf(this.file)) {
      read += chunk.length;
      this.progress.show(describe);
      yield chunk;
    }
  }

  /** Reports a part of the file that is left out. */
  skip(cause: string): void {
    if (++this.skipped > MAX_WARNINGS) return;
    this.progress.clear();
    note(`polybgp: ${this.name}: skipped: ${cause}`);
  }

  /** Runs the work that reads it. Throws a `Failure` afterwards unless all of it could be read. */
  async use(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error: unknown) {
      if (this.skipped > 0) note(`polybgp: ${this.skippedInWords()}`);
      throw error instanceof MrtError ? new Failure(`${this.name}: ${error.message}`) : error;
    } finally {
      this.progress.clear();
      for (const [what, count] of this.ignored) {
        note(`polybgp: ${this.name}: passed over ${counted(count, "record")} with ${what}`);
      }
    }
    if (this.skipped > 0) throw new Failure(this.skippedInWords());
  }

  private skippedInWords(): string {
    return `${this.name}: records or table entries skipped: ${this.skipped}`;
  }

  private ignore(what: string): void {
    const kind: string =
      this.ignored.has(what) || this.ignored.size < MAX_WARNINGS ? what : "other content";
    this.ignored.set(kind, (this.ignored.get(kind) ?? 0) + 1);
  }
}
