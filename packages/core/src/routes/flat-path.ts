// Paths before BGP-4: a plain list, in which an AS that stands twice is a loop.

import { uint32At } from "../wire/octets.js";
import { AS_TRANS, confedEnd } from "./as-path.js";

/** Past this length, a set finds repeats sooner than a search does. */
const LONG_PATH: number = 32;

/** A BGP-4 path with its sets flattened and each AS kept once, where it first stands. */
export class FlatPath {
  length = 0;
  /** How many of its ASes need four octets, and how many would read as AS_TRANS in two. */
  wide = 0;
  transitional = 0;
  private readonly numbers: Uint32Array = new Uint32Array(0x4000);
  private seen: Set<number> | undefined;

  at(index: number): number {
    return this.numbers[index];
  }

  includes(as: number): boolean {
    if (this.seen) return this.seen.has(as);
    for (let at = 0; at < this.length; at++) if (this.numbers[at] === as) return true;
    return false;
  }

  /** Takes the value of a canonical AS_PATH, and leaves its confederation segments out. */
  read(octets: Uint8Array, start: number, end: number): void {
    this.length = this.wide = this.transitional = 0;
    this.seen = end - start > LONG_PATH * 4 ? new Set() : undefined;
    for (let at: number = confedEnd(octets, start, end); at < end; ) {
      const segmentEnd: number = at + 2 + octets[at + 1] * 4;
      for (at += 2; at < segmentEnd; at += 4) this.add(uint32At(octets, at));
    }
  }

  private add(as: number): void {
    if (this.includes(as)) return;
    this.seen?.add(as);
    this.numbers[this.length++] = as;
    if (as > 0xffff) this.wide++;
    if (as > 0xffff || as === AS_TRANS) this.transitional++;
  }
}

/** An AS that a received path repeats. Side by side it is prepending, which only `strict` refuses. */
export function repeatedAs(path: readonly number[], strict: boolean): number | undefined {
  const seen: Set<number> = new Set();
  return path.find((as: number, index: number): boolean => {
    const repeated: boolean = seen.has(as) && (strict || path[index - 1] !== as);
    seen.add(as);
    return repeated;
  });
}
