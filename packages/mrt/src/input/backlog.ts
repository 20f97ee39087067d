import { ValueError } from "@polybgp/core";
import { concat, NO_OCTETS } from "@polybgp/core/toolkit";
import type { MrtInput } from "../types.js";

// Larger pieces are cut to this size, which bounds the records that are parsed at once.
const PIECE: number = 64 * 1024;

function misfit(value: unknown, isPiece: boolean): ValueError {
  const wanted = "the input must be a Uint8Array, or an iterable or stream of them";
  if (typeof value === "string" || value instanceof URL) {
    return new ValueError(
      isPiece
        ? `${wanted}, and this one gives text; open it without an encoding`
        : `${wanted}, and not text; to read a file, pass createReadStream(name)`,
    );
  }
  const type: string = Object(value) === value ? Object(value).constructor?.name : typeof value;
  return new ValueError(`${wanted}; ${isPiece ? "it has an item" : "it is"} of the type ${type}`);
}

async function* piecesOf(input: MrtInput): AsyncGenerator<Uint8Array> {
  const isStream: boolean =
    typeof input === "object" &&
    !ArrayBuffer.isView(input) &&
    (Symbol.asyncIterator in Object(input) || Symbol.iterator in Object(input));
  for await (const chunk of (isStream ? input : [input]) as AsyncIterable<Uint8Array>) {
    if (!ArrayBuffer.isView(chunk) || chunk.BYTES_PER_ELEMENT !== 1) throw misfit(chunk, isStream);
    // A plain copy: the source may reuse its memory, and a subclass makes every view slower.
    for (let at = 0; at < chunk.length; at += PIECE) {
      yield new Uint8Array(chunk.subarray(at, at + PIECE));
    }
  }
}

/** The octets that have been read from a stream and not yet used. */
export class Backlog {
  octets: Uint8Array = NO_OCTETS;
  private readonly pieces: AsyncGenerator<Uint8Array>;

  constructor(input: MrtInput) {
    this.pieces = piecesOf(input);
  }

  /** Reads on until `length` octets wait. False if the stream ends before that. */
  async fill(length: number): Promise<boolean> {
    let parts: Uint8Array[] = this.octets.length > 0 ? [this.octets] : [];
    for (let held: number = this.octets.length; held < length; ) {
      const { done, value } = await this.pieces.next();
      if (done) break;
      held += value.length;
      // A call takes only so many arguments.
      if (parts.push(value) > 4096) parts = [concat(...parts)];
    }
    this.octets = parts.length === 1 ? parts[0] : concat(...parts);
    return this.octets.length >= length;
  }

  drop(length: number): void {
    this.octets = this.octets.subarray(length);
  }

  /** Takes all that waits and all that follows. */
  async *rest(): AsyncGenerator<Uint8Array> {
    while (await this.fill(1)) {
      const { octets } = this;
      this.octets = NO_OCTETS;
      yield octets;
    }
  }

  /** Lets go of the stream, wherever it stands. */
  async close(): Promise<void> {
    await this.pieces.return(undefined);
  }
}
