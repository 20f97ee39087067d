// Captures and raw streams, read a piece at a time.

import { ValueError } from "@polybgp/core";
import { CaptureFile, isCapture } from "../capture/file.js";
import { otherFormat } from "../input/formats.js";
import { counted } from "../words.js";
import { CaptureDecoder } from "./capture.js";
import { type Carried, carriedBy } from "./carried.js";
import { Framer } from "./framer.js";
import { BGP_FRAMING } from "./frames.js";
import { remark } from "./remark.js";
import type { Decoded, DecodeOptions } from "./types.js";

/** How much of a file is read at a time. */
const PIECE: number = 2 ** 16;

/** Decodes one input that comes in pieces. */
export interface Decoder {
  read(piece: Uint8Array): Iterable<Decoded>;
  finish(): Iterable<Decoded>;
}

function captureDecoder(start: Uint8Array, options: DecodeOptions): Decoder {
  const file: CaptureFile = new CaptureFile(start);
  const decoder: CaptureDecoder = new CaptureDecoder(options);
  return {
    read: (piece: Uint8Array): Iterable<Decoded> => decoder.read(file.read(piece)),
    *finish(): Generator<Decoded> {
      yield* decoder.finish();
      if (file.damage) yield remark(file.damage, true);
    },
  };
}

/** Messages end to end. Unless `fromStart`, whatever stands before the first is skipped. */
export function streamDecoder({ framing, reader }: Carried, fromStart: boolean): Decoder {
  const framer: Framer<undefined> = new Framer(fromStart);
  function* messages(final: boolean): Generator<Decoded> {
    for (const { octets, lacks } of framer.cut(framing, final)) {
      yield lacks === "start"
        ? remark(`skipped ${counted(octets.length, "octet")} before the start of a message`)
        : reader.read(octets);
    }
  }
  return {
    read(piece: Uint8Array): Iterable<Decoded> {
      framer.add(piece, undefined);
      return messages(false);
    },
    finish: (): Iterable<Decoded> => messages(true),
  };
}

/**
 * The decoder for octets that start like this, if there is one. Throws a `ValueError`. What stands
 * before the first message is a bad one in a file, but in a paste only what was copied along.
 */
export function decoderFor(
  start: Uint8Array,
  options: DecodeOptions,
  pasted = false,
): Decoder | undefined {
  if (isCapture(start)) return captureDecoder(start, options);
  const format: string | undefined = otherFormat(start);
  if (format) throw new ValueError(`the input is ${format}`);
  // A header that is only partly right is a bad message, and no sign of another format.
  const expected: boolean =
    (start[0] === 0xff && start[1] === 0xff) ||
    (BGP_FRAMING.claimedLength(start, 0) !== undefined && hasLikelyHeader(start));
  const carried: Carried | undefined = carriedBy(start, options, { expected });
  return (
    carried && streamDecoder(carried, (expected || !pasted) && carried.framing === BGP_FRAMING)
  );
}

/** Whether the Length of a header with a bad Marker leads to the end, or to another message. */
function hasLikelyHeader(octets: Uint8Array): boolean {
  const end: number = BGP_FRAMING.claimedLength(octets, 0) ?? 0;
  return end === octets.length || BGP_FRAMING.begins(octets.subarray(end));
}

/** Reads octets that are all there. */
export function* decodeWhole(decoder: Decoder, octets: Uint8Array): Generator<Decoded> {
  for (let at = 0; at < octets.length; at += PIECE) {
    yield* decoder.read(octets.subarray(at, at + PIECE));
  }
  yield* decoder.finish();
}
