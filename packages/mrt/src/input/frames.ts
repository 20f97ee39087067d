import { uint16At, uint32At } from "@polybgp/core/toolkit";
import { MAX_RECORD_LENGTH, MRT_HEADER_LENGTH } from "../codes.js";
import { MrtError } from "../errors.js";
import type { MrtInput, ReadOptions } from "../types.js";
import { Backlog } from "./backlog.js";
import { decompress } from "./decompress.js";

// RFC 6396 §5.3.
const HIGHEST_TYPE: number = 49;

/** One record, unread: its place among `octets`, and in the file. */
export interface Frame {
  readonly octets: Uint8Array;
  readonly start: number;
  readonly end: number;
  /** From the start of the uncompressed file. */
  readonly offset: number;
}

/** The length of the record at `start`, or of its header until that is whole. */
function recordLength(octets: Uint8Array, start: number): number {
  if (octets.length - start < MRT_HEADER_LENGTH) return MRT_HEADER_LENGTH;
  return MRT_HEADER_LENGTH + uint32At(octets, start + 8);
}

function isTooLarge(length: number): boolean {
  return length - MRT_HEADER_LENGTH > MAX_RECORD_LENGTH;
}

/** Waits until the record at the front is whole. False at the end of the file. */
async function awaitRecord(input: Backlog, offset: number): Promise<boolean> {
  await input.fill(MRT_HEADER_LENGTH);
  if (input.octets.length === 0) return false;
  if (offset === 0 && uint16At(input.octets, 4) > HIGHEST_TYPE) {
    throw new MrtError("not-mrt", "this is not an MRT file, plain or in gzip or bzip2");
  }
  const length: number = recordLength(input.octets, 0);
  if (isTooLarge(length)) {
    const claim: string = `the record at octet ${offset} claims ${length - MRT_HEADER_LENGTH} octets`;
    throw new MrtError("too-large", `${claim}; the limit is ${MAX_RECORD_LENGTH}`);
  }
  if (await input.fill(length)) return true;
  const cause: string = `it ends ${input.octets.length} octets into the record at octet ${offset}`;
  throw new MrtError("truncated", `the file is truncated: ${cause}`);
}

/** The whole records of a file, as many at a time as have arrived. Throws an `MrtError`. */
export async function* readFrames(source: MrtInput, options: ReadOptions): AsyncGenerator<Frame[]> {
  const input: Backlog = new Backlog(decompress(source, options));
  try {
    for (let offset = 0; await awaitRecord(input, offset); ) {
      const { octets } = input;
      const frames: Frame[] = [];
      let start = 0;
      for (;;) {
        const length: number = recordLength(octets, start);
        if (start + length > octets.length) break;
        frames.push({ octets, start, end: start + length, offset: offset + start });
        start += length;
      }
      input.drop(start);
      offset += start;
      yield frames;
    }
  } finally {
    await input.close();
  }
}
