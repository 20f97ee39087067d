// What conditions ask of an AS_PATH, on which a cursor stands. A confederation's part is left out.

import { AS_SET, type AttributeCursor, confedEnd, uint32At } from "@polybgp/core/toolkit";
import type { OutgoingPath } from "./context.js";
import type { NumberRanges } from "./values/number-ranges.js";

function segmentEnd(octets: Uint8Array, start: number): number {
  return start + 2 + octets[start + 1] * 4;
}

/** Whether any AS of the path is one of these. */
export function pathContains(path: AttributeCursor, ases: NumberRanges): boolean {
  const { octets, end } = path;
  for (let at: number = confedEnd(octets, path.valueStart, end); at < end; ) {
    const next: number = segmentEnd(octets, at);
    for (at += 2; at < next; at += 4) if (ases.includes(uint32At(octets, at))) return true;
  }
  return false;
}

/** An AS_SET counts as one (RFC 4271 §9.1.2.2). */
export function pathLength({ octets, valueStart, end }: AttributeCursor): number {
  let length = 0;
  for (let at: number = confedEnd(octets, valueStart, end); at < end; at = segmentEnd(octets, at)) {
    length += octets[at] === AS_SET ? 1 : octets[at + 1];
  }
  return length;
}

/**
 * The last AS: ours if there is none, and nothing if it is in an AS_SET (RFC 6811 §2). With
 * `outgoing`, it is that of the path as the peer will get it (RFC 8893 §3).
 */
export function originAs(
  { octets, valueStart, end }: AttributeCursor,
  localAs: number,
  outgoing?: OutgoingPath,
): number | undefined {
  let origin: number | undefined = localAs;
  for (
    let start: number = confedEnd(octets, valueStart, end), next: number;
    start < end;
    start = next
  ) {
    next = segmentEnd(octets, start);
    let last: number | undefined;
    for (let at: number = next - 4; at > start && last === undefined; at -= 4) {
      last = outgoing ? outgoing.translate(uint32At(octets, at)) : uint32At(octets, at);
    }
    if (last !== undefined) origin = octets[start] === AS_SET ? undefined : last;
  }
  return origin;
}
