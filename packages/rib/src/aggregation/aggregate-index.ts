import { PrefixKey } from "../store/prefix-key.js";

const NOTHING: readonly never[] = [];

/** Finds the aggregates that a prefix lies within, by one look-up for each length in use. */
export class AggregateIndex<T extends { readonly key: PrefixKey }> {
  readonly entries: readonly T[];
  private readonly lengths: readonly number[];
  private readonly byHash: Map<number, T[]> = new Map();
  /** 1 for the first octets under which some aggregate lies. */
  private readonly firstOctets: Uint8Array = new Uint8Array(256);
  private readonly outer: PrefixKey = new PrefixKey();

  constructor(entries: readonly T[] = []) {
    this.entries = entries;
    const lengths: Set<number> = new Set(entries.map(({ key }: T): number => key.length));
    this.lengths = [...lengths].sort((a: number, b: number): number => b - a);
    for (const entry of entries) {
      const { address, length } = entry.key;
      const hash: number = entry.key.hash() >> 2;
      this.byHash.set(hash, [...(this.byHash.get(hash) ?? []), entry]);
      this.firstOctets.fill(1, address >>> 24, (address >>> 24) + (0x100 >> Math.min(8, length)));
    }
  }

  /** The entries that are shorter than a prefix, and cover it. */
  around(key: PrefixKey): readonly T[] {
    if (this.firstOctets[key.words[0] >>> 24] === 0) return NOTHING;
    const { outer } = this;
    outer.family = key.family;
    outer.words.set(key.words);
    let found: readonly T[] = NOTHING;
    for (const length of this.lengths) {
      if (length >= key.length) continue;
      for (const entry of this.byHash.get(outer.shorten(length).hash() >> 2) ?? NOTHING) {
        if (entry.key.length === length && entry.key.covers(key)) found = [...found, entry];
      }
    }
    return found;
  }
}
