import { familyOf } from "@polybgp/core/toolkit";
import { NONE, type PrefixId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { PrefixTable } from "../store/prefix-table.js";

/** Says whether a search wants a prefix. */
export type Wanted = (prefix: PrefixId) => boolean;

/** A long walk offers a pause after this many ids. */
export const IDS_PER_BREATH = 2048;

/** A prefix, or an address as the longest one. Throws a `ValueError`. */
export function parseTarget(target: string): PrefixKey {
  const bits: number = familyOf(target) === "ipv4" ? 32 : 128;
  return PrefixKey.parse(target.includes("/") ? target : `${target}/${bits}`);
}

/** The longest wanted prefix that is this one or covers it; else `NONE`. */
export function covering(prefixes: PrefixTable, inner: PrefixKey, wanted: Wanted): PrefixId {
  const key: PrefixKey = inner.copy();
  for (let length: number = key.length; length >= 0; length--) {
    const prefix: PrefixId = prefixes.find(key.shorten(length));
    if (prefix !== NONE && wanted(prefix)) return prefix;
  }
  return NONE;
}

/** The wanted prefixes longer than `outer` and within it, in no order, with chances to pause. */
export function* within(
  prefixes: PrefixTable,
  outer: PrefixKey,
  wanted: Wanted,
): Generator<PrefixId | undefined> {
  const key: PrefixKey = new PrefixKey();
  for (let prefix = 1 as PrefixId; prefix < prefixes.end; prefix++) {
    if (prefix % IDS_PER_BREATH === 0) yield undefined;
    const isInside: boolean = outer.covers(prefixes.load(prefix, key)) && key.length > outer.length;
    if (isInside && wanted(prefix)) yield prefix;
  }
}

/** A prefix, or the longest wanted one that holds an address; else `NONE`. Throws a `ValueError`. */
export function lookUp(prefixes: PrefixTable, target: string, wanted: Wanted): PrefixId {
  const key: PrefixKey = parseTarget(target);
  if (!target.includes("/")) return covering(prefixes, key, wanted);
  const prefix: PrefixId = prefixes.find(key);
  return prefix !== NONE && wanted(prefix) ? prefix : NONE;
}

/** IPv4 by its first 12 bits, then IPv6 by its first 20, where its prefixes are denser. */
function shelfOf({ family, address }: PrefixKey): number {
  return family === "ipv4" ? address >>> 20 : (1 << 20) + (address >>> 12);
}

/**
 * The wanted prefixes in order, with `undefined` now and then as a chance to pause. They are
 * shelved by their first bits and sorted a shelf at a time, so no stretch of work is long.
 */
function* inOrder(prefixes: PrefixTable, wanted: Wanted): Generator<PrefixId | undefined> {
  const a: PrefixKey = new PrefixKey();
  const b: PrefixKey = new PrefixKey();
  const next: Int32Array = new Int32Array(prefixes.end);
  const shelves: Map<number, PrefixId> = new Map();
  for (let prefix = 1 as PrefixId; prefix < next.length; prefix++) {
    if (prefix % IDS_PER_BREATH === 0) yield undefined;
    if (!wanted(prefix)) continue;
    const shelf: number = shelfOf(prefixes.load(prefix, a));
    next[prefix] = shelves.get(shelf) ?? NONE;
    shelves.set(shelf, prefix);
  }
  for (const shelf of Int32Array.from(shelves.keys()).sort()) {
    // The table goes on changing during a pause, and ids are reused.
    const isOnShelf = (prefix: PrefixId): boolean => shelfOf(prefixes.load(prefix, a)) === shelf;
    const ids: PrefixId[] = [];
    for (let id: PrefixId = shelves.get(shelf) ?? NONE; id !== NONE; id = next[id] as PrefixId) {
      if (isOnShelf(id)) ids.push(id);
    }
    ids.sort((x: PrefixId, y: PrefixId): number =>
      prefixes.load(x, a).compare(prefixes.load(y, b)),
    );
    for (const prefix of ids) yield isOnShelf(prefix) && wanted(prefix) ? prefix : undefined;
  }
}

/** The one prefix that a target names, or without a target all the wanted ones. */
export function search(
  prefixes: PrefixTable,
  target: string | undefined,
  wanted: Wanted,
): Iterable<PrefixId | undefined> {
  if (target === undefined) return inOrder(prefixes, wanted);
  return [lookUp(prefixes, target, wanted) || undefined];
}
