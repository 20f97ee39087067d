import { createReadStream, statSync } from "node:fs";
import { createGunzip, type Gunzip } from "node:zlib";
import { decompress, MrtError, type ReadOptions } from "@polybgp/mrt";
import { codeOf } from "../failure.js";

const OUTPUT_SIZE: number = 512 * 1024;

/** What one piece of input came to. */
interface Outcome {
  readonly output: Uint8Array[];
  readonly error: MrtError | undefined;
}

/** Gives zlib a piece at a time. In a pipeline, an error would discard the output before it. */
class Inflater {
  private readonly zlib: Gunzip = createGunzip({ chunkSize: OUTPUT_SIZE });
  private readonly output: Uint8Array[] = [];
  private given = 0;
  private settle: (error?: MrtError) => void = (): void => {};

  constructor() {
    this.zlib.on("data", (chunk: Uint8Array): unknown => this.output.push(chunk));
    this.zlib.on("error", (error: Error): void =>
      this.settle(
        codeOf(error) === "Z_BUF_ERROR"
          ? new MrtError("truncated", "the file is truncated: its gzip stream ends early")
          : new MrtError("corrupt", `the gzip data is corrupt: ${error.message}`),
      ),
    );
  }

  inflate(piece: Uint8Array): Promise<Outcome> {
    const check = (): void => {
      // zlib stops for good at a zero between members. Only padding may follow.
      const unread: Uint8Array = piece.subarray(
        piece.length - (this.given - this.zlib.bytesWritten),
      );
      const lost: boolean = unread.some((octet: number): boolean => octet !== 0);
      this.settle(lost ? new MrtError("corrupt", "other data follows the gzip stream") : undefined);
    };
    const stopped: boolean = this.given > this.zlib.bytesWritten;
    this.given = this.zlib.bytesWritten + piece.length;
    return this.outcome((): unknown => (stopped ? check() : this.zlib.write(piece, check)));
  }

  finish(): Promise<Outcome> {
    return this.outcome((): unknown =>
      this.zlib.closed || this.zlib.readableEnded
        ? this.settle()
        : this.zlib.once("end", (): void => this.settle()).end(),
    );
  }

  close(): void {
    this.zlib.destroy();
  }

  private outcome(start: () => unknown): Promise<Outcome> {
    return new Promise((resolve: (outcome: Outcome) => void): void => {
      this.settle = (error?: MrtError): void => resolve({ output: this.output.splice(0), error });
      start();
    });
  }
}

/** Node's gzip decoder, which works on the next piece in another thread while we read this one. */
async function* inflate(compressed: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const inflater: Inflater = new Inflater();
  let pending: Promise<Outcome> = Promise.resolve({ output: [], error: undefined });
  async function* advance(next?: () => Promise<Outcome>): AsyncGenerator<Uint8Array> {
    const { output, error } = await pending;
    if (next && !error) pending = next();
    yield* output;
    if (error) throw error;
  }
  try {
    for await (const piece of compressed)
      yield* advance((): Promise<Outcome> => inflater.inflate(piece));
    yield* advance((): Promise<Outcome> => inflater.finish());
    yield* advance();
  } finally {
    inflater.close();
  }
}

/** zlib drops what it has inflated just before a fault, so the portable decoder reads up to that. */
async function* inflateFile(
  file: string,
  compressed: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  let given = 0;
  try {
    for await (const piece of inflate(compressed)) {
      given += piece.length;
      yield piece;
    }
  } catch (error: unknown) {
    if (!(error instanceof MrtError) || error.fault !== "corrupt") throw error;
    for await (const piece of decompress(createReadStream(file), {})) {
      if (given < piece.length) yield piece.subarray(given);
      given = Math.max(0, given - piece.length);
    }
  }
}

/** A faster gzip decoder for a file, if that is one which can be read twice. */
export function gunzipFor(file: string): ReadOptions["gunzip"] {
  try {
    return statSync(file).isFile() ? inflateFile.bind(undefined, file) : undefined;
  } catch {
    // Whoever opens it reports that.
    return undefined;
  }
}
