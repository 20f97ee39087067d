import { familyOf } from "@polybgp/core/toolkit";
import { PrefixKey } from "../store/prefix-key.js";
import type { PrefixTable } from "../store/prefix-table.js";
import { NONE } from "../store/records.js";

/** Says whether a search wants a prefix. */
export type Wanted = (prefix: number) => boolean;

const IDS_PER_BREATH: number = 16384;

/** A prefix, or the longest wanted one that holds an address; else `NONE`. Throws a `ValueError`. */
export function lookUp(prefixes: PrefixTable, target: string, wanted: Wanted): number {
  const exact: boolean = target.includes("/");
  const bits: number = familyOf(target) === "ipv4" ? 32 : 128;
  const key: PrefixKey = PrefixKey.parse(exact ? target : `${target}/${bits}`);
  for (let length: number = key.length; length >= 0; length--) {
    const prefix: number = prefixes.find(key.shorten(length));
    if (prefix !== NONE && wanted(prefix)) return prefix;
    if (exact) break;
  }
  return NONE;
}

/** IPv4 by its first 12 bits, then IPv6 by its first 20, where its prefixes are denser. */
function shelfOf({ family, address }: PrefixKey): number {
  return family === "ipv4" ? address >>> 20 : (1 << 20) + (address >>> 12);
}

/**
 * The wanted prefixes in order, with `undefined` now and then as a chance to pause. They are
 * shelved by their first bits and sorted a shelf at a time, so no stretch of work is long.
 */
function* inOrder(prefixes: PrefixTable, wanted: Wanted): Generator<number | undefined> {
  const a: PrefixKey = new PrefixKey();
  const b: PrefixKey = new PrefixKey();
  const next: Int32Array = new Int32Array(prefixes.end);
  const shelves: Map<number, number> = new Map();
  for (let prefix = 1; prefix < next.length; prefix++) {
    if (prefix % IDS_PER_BREATH === 0) yield undefined;
    if (!wanted(prefix)) continue;
    const shelf: number = shelfOf(prefixes.load(prefix, a));
    next[prefix] = shelves.get(shelf) ?? NONE;
    shelves.set(shelf, prefix);
  }
  for (const shelf of Int32Array.from(shelves.keys()).sort()) {
    // The table goes on changing during a pause, and ids are reused.
    const belongs = (prefix: number): boolean =>
      wanted(prefix) && shelfOf(prefixes.load(prefix, a)) === shelf;
    const ids: number[] = [];
    for (let id: number = shelves.get(shelf) ?? NONE; id !== NONE; id = next[id]) {
      if (belongs(id)) ids.push(id);
    }
    ids.sort((x: number, y: number): number => prefixes.load(x, a).compare(prefixes.load(y, b)));
    for (const prefix of ids) yield belongs(prefix) ? prefix : undefined;
  }
}

/** The one prefix that a target names, or without a target all the wanted ones. */
export function search(
  prefixes: PrefixTable,
  target: string | undefined,
  wanted: Wanted,
): Iterable<number | undefined> {
  if (target === undefined) return inOrder(prefixes, wanted);
  return [lookUp(prefixes, target, wanted) || undefined];
}
