// ROA payloads of one family as rows of 32-bit words: the address, then the three fields below.
// Rows sort by their words in order, so a prefix comes before all that lie within it.

import type { Task } from "../types.js";

/** The fields of a row, counted from the end of its address. */
export const Field = { LENGTH: 0, AS: 1, MAX_LENGTH: 2 } as const;

/** Beside MAX_LENGTH, it marks a change that withdraws. It has no part in the order. */
export const WITHDRAWN = 0x10000;

/** A task offers a pause after this many rows. */
export const ROWS_PER_BREATH = 16384;

const DIGITS = 0x10000;

/** A growing list of rows. */
export class Rows {
  /** The words of an address, and of a whole row. */
  readonly width: number;
  readonly stride: number;
  count = 0;
  words: Uint32Array;

  constructor(width: number, capacity = 0) {
    this.width = width;
    this.stride = width + 3;
    this.words = new Uint32Array(capacity * this.stride);
  }

  get(row: number, field: number): number {
    return this.words[row * this.stride + this.width + field];
  }

  /** Adds a row, and gives the place of its first word. */
  extend(): number {
    const at: number = this.count++ * this.stride;
    if (at < this.words.length) return at;
    const words: Uint32Array = new Uint32Array(Math.max(at * 2, 64 * this.stride));
    words.set(this.words);
    this.words = words;
    return at;
  }

  /** Adds a copy of another list's row. */
  push(from: Rows, row: number): void {
    const { stride } = this;
    const at: number = this.extend();
    for (let word = 0; word < stride; word++)
      this.words[at + word] = from.words[row * stride + word];
  }

  compare(row: number, other: Rows, otherRow: number): number {
    const { stride, words } = this;
    const [a, b] = [row * stride, otherRow * stride];
    for (let word = 0; word < stride - 1; word++) {
      if (words[a + word] !== other.words[b + word]) return words[a + word] - other.words[b + word];
    }
    return (words[a + stride - 1] & 0xff) - (other.words[b + stride - 1] & 0xff);
  }

  /** A radix sort, whose time no choice of records can spoil. Equal rows keep their order. */
  *sort(): Task<void> {
    if (this.count < 2) return;
    const places: Uint32Array = new Uint32Array(DIGITS);
    let spare: Uint32Array = new Uint32Array(this.count * this.stride);
    for (let word: number = this.stride - 1; word >= 0; word--) {
      for (const shift of word === this.stride - 1 ? [0] : [0, 16]) {
        places.fill(0);
        yield* inSlices(this.count, (start: number, end: number): void =>
          this.tally(places, word, shift, start, end),
        );
        if (places[(this.words[word] >>> shift) & 0xffff] === this.count) continue;
        for (let digit = 0, sum = 0; digit < DIGITS; digit++) {
          sum += places[digit];
          places[digit] = sum - places[digit];
        }
        yield* inSlices(this.count, (start: number, end: number): void =>
          this.scatter(places, word, shift, start, end, spare),
        );
        [this.words, spare] = [spare, this.words];
      }
    }
  }

  private tally(
    counts: Uint32Array,
    word: number,
    shift: number,
    start: number,
    end: number,
  ): void {
    const { words, stride } = this;
    for (let at: number = start * stride + word; at < end * stride; at += stride) {
      counts[(words[at] >>> shift) & 0xffff]++;
    }
  }

  private scatter(
    places: Uint32Array,
    word: number,
    shift: number,
    start: number,
    end: number,
    into: Uint32Array,
  ): void {
    const { words, stride } = this;
    for (let at: number = start * stride; at < end * stride; at += stride) {
      const to: number = places[(words[at + word] >>> shift) & 0xffff]++ * stride;
      for (let each = 0; each < stride; each++) into[to + each] = words[at + each];
    }
  }
}

/** Runs a loop over `count` rows a stretch at a time. */
export function* inSlices(count: number, run: (start: number, end: number) => void): Task<void> {
  for (let start = 0; start < count; start += ROWS_PER_BREATH) {
    run(start, Math.min(count, start + ROWS_PER_BREATH));
    yield undefined;
  }
}

/**
 * Goes through two sorted lists side by side. `visit` hears of each row of either, and of equal
 * rows together. The list that lacks it has -1.
 */
export function* merge(a: Rows, b: Rows, visit: (inA: number, inB: number) => void): Task<void> {
  let nextA = 0;
  let nextB = 0;
  const run = (): void => {
    for (let left: number = ROWS_PER_BREATH; left > 0; left--) {
      const [hasA, hasB] = [nextA < a.count, nextB < b.count];
      if (!hasA && !hasB) return;
      const order: number = hasA && hasB ? a.compare(nextA, b, nextB) : hasA ? -1 : 1;
      visit(order <= 0 ? nextA++ : -1, order >= 0 ? nextB++ : -1);
    }
  };
  while (nextA < a.count || nextB < b.count) {
    run();
    yield undefined;
  }
}
