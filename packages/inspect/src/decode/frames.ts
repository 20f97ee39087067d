// Cuts a stream into messages of either framing, and finds its feet again after a bad one.

import { bgp1 } from "@polybgp/bgp1";
import {
  HEADER_LENGTH,
  hasPlainMarker,
  lengthAt,
  MARKER_LENGTH,
  uint16At,
} from "@polybgp/core/toolkit";

/** A stretch of a stream that is, or should have been, one message. */
export interface Frame {
  readonly start: number;
  readonly end: number;
  /** The end of the message that it is part of, where the stream lacks that. */
  readonly lacks?: "start" | "end";
}

/** How the messages of one protocol are told apart in a stream. */
export interface Framing {
  begins(octets: Uint8Array): boolean;
  find(octets: Uint8Array, from: number, limit: number): number;
  claimedLength(octets: Uint8Array, at: number): number | undefined;
  frameAt(octets: Uint8Array, start: number): Frame;
}

/** The longest stretch that is given as one piece of a message, or of none. */
export const MAX_FRAME = 0xffff;

const SHORT_HEADER_LENGTH: number = 8;
const LAST_TYPE: number = 5;

/** BGP-1 has its Length where the later versions have more of their Marker. */
export function hasShortHeader(octets: Uint8Array, at = 0): boolean {
  return uint16At(octets, at) === 0xffff && octets[at + 2] <= bgp1.maxLength >> 8;
}

function hasLengthAndType(octets: Uint8Array, at: number): boolean {
  const type: number = octets[at + HEADER_LENGTH - 1];
  return lengthAt(octets, at) >= HEADER_LENGTH && type >= 1 && type <= LAST_TYPE;
}

/** Whether a message starts here beyond reasonable doubt. */
function startsMessage(octets: Uint8Array, at: number): boolean {
  if (hasShortHeader(octets, at)) {
    // Two octets of ones prove little, so the whole message must read.
    const length: number = uint16At(octets, at + 2);
    const fits: boolean = octets[at + 4] === bgp1.version && at + length <= octets.length;
    return fits && !bgp1.dissect(octets.subarray(at, at + length)).error;
  }
  // In a longer run of ones, the Marker is the last sixteen.
  const lastOfRun: boolean = octets[at + MARKER_LENGTH] !== 0xff;
  return lastOfRun && hasPlainMarker(octets, at) && hasLengthAndType(octets, at);
}

/** Where the next message starts, from `from` on; `limit` if none does before that. */
export function findMessage(octets: Uint8Array, from: number, limit: number): number {
  for (let at: number = from; at < limit; at++) {
    if (octets[at] === 0xff && startsMessage(octets, at)) return at;
  }
  return limit;
}

/** The length that the header here gives, if there is reason to believe it. */
function claimedLength(octets: Uint8Array, at: number): number | undefined {
  const short: boolean = hasShortHeader(octets, at);
  const least: number = short ? SHORT_HEADER_LENGTH : HEADER_LENGTH;
  if (at + least > octets.length) return octets[at] === 0xff ? least : undefined;
  const length: number = short ? uint16At(octets, at + 2) : lengthAt(octets, at);
  const marked: boolean = short || hasPlainMarker(octets, at) || hasLengthAndType(octets, at);
  return marked && length >= least ? length : undefined;
}

function frameAt(octets: Uint8Array, start: number): Frame {
  const length: number | undefined = claimedLength(octets, start);
  const claimed: number = start + (length ?? MAX_FRAME);
  const followed: boolean = claimed === octets.length || startsMessage(octets, claimed);
  if (length !== undefined && followed) return { start, end: claimed };
  // A Length that is too great must not swallow the messages behind it.
  const from: number = start + (hasPlainMarker(octets, start) ? MARKER_LENGTH : 1);
  const end: number = findMessage(octets, from, Math.min(claimed, octets.length));
  const unfinished: boolean = length !== undefined && end === octets.length && claimed > end;
  return unfinished ? { start, end, lacks: "end" } : { start, end };
}

/** Whether a stream that may have begun inside a message begins with one. */
function begins(octets: Uint8Array): boolean {
  return (hasPlainMarker(octets, 0) && octets[MARKER_LENGTH] !== 0xff) || startsMessage(octets, 0);
}

/** The messages of every version of BGP. */
export const BGP_FRAMING: Framing = { begins, find: findMessage, claimedLength, frameAt };

/** Frames that cover the whole of a stream, which begins with a message. */
export function* framesOf(octets: Uint8Array, framing: Framing = BGP_FRAMING): Generator<Frame> {
  for (let start = 0; start < octets.length; ) {
    const frame: Frame = framing.frameAt(octets, start);
    yield frame;
    start = frame.end;
  }
}
