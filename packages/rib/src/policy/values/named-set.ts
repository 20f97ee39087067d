import { ValueError } from "@polybgp/core";
import { PrefixRange } from "./prefix-range.js";
import { PrefixRanges } from "./prefix-ranges.js";

/** The one built-in set. */
export const PEER_AS = "$peer-as";

/** Enough to tell an address from an AS number, a community or a name. */
const ADDRESS: RegExp = /^(\d+\.\d+\.\d+\.\d+|[\da-f:]*::[\da-f:.]*|([\da-f]+:){7}[\da-f]+)$/i;

const range: PrefixRange = new PrefixRange();

/** Whether an item is written as a prefix, a range of prefixes or an address. */
export function isPrefixItem(text: string): boolean {
  return text.includes("/") || ADDRESS.test(text);
}

/** What a set holds. Its prefixes are indexed as they come, and their text is not kept. */
export class SetContents {
  ranges: PrefixRanges | undefined;
  /** The first of the prefixes, for an error to quote. */
  firstPrefix: { readonly text: string; readonly line: number | undefined } | undefined;
  readonly texts: string[] = [];
  readonly lines: (number | undefined)[] = [];
  readonly nested: NamedSet[] = [];
  /** Some text has `$peer-as`. */
  mentionsPeer = false;
}

/** A set as data that survives a structured clone. Only the same release can unpack it. */
export interface PackedSet {
  readonly name: string;
  readonly file: string | undefined;
  readonly state: unknown;
}

interface PackedState {
  readonly count: number;
  readonly hashes: Int32Array;
  readonly contents: SetContents;
  readonly nested: readonly PackedSet[];
}

const CONTENTS: WeakMap<NamedSet, SetContents> = new WeakMap();

/** The items of a set, which only policy reads. */
export function contentsOf(set: NamedSet): SetContents {
  return CONTENTS.get(set) ?? new SetContents();
}

/**
 * A list of prefix ranges, AS numbers, communities or names that any number of rules can share.
 * Add all of its items before a policy uses it.
 */
export class NamedSet {
  readonly name: string;
  /** Where its items come from, for errors to name. */
  readonly file: string | undefined;
  private count = 0;
  private readonly hashes: Int32Array = Int32Array.of(1, 2, 3);

  /** The set that `pack` was called on, with no work for each prefix. */
  static unpack({ name, file, state }: PackedSet): NamedSet {
    const { count, hashes, contents, nested } = state as PackedState;
    const set: NamedSet = new NamedSet(name, file);
    set.count = count;
    set.hashes.set(hashes);
    const ranges: PrefixRanges | undefined =
      contents.ranges && PrefixRanges.revive(contents.ranges);
    CONTENTS.set(set, { ...contents, ranges, nested: nested.map(NamedSet.unpack) });
    return set;
  }

  constructor(name: string, file?: string) {
    this.name = name;
    this.file = file;
    CONTENTS.set(this, new SetContents());
  }

  /** How many items were added. */
  get size(): number {
    return this.count;
  }

  /** The same for sets that were given the same items in the same order. */
  get digest(): string {
    return [this.count, ...new Uint32Array(this.hashes.buffer)].join("-");
  }

  /** Adds an item, or another set's items. Throws a `ValueError` for a malformed prefix. */
  add(item: string | number | NamedSet, line?: number): this {
    const contents: SetContents = contentsOf(this);
    if (item instanceof NamedSet) {
      contents.nested.push(item);
      return this.note(item.digest, item.size);
    }
    if (typeof item !== "string" && typeof item !== "number") {
      throw new ValueError(`an item of the set ${this.name} must be a text or a number`);
    }
    const text: string = String(item).trim();
    if (isPrefixItem(text)) {
      range.read(text);
      contents.ranges ??= new PrefixRanges();
      contents.ranges.add(range);
      contents.firstPrefix ??= { text, line };
    } else {
      contents.texts.push(text);
      contents.lines.push(line);
      contents.mentionsPeer ||= text.includes(PEER_AS);
    }
    return this.note(text, 1);
  }

  /** The set in a form that can be sent to another thread or process. */
  pack(): PackedSet {
    const contents: SetContents = contentsOf(this);
    const state: PackedState = {
      count: this.count,
      hashes: this.hashes,
      contents: { ...contents, nested: [] },
      nested: contents.nested.map((set: NamedSet): PackedSet => set.pack()),
    };
    return { name: this.name, file: this.file, state };
  }

  /** A short text in place of the items, so that policies are cheap to compare as JSON. */
  toJSON(): string {
    return `$${this.name}#${this.digest}`;
  }

  private note(text: string, count: number): this {
    let [a, b, c] = [this.hashes[0], this.hashes[1], this.hashes[2]];
    // One step past the end marks where the item stops.
    for (let at = 0; at <= text.length; at++) {
      const code: number = at < text.length ? text.charCodeAt(at) : -1;
      a = Math.imul(a ^ (a >>> 15) ^ code, 0x9e3779b1);
      b = Math.imul(b ^ (b >>> 13) ^ code, 0x85ebca6b);
      c = Math.imul(c ^ (c >>> 16) ^ code, 0xc2b2ae35);
    }
    this.hashes[0] = a;
    this.hashes[1] = b;
    this.hashes[2] = c;
    this.count += count;
    return this;
  }
}
