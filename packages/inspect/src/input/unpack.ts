import { uint32At } from "@polybgp/core/toolkit";
import { decompress, MrtError, type MrtInput } from "@polybgp/mrt";
import { Decompress } from "fzstd";
import { OctetQueue } from "./octet-queue.js";

const ZSTD_MAGIC = 0x28b52ffd;
/** Four octets of zstd can stand for 128 KiB, and the library gives all that a piece holds at once. */
const ZSTD_PIECE = 1024;

/** Takes a piece, or none at the end, and gives its content. Throws after what came before damage. */
function zstdDecoder(): (piece?: Uint8Array) => Generator<Uint8Array> {
  const output: Uint8Array[] = [];
  const stream: Decompress = new Decompress((block: Uint8Array): unknown => output.push(block));
  return function* (piece?: Uint8Array): Generator<Uint8Array> {
    let damage: MrtError | undefined;
    try {
      stream.push(piece ?? new Uint8Array(0), piece === undefined);
    } catch {
      damage = piece
        ? new MrtError("corrupt", "the zstd data is corrupt")
        : new MrtError("truncated", "the file is truncated: its zstd stream ends early");
    }
    yield* output.splice(0);
    if (damage) throw damage;
  };
}

/** The content of a file, plain or in gzip, bzip2 or zstd. Throws an `MrtError` at any damage. */
export async function* unpack(input: MrtInput): AsyncGenerator<Uint8Array> {
  const queue: OctetQueue = new OctetQueue();
  let plain = false;
  let zstd: ReturnType<typeof zstdDecoder> | undefined;
  for await (const piece of decompress(input, {})) {
    if (plain) {
      yield piece;
      continue;
    }
    queue.add(piece);
    if (!zstd && queue.length < 4) continue;
    if (uint32At(queue.octets, 0) === ZSTD_MAGIC) zstd ??= zstdDecoder();
    plain = !zstd;
    if (!zstd) yield queue.take(queue.length);
    while (zstd && queue.length > 0) yield* zstd(queue.take(Math.min(queue.length, ZSTD_PIECE)));
  }
  yield* zstd ? zstd() : [queue.octets];
}
