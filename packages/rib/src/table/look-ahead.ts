import type { RouteChange } from "@polybgp/core";
import { nlriSize } from "@polybgp/core/toolkit";
import type { AttributeSets } from "../store/attribute-sets.js";
import { NONE, type PathId, type PrefixId, type SetId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { PrefixTable } from "../store/prefix-table.js";
import type { Paths } from "./paths.js";

const MOST = 4096;
/** The octets of NLRI to read for at a time. What more would fetch is evicted before its use. */
const STRETCH = 512;
/** A table this small is in the processor's cache anyway. */
const SMALL_TABLE = 32768;

const key: PrefixKey = new PrefixKey();
/** The prefixes that have to be found by hash: their places, and their hashes. */
const strays: Int32Array = new Int32Array(MOST);
const hashes: Int32Array = new Int32Array(MOST);
/** The links that are followed. What ends here is read so that the compiler cannot leave it out. */
const links: Int32Array = new Int32Array(MOST);

/**
 * Reads what some changes are about to need. In a large table each link from hash to prefix to
 * path to set misses the cache. Followed route by route, the misses come one after another;
 * followed link by link in short loops, the processor overlaps them.
 */
export class LookAhead {
  private readonly prefixes: PrefixTable;
  private readonly paths: Paths;
  private readonly sets: AttributeSets;
  /** For each prefix of the changes in turn, the id that it probably has. */
  private readonly ids: Int32Array = new Int32Array(MOST);
  private count = 0;
  private taken = 0;

  constructor(prefixes: PrefixTable, paths: Paths, sets: AttributeSets) {
    this.prefixes = prefixes;
    this.paths = paths;
    this.sets = sets;
  }

  /** Reads for some changes from `start` on, and gives the place of the first that it left. */
  read(changes: readonly RouteChange[], start: number): number {
    this.count = 0;
    this.taken = 0;
    if (this.prefixes.size < SMALL_TABLE) return changes.length;
    let end: number = start;
    for (let octets = 0; end < changes.length && octets < STRETCH; end++) {
      octets += 1 + changes[end].prefixes.length;
    }
    this.findFirsts(changes, start, end - start);
    this.findStrays(this.findRuns(changes, start, end - start));
    this.fetchRivals();
    return end;
  }

  /** A guess at the id of the next prefix, or `NONE`. */
  next(): PrefixId {
    return this.taken < this.count ? (this.ids[this.taken++] as PrefixId) : NONE;
  }

  /** Leaves the id of each change's first prefix in `links`. */
  private findFirsts(changes: readonly RouteChange[], start: number, count: number): void {
    const { prefixes } = this;
    for (let at = 0; at < count; at++) {
      const { family, prefixes: nlri } = changes[start + at];
      links[at] = key.read(family, nlri, 0).hash();
    }
    prefixes.guessAll(links, count);
    for (let at = 0; at < count; at++) hashes[at] = prefixes.firstPath(links[at] as PrefixId);
  }

  /** Prefixes that came together before have ids in a row. It gives the number of the others. */
  private findRuns(changes: readonly RouteChange[], start: number, firsts: number): number {
    const { ids, prefixes } = this;
    let count = 0;
    let strayCount = 0;
    for (let index = 0; index < firsts && count < MOST; index++) {
      const { family, prefixes: nlri } = changes[start + index];
      let last: number = links[index];
      ids[count++] = last;
      for (let at: number = nlriSize(nlri[0]); at < nlri.length && count < MOST; count++) {
        key.read(family, nlri, at);
        at += nlriSize(key.length);
        if (last !== NONE && prefixes.is((last + 1) as PrefixId, key)) {
          ids[count] = ++last;
        } else {
          strays[strayCount] = count;
          hashes[strayCount++] = key.hash();
        }
      }
    }
    this.count = count;
    return strayCount;
  }

  private findStrays(count: number): void {
    const { ids, prefixes } = this;
    prefixes.guessAll(hashes, count);
    for (let at = 0; at < count; at++) ids[strays[at]] = hashes[at];
  }

  /** Fetches the best path of each prefix, and then the set of that path. */
  private fetchRivals(): void {
    const { ids, count, prefixes, paths, sets } = this;
    for (let at = 0; at < count; at++) links[at] = prefixes.firstPath(ids[at] as PrefixId);
    for (let at = 0; at < count; at++) links[at] = paths.verdict(links[at] as PathId);
    for (let at = 0; at < count; at++) links[at] = sets.fetch(Math.max(links[at], 0) as SetId);
  }
}
