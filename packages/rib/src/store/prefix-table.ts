import type { Family } from "@polybgp/core";
import { HashIndex } from "./hash-index.js";
import { IdQueue } from "./id-queue.js";
import { NONE, type PathId, type PrefixId } from "./ids.js";
import { PrefixKey } from "./prefix-key.js";
import { Records } from "./records.js";

// The fields of a prefix. For IPv6, ADDRESS names a record of four words.
const ADDRESS = 0;
const STATUS = 1;
const FIRST_PATH = 2;

// STATUS holds the length in its low octet, then flags, then the count of holds.
const IN_USE = 0x100;
const IPV6 = 0x200;
const IDENTITY = 0x3ff;
const LISTED = 0x8000;
const ONE_HOLD = 0x10000;

const TIDY_STEP: number = 4096;

/** What the route table notes about a prefix. */
export const PrefixFlag = {
  /** Its first path is the best one. */
  HAS_BEST: 0x400,
  /** It waits in the queue of changes. */
  CHANGED: 0x800,
  /** Its best route became unreachable since the peers were last marked. */
  LOST: 0x1000,
  /** It waits there for a change of its best route, and not only of another. */
  BEST_CHANGED: 0x2000,
  /** The routes that cost the same as its best may have changed. */
  TIES_CHANGED: 0x4000,
} as const;

function identityOf(key: PrefixKey): number {
  return IN_USE | (key.family === "ipv6" ? IPV6 : 0) | key.length;
}

/** Gives each prefix an id, which lasts while it has a path, a pending change or a hold. */
export class PrefixTable {
  private readonly records: Records<PrefixId> = new Records(3);
  private readonly wide: Records = new Records(4);
  private readonly index: HashIndex<PrefixId> = new HashIndex();
  private readonly scratch: PrefixKey = new PrefixKey();
  private readonly unused: IdQueue<PrefixId> = new IdQueue();
  private readonly ids: Int32Array = new Int32Array(TIDY_STEP);
  private readonly hashes: Int32Array = new Int32Array(TIDY_STEP);
  /** Takes what is fetched ahead, which the compiler would otherwise leave out. */
  private readonly fetched: Int32Array = new Int32Array(1);

  private lastFound: PrefixId = NONE;
  private hasGrown = false;

  get size(): number {
    return this.records.size;
  }

  /** One past the highest id. */
  get end(): number {
    return this.records.end;
  }

  /** The id of a prefix, or `NONE`. A right guess spares the search. */
  find(key: PrefixKey, guess: PrefixId = NONE): PrefixId {
    return this.confirms(guess, key) ? this.lastFound : this.search(key, key.hash());
  }

  /** Whether an id, which need not be in use, is that of a prefix. */
  is(id: PrefixId, key: PrefixKey): boolean {
    if (id >= this.end || (this.records.get(id, STATUS) & IDENTITY) !== identityOf(key))
      return false;
    const address: number = this.records.get(id, ADDRESS);
    if (key.family === "ipv4") return address === key.words[0];
    for (let at = 0; at < 4; at++) if (this.wide.get(address, at) !== key.words[at]) return false;
    return true;
  }

  /** Replaces hashes by ids: most often that of the prefix with the hash, else `NONE` or another's. */
  guessAll(hashes: Int32Array, count: number): void {
    this.fetchSlots(hashes, count);
    for (let at = 0; at < count; at++) hashes[at] = this.index.first(hashes[at]);
  }

  intern(key: PrefixKey, guess: PrefixId = NONE): PrefixId {
    if (this.confirms(guess, key)) return this.lastFound;
    const hash: number = key.hash();
    const found: PrefixId = this.search(key, hash);
    if (found !== NONE) return found;
    this.hasGrown = true;
    const id: PrefixId = this.records.allocate();
    this.records.set(id, ADDRESS, key.family === "ipv4" ? key.words[0] : this.storeWide(key));
    this.records.set(id, STATUS, identityOf(key));
    this.index.add(hash, id);
    return id;
  }

  /** Puts a prefix into `key`. */
  load(id: PrefixId, key: PrefixKey): PrefixKey {
    const status: number = this.records.get(id, STATUS);
    const address: number = this.records.get(id, ADDRESS);
    key.length = status & 0xff;
    key.family = status & IPV6 ? "ipv6" : "ipv4";
    if (key.family === "ipv4") key.words[0] = address;
    else for (let at = 0; at < 4; at++) key.words[at] = this.wide.get(address, at);
    return key;
  }

  family(id: PrefixId): Family {
    return this.has(id, IPV6) ? "ipv6" : "ipv4";
  }

  format(id: PrefixId): string {
    return this.load(id, this.scratch).toString();
  }

  has(id: PrefixId, flag: number): boolean {
    return (this.records.get(id, STATUS) & flag) !== 0;
  }

  flag(id: PrefixId, flags: number, on: boolean): void {
    const status: number = this.records.get(id, STATUS);
    this.records.set(id, STATUS, on ? status | flags : status & ~flags);
  }

  firstPath(id: PrefixId): PathId {
    return this.records.get(id, FIRST_PATH) as PathId;
  }

  setFirstPath(id: PrefixId, path: PathId): void {
    this.records.set(id, FIRST_PATH, path);
  }

  /** Keeps the id from being reused while a peer has a mark for it. */
  hold(id: PrefixId): void {
    this.records.add(id, STATUS, ONE_HOLD);
  }

  letGo(id: PrefixId): void {
    if (this.records.add(id, STATUS, -ONE_HOLD) >>> 16 === 0) this.collect(id);
  }

  /** Lists the id for `tidy` if nothing needs it. */
  collect(id: PrefixId): void {
    if (!this.isUnused(id)) return;
    this.flag(id, LISTED, true);
    this.unused.push(id);
  }

  /**
   * Frees some of the listed ids together, so that their slots are fetched side by side. While
   * there is other work, such as withdrawing them, that waits until new prefixes want ids.
   */
  tidy(isIdle: boolean): boolean {
    if (!isIdle && !this.hasGrown) return this.unused.size > 0;
    this.hasGrown = false;
    const { ids, hashes } = this;
    let count = 0;
    for (let left: number = Math.min(this.unused.size, TIDY_STEP); left > 0; left--) {
      const id: PrefixId = this.unused.shift();
      this.flag(id, LISTED, false);
      if (!this.isUnused(id)) continue;
      hashes[count] = this.load(id, this.scratch).hash();
      ids[count++] = id;
    }
    this.fetchSlots(hashes, count);
    for (let at = 0; at < count; at++) {
      const id = ids[at] as PrefixId;
      this.index.remove(hashes[at], id);
      if (this.has(id, IPV6)) this.wide.release(this.records.get(id, ADDRESS));
      this.records.release(id);
    }
    return this.unused.size > 0;
  }

  /** With no guess it tries the next id: prefixes that came together once often do so again. */
  private confirms(guess: PrefixId, key: PrefixKey): boolean {
    this.lastFound = guess === NONE ? ((this.lastFound + 1) as PrefixId) : guess;
    return this.is(this.lastFound, key);
  }

  private fetchSlots(hashes: Int32Array, count: number): void {
    let all = 0;
    for (let at = 0; at < count; at++) all |= this.index.fetch(hashes[at]);
    this.fetched[0] = all;
  }

  private search(key: PrefixKey, hash: number): PrefixId {
    let id: PrefixId = this.index.first(hash);
    while (id !== NONE && !this.is(id, key)) id = this.index.next(hash);
    this.lastFound = id;
    return id;
  }

  private isUnused(id: PrefixId): boolean {
    return (this.records.get(id, STATUS) & ~IDENTITY) === 0 && this.firstPath(id) === NONE;
  }

  private storeWide(key: PrefixKey): number {
    const id: number = this.wide.allocate();
    for (let at = 0; at < 4; at++) this.wide.set(id, at, key.words[at]);
    return id;
  }
}
