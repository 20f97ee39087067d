// BMP has no Marker, so a message is known by how well the rest of its headers fit (RFC 7854 §4).

import { hasPlainMarker, uint16At, uint32At } from "@polybgp/core/toolkit";
import { type Frame, type Framing, MAX_FRAME } from "../decode/frames.js";

const VERSION = 3;
const COMMON_HEADER = 6;
const BOTH_HEADERS = 48;
const MAX_LENGTH: number = 2 ** 20;
const Type = {
  MONITORING: 0,
  STATISTICS: 1,
  DOWN: 2,
  UP: 3,
  INITIATION: 4,
  TERMINATION: 5,
  MIRRORING: 6,
} as const;

function claimedLength(octets: Uint8Array, at: number): number | undefined {
  if (octets[at] !== VERSION) return undefined;
  if (at + COMMON_HEADER > octets.length) return COMMON_HEADER;
  const length: number = uint32At(octets, at + 1);
  return length >= COMMON_HEADER && length <= MAX_LENGTH ? length : undefined;
}

/** Whether TLVs fill the octets between two offsets, all of which are there. */
function areTlvs(octets: Uint8Array, start: number, end: number): boolean {
  let at: number = start;
  while (at < end && at < octets.length) at += 4 + uint16At(octets, at + 2);
  return at === end && end <= octets.length;
}

function startsMessage(octets: Uint8Array, at: number): boolean {
  const length: number | undefined = claimedLength(octets, at);
  if (length === undefined) return false;
  const [type, body, end] = [octets[at + 5], at + BOTH_HEADERS, at + length];
  if (type === Type.INITIATION || type === Type.TERMINATION) {
    return octets[at + COMMON_HEADER] === 0 && areTlvs(octets, at + COMMON_HEADER, end);
  }
  if (length <= BOTH_HEADERS || octets[at + COMMON_HEADER] > 3) return false;
  if (type === Type.MONITORING) return hasPlainMarker(octets, body);
  if (type === Type.UP) return hasPlainMarker(octets, body + 20);
  if (type === Type.DOWN)
    return (
      octets[body] >= 1 &&
      octets[body] <= 6 &&
      (end - body <= 3 || octets[body + 1] === 0 || hasPlainMarker(octets, body + 1))
    );
  if (type === Type.STATISTICS)
    return uint16At(octets, body) === 0 && areTlvs(octets, body + 4, end);
  return type === Type.MIRRORING && areTlvs(octets, body, end);
}

function find(octets: Uint8Array, from: number, limit: number): number {
  let at: number = from;
  while (at < limit && !startsMessage(octets, at)) at++;
  return at;
}

function frameAt(octets: Uint8Array, start: number): Frame {
  const length: number | undefined = claimedLength(octets, start);
  if (length === undefined) {
    return { start, end: find(octets, start + 1, Math.min(octets.length, start + MAX_FRAME)) };
  }
  const end: number = start + length;
  return end <= octets.length ? { start, end } : { start, end: octets.length, lacks: "end" };
}

/** The messages of BMP. */
export const BMP_FRAMING: Framing = {
  begins: (octets: Uint8Array): boolean => startsMessage(octets, 0),
  find,
  claimedLength,
  frameAt,
};
