// DecompressionStream would lose the octets before a cut, and refuses a second member.

import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  ZStream,
  zlibInflate,
  zlibInflateInit2,
} from "pako";
import { MrtError } from "../errors.js";
import type { Backlog } from "./backlog.js";

// zlib's way to ask for the gzip wrapper and a window of 2 ** 15 octets.
const GZIP_WINDOW: number = 16 + 15;
const OUTPUT_SIZE: number = 64 * 1024;

/** Whether a gzip member starts here (RFC 1952 §2.3.1). */
export function isGzip(octets: Uint8Array): boolean {
  return octets[0] === 0x1f && octets[1] === 0x8b && octets[2] === 8;
}

/** The content of one member, in pieces that are valid until the next is taken. */
export async function* gunzip(input: Backlog): AsyncGenerator<Uint8Array> {
  const stream: ZStream = new ZStream();
  zlibInflateInit2(stream, GZIP_WINDOW);
  stream.output = new Uint8Array(OUTPUT_SIZE);
  for (let status: number = Z_OK; status !== Z_STREAM_END; ) {
    await input.fill(1);
    stream.input = input.octets;
    stream.avail_in = input.octets.length;
    stream.avail_out = OUTPUT_SIZE;
    stream.next_in = 0;
    stream.next_out = 0;
    status = zlibInflate(stream, Z_NO_FLUSH);
    input.drop(stream.next_in);
    yield stream.output.subarray(0, stream.next_out);
    if (status === Z_BUF_ERROR) {
      throw new MrtError("truncated", "the file is truncated: its gzip stream ends early");
    }
    if (status !== Z_OK && status !== Z_STREAM_END) {
      throw new MrtError("corrupt", `the gzip data is corrupt: ${stream.msg}`);
    }
  }
}
