import type { RouteChange } from "@polybgp/core";
import { nlriSize } from "@polybgp/core/toolkit";
import { NONE, type PathId, type PrefixId, type SetId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { PrefixTable } from "../store/prefix-table.js";
import type { RouteTable } from "./route-table.js";

const MOST: number = 4096;
/** A table this small is in the processor's cache anyway. */
const SMALL_TABLE: number = 32768;

const key: PrefixKey = new PrefixKey();
const found: Int32Array = new Int32Array(MOST);

/** Adds the hashes of a change's further prefixes, but for those whose ids follow `first` in a row. */
function addStrays(table: PrefixTable, change: RouteChange, first: number, count: number): number {
  const { family, prefixes: nlri } = change;
  let last: number = first;
  let end: number = count;
  for (let at: number = nlriSize(nlri[0]); at < nlri.length; at += nlriSize(nlri[at])) {
    key.read(family, nlri, at);
    if (last !== NONE && table.is((last + 1) as PrefixId, key)) last++;
    else if (end < MOST) found[end++] = key.hash();
  }
  return end;
}

/**
 * Reads what some changes are about to need, and does nothing with it. In a large table each link
 * from hash to prefix to path to set misses the cache. Followed route by route, the misses come one
 * after another; followed link by link in short loops, the processor overlaps them.
 */
export function lookAhead(table: RouteTable, changes: readonly RouteChange[]): void {
  const { prefixes, paths, sets } = table;
  if (prefixes.size < SMALL_TABLE) return;
  const firsts: number = Math.min(changes.length, MOST / 2);
  for (let at = 0; at < firsts; at++) {
    found[at] = key.read(changes[at].family, changes[at].prefixes, 0).hash();
  }
  for (let at = 0; at < firsts; at++) found[at] = prefixes.guess(found[at]);
  for (let at = 0; at < firsts; at++) found[MOST - 1] |= prefixes.firstPath(found[at] as PrefixId);
  let count: number = firsts;
  for (let at = 0; at < firsts; at++) {
    count = addStrays(prefixes, changes[at], found[at], count);
  }
  for (let at: number = firsts; at < count; at++) found[at] = prefixes.guess(found[at]);
  for (let at = 0; at < count; at++) found[at] = prefixes.firstPath(found[at] as PrefixId);
  for (let at = 0; at < count; at++) found[at] = paths.shown(found[at] as PathId);
  for (let at = 0; at < count; at++) found[at] = sets.pathLength(found[at] as SetId);
}
