import { ValueError } from "@polybgp/core";
import { Shared } from "../shared.js";
import type { Items } from "../types.js";
import { contentsOf, NamedSet, PEER_AS, type SetContents } from "./named-set.js";
import { PrefixRange } from "./prefix-range.js";
import { PrefixRanges } from "./prefix-ranges.js";

/** The value of any key of a rule that takes a list. */
export type AnyItems = Items<string | number>;

const inlineRanges: Shared<PrefixRanges> = new Shared();

/** One value as a list of one. */
export function listOf<T>(items: T | readonly T[]): readonly T[] {
  return Array.isArray(items) ? items : [items as T];
}

/** Whether an item names a set that has not been put in its place. */
export function isSetName(item: unknown): boolean {
  return typeof item === "string" && /^\$[^\s:]+$/.test(item) && item !== PEER_AS;
}

function textOf(item: unknown): string {
  if (isSetName(item)) throw new ValueError(`there is no set named ${String(item).slice(1)}`);
  if (typeof item === "string" || typeof item === "number") return String(item);
  throw new ValueError(`${JSON.stringify(item)} must be a text or a number`);
}

function readInSet(set: NamedSet, line: number | undefined, read: () => void): void {
  try {
    read();
  } catch (error: unknown) {
    if (!(error instanceof ValueError)) throw error;
    const place: string = set.file ? ` (${set.file}${line === undefined ? "" : `:${line}`})` : "";
    throw new ValueError(`in the set ${set.name}${place}, ${error.message}`);
  }
}

/**
 * Hands each item to `read`, and the indexed prefixes of sets to `readRanges`. Throws a
 * `ValueError`, which says where in a set the fault lies.
 */
export function readItems(
  items: AnyItems,
  read: (text: string) => void,
  readRanges?: (ranges: PrefixRanges) => void,
): void {
  for (const item of listOf(items)) {
    if (!(item instanceof NamedSet)) {
      read(textOf(item));
      continue;
    }
    const { ranges, firstPrefix, texts, lines, nested } = contentsOf(item);
    if (ranges && readRanges) {
      readRanges(ranges);
    } else if (firstPrefix) {
      readInSet(item, firstPrefix.line, (): never => {
        throw new ValueError(`${firstPrefix.text} is a prefix, and this key takes none`);
      });
    }
    for (const [at, text] of texts.entries()) {
      readInSet(item, lines[at], (): void => read(textOf(text)));
    }
    readItems(nested, read, readRanges);
  }
}

/** Whether some item mentions `$peer-as`. */
export function mentionsPeer(items: AnyItems): boolean {
  return listOf(items).some((item: string | number | NamedSet): boolean => {
    if (!(item instanceof NamedSet)) return String(item).includes(PEER_AS);
    const contents: SetContents = contentsOf(item);
    return contents.mentionsPeer || mentionsPeer(contents.nested);
  });
}

/** What tells one list from another, as a peer reads them. */
export function keyOf(items: AnyItems, peerAs: number | undefined): string {
  return JSON.stringify([items, mentionsPeer(items) && peerAs]);
}

/** Items that must each be one of a few words, as their places among those. */
export function readWords(what: string, items: AnyItems, words: readonly string[]): Set<number> {
  const places: Set<number> = new Set();
  readItems(items, (text: string): void => {
    const place: number = words.indexOf(text.toLowerCase());
    if (place < 0) throw new ValueError(`${what} is ${text}; use ${words.join(", ")}`);
    places.add(place);
  });
  return places;
}

/** The prefix ranges of a list: one index for each set, and one for the other items. */
export function readPrefixes(items: AnyItems): PrefixRanges[] {
  const indexes: PrefixRanges[] = [];
  const texts: string[] = [];
  const range: PrefixRange = new PrefixRange();
  for (const item of listOf(items)) {
    if (!(item instanceof NamedSet)) texts.push(textOf(item));
    else readItems(item, range.read.bind(range), indexes.push.bind(indexes));
  }
  if (texts.length === 0) return indexes;
  const index = (): PrefixRanges => {
    const ranges: PrefixRanges = new PrefixRanges();
    for (const text of texts) ranges.add(range.read(text));
    return ranges;
  };
  return [...indexes, inlineRanges.get(JSON.stringify(texts), index)];
}
