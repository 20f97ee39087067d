import { wordMask } from "@polybgp/core/toolkit";
import { HASH_SEED, mix } from "../../store/hash-index.js";
import type { PrefixKey } from "../../store/prefix-key.js";
import type { PrefixRange } from "./prefix-range.js";

// The fields of a range. LENGTHS holds the prefix's length, then the shortest, then the longest.
const NEXT = 0;
const LENGTHS = 1;
const WORDS = 2;

const END = 0;
const LAST_LEVEL = 31;

/** A range is filed under the whole nibbles of its prefix. Their number is its level. */
function levelOf(length: number): number {
  return Math.min(length >> 2, LAST_LEVEL);
}

function hashOf(seed: number, words: Int32Array, start: number, level: number): number {
  let hash: number = seed + Math.imul(level, 0x27d4eb2f);
  for (let at = 0; at * 8 < level; at++) {
    hash = mix(hash, words[start + at] & wordMask(level * 4 - at * 32));
  }
  return hash;
}

function bitsOf(hash: number): number {
  return (1 << hash) | (1 << (hash >>> 27));
}

/** The ranges of one family, in a hash table whose chains run through one array. */
class RangeTable {
  /** By first octet, a bit for each level that has a range there. */
  private readonly levels: Int32Array = new Int32Array(256);
  /** A field, since a table may be built in one process and used in another. */
  private readonly seed: number = HASH_SEED;
  private readonly width: number;
  private ranges: Int32Array;
  private heads: Int32Array = new Int32Array(16);
  /** A Bloom filter of the hashes in use. It stays in the cache, and turns most searches away. */
  private present: Int32Array = new Int32Array(2);
  /** Where the next range goes. None lies at 0, which ends a chain. */
  private top: number;

  constructor(wordCount: number) {
    this.width = WORDS + wordCount;
    this.ranges = new Int32Array(this.width * 8);
    this.top = this.width;
  }

  add({ prefix, shortest, longest }: PrefixRange): void {
    if (this.widen(prefix, shortest, longest)) return;
    if (this.top === this.ranges.length) this.grow();
    const { ranges, top } = this;
    ranges[top + LENGTHS] = (prefix.length << 16) | (shortest << 8) | longest;
    for (let at = 0; at < prefix.wordCount; at++) ranges[top + WORDS + at] = prefix.words[at];
    this.link(top);
    this.top += this.width;
    const first: number = prefix.address >>> 24;
    const last: number = first | (0xff >> Math.min(8, prefix.length));
    for (let octet: number = first; octet <= last; octet++) {
      this.levels[octet] |= 1 << levelOf(prefix.length);
    }
  }

  /** Whether the key lies within a range's prefix, and unless `anyLength`, among its lengths. */
  finds(key: PrefixKey, anyLength: boolean): boolean {
    const { ranges } = this;
    const { words, length } = key;
    let levels: number = this.levels[words[0] >>> 24] & ~(-2 << levelOf(length));
    while (levels !== 0) {
      const level: number = 31 - Math.clz32(levels);
      levels ^= 1 << level;
      for (let at: number = this.first(words, level); at !== END; at = ranges[at + NEXT]) {
        const lengths: number = ranges[at + LENGTHS];
        const fits: boolean = length >= ((lengths >> 8) & 0xff) && length <= (lengths & 0xff);
        if ((fits || anyLength) && this.covers(at, words)) return true;
      }
    }
    return false;
  }

  private first(words: Int32Array, level: number): number {
    const { present, heads } = this;
    const hash: number = hashOf(this.seed, words, 0, level);
    if ((~present[(hash >>> 5) & (present.length - 1)] & bitsOf(hash)) !== 0) return END;
    return heads[hash & (heads.length - 1)];
  }

  private covers(range: number, words: Int32Array): boolean {
    const length: number = this.ranges[range + LENGTHS] >> 16;
    for (let at = 0; at * 32 < length; at++) {
      if ((this.ranges[range + WORDS + at] ^ words[at]) & wordMask(length - at * 32)) return false;
    }
    return true;
  }

  /** Joins a range to one of the same prefix that it touches, so that repeats make no long chain. */
  private widen({ words, length }: PrefixKey, shortest: number, longest: number): boolean {
    const { ranges } = this;
    for (let at: number = this.first(words, levelOf(length)); at !== END; at = ranges[at + NEXT]) {
      const low: number = (ranges[at + LENGTHS] >> 8) & 0xff;
      const high: number = ranges[at + LENGTHS] & 0xff;
      if (ranges[at + LENGTHS] >> 16 !== length || !this.covers(at, words)) continue;
      if (shortest > high + 1 || longest < low - 1) continue;
      ranges[at + LENGTHS] =
        (length << 16) | (Math.min(low, shortest) << 8) | Math.max(high, longest);
      return true;
    }
    return false;
  }

  private link(range: number): void {
    const { ranges, heads, present } = this;
    const level: number = levelOf(ranges[range + LENGTHS] >> 16);
    const hash: number = hashOf(this.seed, ranges, range + WORDS, level);
    const slot: number = hash & (heads.length - 1);
    present[(hash >>> 5) & (present.length - 1)] |= bitsOf(hash);
    ranges[range + NEXT] = heads[slot];
    heads[slot] = range;
  }

  private grow(): void {
    const ranges: Int32Array = new Int32Array(this.ranges.length * 2);
    ranges.set(this.ranges);
    this.ranges = ranges;
    this.heads = new Int32Array(this.heads.length * 2);
    this.present = new Int32Array(this.present.length * 2);
    for (let range: number = this.width; range < this.top; range += this.width) this.link(range);
  }
}

/** A list of prefix ranges. A search costs one probe for each level in use, however long it is. */
export class PrefixRanges {
  private ipv4: RangeTable | undefined;
  private ipv6: RangeTable | undefined;
  private shortest = 0xff;
  private longest = 0;

  /** Gives a structured clone its methods back. */
  static revive(clone: PrefixRanges): PrefixRanges {
    const ranges: PrefixRanges = Object.assign(new PrefixRanges(), clone);
    ranges.ipv4 &&= Object.assign(new RangeTable(1), ranges.ipv4);
    ranges.ipv6 &&= Object.assign(new RangeTable(4), ranges.ipv6);
    return ranges;
  }

  add(range: PrefixRange): void {
    this.shortest = Math.min(this.shortest, range.shortest);
    this.longest = Math.max(this.longest, range.longest);
    const { family, wordCount } = range.prefix;
    this[family] ??= new RangeTable(wordCount);
    this[family].add(range);
  }

  includes(key: PrefixKey): boolean {
    if (key.length < this.shortest || key.length > this.longest) return false;
    return this.tableFor(key)?.finds(key, false) ?? false;
  }

  /** Whether the prefix of some range holds an address, whatever the range's lengths. */
  holds(address: PrefixKey): boolean {
    return this.tableFor(address)?.finds(address, true) ?? false;
  }

  private tableFor({ family }: PrefixKey): RangeTable | undefined {
    return family === "ipv4" ? this.ipv4 : this.ipv6;
  }
}
