// RFC 8092 §3: a receiver removes the repeats from LARGE_COMMUNITY.

import { type AttributeCursor, chunks, concat, toHex } from "@polybgp/core/toolkit";

const SIZE: number = 12;
/** Past this many, comparing every pair would cost more than rebuilding the list. */
const FEW: number = 64;

function same(octets: Uint8Array, first: number, second: number): boolean {
  let left: number = SIZE;
  while (left > 0 && octets[first + left - 1] === octets[second + left - 1]) left--;
  return left === 0;
}

/** False only if each community at the cursor stands once. */
export function mayRepeat({ octets, valueStart, end, length }: AttributeCursor): boolean {
  if (length > FEW * SIZE) return true;
  for (let second: number = valueStart + SIZE; second < end; second += SIZE) {
    for (let first: number = valueStart; first < second; first += SIZE) {
      if (same(octets, first, second)) return true;
    }
  }
  return false;
}

export function withoutRepeats(value: Uint8Array): Uint8Array {
  const distinct: Map<string, Uint8Array> = new Map();
  for (const community of chunks(value, SIZE)) distinct.set(toHex(community), community);
  return concat(...distinct.values());
}
