import { MrtError } from "../errors.js";
import type { MrtInput, ReadOptions } from "../types.js";
import { Backlog } from "./backlog.js";
import { bunzip2, isBzip2 } from "./bzip2.js";
import { gunzip, isGzip } from "./gzip.js";

const SIGNATURE_LENGTH: number = 10;

/** Whether another stream follows. Zeros between streams are padding, as for gzip(1). */
async function continues(input: Backlog): Promise<boolean> {
  while (await input.fill(1)) {
    const start: number = input.octets.findIndex((octet: number): boolean => octet !== 0);
    input.drop(start < 0 ? input.octets.length : start);
    if (start >= 0) return true;
  }
  return false;
}

async function* compressedStreams(input: Backlog): AsyncGenerator<Uint8Array> {
  do {
    const whole: boolean = await input.fill(SIGNATURE_LENGTH);
    if (isGzip(input.octets)) yield* gunzip(input);
    else if (isBzip2(input.octets)) yield* bunzip2(input);
    else if (whole) throw new MrtError("corrupt", "other data follows the compressed stream");
    else throw new MrtError("truncated", "the file is truncated: its last stream ends early");
  } while (await continues(input));
}

/** The content of a file whose compression, if any, is told by its first octets. */
export async function* decompress(
  source: MrtInput,
  options: ReadOptions,
): AsyncGenerator<Uint8Array> {
  const input: Backlog = new Backlog(source);
  try {
    await input.fill(SIGNATURE_LENGTH);
    if (isGzip(input.octets)) yield* options.gunzip?.(input.rest()) ?? compressedStreams(input);
    else yield* isBzip2(input.octets) ? compressedStreams(input) : input.rest();
  } finally {
    await input.close();
  }
}
