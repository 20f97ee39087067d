/// <reference path="./bzip2-blocks.d.ts" />

import { OctetWriter } from "@polybgp/core";
import { toHex, uint32At } from "@polybgp/core/toolkit";
import blocks from "unbzip2-stream/lib/bzip2.js";
import { MrtError } from "../errors.js";
import type { Backlog } from "./backlog.js";

// A block is decoded in one go. It has 900,000 symbols of 20 bits at most, and their tables.
const MAX_BLOCK: number = 2_400_000;

/** Whether a bzip2 stream starts here. "BZh" alone is also an MRT timestamp of April 2005. */
export function isBzip2(octets: Uint8Array): boolean {
  return /^425a683[1-9](314159265359|177245385090)/.test(toHex(octets.subarray(0, 10)));
}

/** The content of one stream, in blocks that are valid until the next is taken. */
export async function* bunzip2(input: Backlog): AsyncGenerator<Uint8Array> {
  let octets: Uint8Array = input.octets;
  let position = 0;
  const bits = (count: number | null): number => {
    const start: number = position;
    position += count ?? -start & 7;
    if (position > octets.length * 8) {
      throw octets.length < MAX_BLOCK
        ? new MrtError("truncated", "the file is truncated: its bzip2 stream ends early")
        : corrupt();
    }
    if (count === 1) return (octets[start >> 3] >> (~start & 7)) & 1;
    const skipped: number = start & 7;
    const word: number =
      (uint32At(octets, start >> 3) << skipped) | (octets[(start >> 3) + 4] >> (8 - skipped));
    return count ? word >>> (32 - count) : 0;
  };
  const out: OctetWriter = new OctetWriter();
  const write = (octet: number): unknown => out.uint8(octet);
  const work: Int32Array = new Int32Array(blocks.header(bits) * 100_000);
  for (let checksum: number | null = 0; checksum !== null; ) {
    await input.fill(MAX_BLOCK);
    octets = input.octets;
    try {
      checksum = blocks.decompress(bits, write, work, work.length, checksum);
    } catch (error: unknown) {
      // The library's own messages name no cause.
      throw error instanceof MrtError ? error : corrupt();
    }
    input.drop(position >> 3);
    position &= 7;
    yield out.view();
    out.reset();
  }
}

function corrupt(): MrtError {
  return new MrtError("corrupt", "the bzip2 data is corrupt");
}
