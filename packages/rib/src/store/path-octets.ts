// What the import checks read from the AS_PATH of canonical attributes.

import {
  AS_SEQUENCE,
  AS_SET,
  AttributeCode,
  AttributeCursor,
  confedEnd,
  uint32At,
} from "@polybgp/core/toolkit";

const cursor: AttributeCursor = new AttributeCursor();

/** Stands on the AS_PATH until the next call. */
export function pathIn(attributes: Uint8Array): AttributeCursor {
  cursor.over(attributes).seek(AttributeCode.AS_PATH);
  return cursor;
}

/** How often an AS stands in a run of path segments. */
export function countAs(octets: Uint8Array, start: number, end: number, as: number): number {
  let count = 0;
  for (let at: number = start; at < end; ) {
    const next: number = at + 2 + octets[at + 1] * 4;
    for (at += 2; at < next; at += 4) if (uint32At(octets, at) === as) count++;
  }
  return count;
}

/** The AS that the path starts with outside our confederation, unless it is empty or a set. */
export function firstAsOf(attributes: Uint8Array): number | undefined {
  const { valueStart, end } = pathIn(attributes);
  const at: number = confedEnd(attributes, valueStart, end);
  return at < end && attributes[at] === AS_SEQUENCE ? uint32At(attributes, at + 2) : undefined;
}

/** RFC 6811 §2: the last AS; none if the path ends in an AS_SET; ours if it never left us. */
export function originAsOf(attributes: Uint8Array, ours: number): number | undefined {
  const { valueStart, end } = pathIn(attributes);
  let type = 0;
  for (let at: number = valueStart; at < end; at += 2 + attributes[at + 1] * 4) {
    type = attributes[at];
  }
  if (type === AS_SET) return undefined;
  return type === AS_SEQUENCE ? uint32At(attributes, end - 4) : ours;
}
