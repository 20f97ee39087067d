import { NONE } from "./ids.js";

const SHARD_BITS: number = 6;
const SHARDS: number = 1 << SHARD_BITS;
/** Up to this length a shard grows fourfold, which trades a little room for fewer rehashes. */
const LARGE_SHARD: number = 1 << 16;

/** Differs in each process, so that no peer can choose keys that collide. */
export const HASH_SEED: number = (Math.random() * 2 ** 32) | 0;

/** Folds a word into a hash, spreading each bit so that regular keys do not cluster. */
export function mix(hash: number, word: number): number {
  let mixed: number = hash ^ word;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x9e3779b1);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}

/**
 * Finds ids by the hash of their keys, with open addressing. A slot is a hash and an id. The
 * shards grow one at a time, so that no insertion stalls for a whole table's rehash.
 */
export class HashIndex<Id extends number = number> {
  private readonly shards: Int32Array[] = Array.from(
    { length: SHARDS },
    (): Int32Array => new Int32Array(16),
  );
  private readonly counts: Int32Array = new Int32Array(SHARDS);
  private probe = 0;

  /** The first id stored under this hash, or `NONE`. The caller compares the keys. */
  first(hash: number): Id {
    this.probe = hash << 1;
    return this.next(hash);
  }

  /** Brings the slot of a hash into the processor's cache, with no branch. The result means nothing. */
  fetch(hash: number): number {
    const slots: Int32Array = this.shards[hash >>> (32 - SHARD_BITS)];
    return slots[((hash << 1) & (slots.length - 1)) + 1];
  }

  /** The next id under the hash that `first` was given. */
  next(hash: number): Id {
    const slots: Int32Array = this.shards[hash >>> (32 - SHARD_BITS)];
    const mask: number = slots.length - 1;
    for (let at: number = this.probe & mask; ; at = (at + 2) & mask) {
      const id = slots[at + 1] as Id;
      if (slots[at + 1] === NONE || slots[at] === hash) {
        this.probe = at + 2;
        return id;
      }
    }
  }

  add(hash: number, id: Id): void {
    const shard: number = hash >>> (32 - SHARD_BITS);
    // Each shard has its own limit, from five to six eighths full, so they do not all grow at once.
    const limit: number = (this.shards[shard].length / 16) * (5 + shard / SHARDS);
    if (++this.counts[shard] > limit) this.grow(shard);
    place(this.shards[shard], hash, id);
  }

  remove(hash: number, id: Id): void {
    const shard: number = hash >>> (32 - SHARD_BITS);
    const slots: Int32Array = this.shards[shard];
    const mask: number = slots.length - 1;
    let gap: number = (hash << 1) & mask;
    while (slots[gap + 1] !== id) gap = (gap + 2) & mask;
    // Later entries move back into the gap, so that churn leaves no tombstones to slow a search.
    for (let at: number = (gap + 2) & mask; slots[at + 1] !== NONE; at = (at + 2) & mask) {
      if (((at - (slots[at] << 1)) & mask) < ((at - gap) & mask)) continue;
      slots[gap] = slots[at];
      slots[gap + 1] = slots[at + 1];
      gap = at;
    }
    slots[gap + 1] = NONE;
    this.counts[shard]--;
  }

  private grow(shard: number): void {
    const old: Int32Array = this.shards[shard];
    const slots: Int32Array = new Int32Array(old.length * (old.length < LARGE_SHARD ? 4 : 2));
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] !== NONE) place(slots, old[at], old[at + 1]);
    }
    this.shards[shard] = slots;
  }
}

function place(slots: Int32Array, hash: number, id: number): void {
  const mask: number = slots.length - 1;
  let at: number = (hash << 1) & mask;
  while (slots[at + 1] !== NONE) at = (at + 2) & mask;
  slots[at] = hash;
  slots[at + 1] = id;
}
