import type { RouteChange } from "@polybgp/core";
import { nlriSize } from "@polybgp/core/toolkit";
import { PrefixKey } from "../store/prefix-key.js";
import type { RouteTable } from "./route-table.js";

const MOST: number = 4096;
/** A table this small is in the processor's cache anyway. */
const SMALL_TABLE: number = 32768;

const key: PrefixKey = new PrefixKey();
const found: Int32Array = new Int32Array(MOST);

/**
 * Reads what some changes are about to need, and does nothing with it. In a large table each link
 * from hash to prefix to path to set misses the cache. Followed route by route, the misses come one
 * after another; followed link by link in short loops, the processor overlaps them.
 */
export function lookAhead(table: RouteTable, changes: readonly RouteChange[]): void {
  const { prefixes, paths, sets } = table;
  if (prefixes.size < SMALL_TABLE) return;
  let count: number = 0;
  for (const { family, prefixes: nlri } of changes) {
    for (let at: number = 0; at < nlri.length && count < MOST; at += nlriSize(nlri[at])) {
      found[count++] = key.read(family, nlri, at).hash();
    }
  }
  for (let at: number = 0; at < count; at++) found[at] = prefixes.guess(found[at]);
  for (let at: number = 0; at < count; at++) found[at] = prefixes.firstPath(found[at]);
  for (let at: number = 0; at < count; at++) found[at] = paths.received(found[at]);
  for (let at: number = 0; at < count; at++) found[at] = sets.pathLength(found[at]);
}
