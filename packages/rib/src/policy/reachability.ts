import { CHANGED_PARTS } from "./changes.js";
import { MATCH_KEYS, valuesOf } from "./conditions.js";
import { TESTS } from "./match-keys.js";
import type { Changes, Match, Rule } from "./types.js";
import { listOf } from "./values/items.js";
import { PrefixRange } from "./values/prefix-range.js";

/** A rule is compared with this many before it, and its prefix ranges with this many others. */
const MOST_COMPARED = 100;

/** The items of one key, ready to be compared. */
interface Choice {
  readonly texts: ReadonlySet<string>;
  /** By text, for a short list of prefixes. */
  readonly ranges: ReadonlyMap<string, PrefixRange>;
}

/** A rule that decides, and so hides the later ones that match no more than it does. */
interface Barrier {
  readonly index: number;
  readonly choices: Choices;
  /** The parts of a route that its conditions read. */
  readonly parts: number;
}

type Choices = ReadonlyMap<keyof Match, Choice>;

function choicesOf(match: Match): Choices {
  const choices: Map<keyof Match, Choice> = new Map();
  for (const key of MATCH_KEYS) {
    if (match[key] === undefined) continue;
    // More items make a list match more, but `not` match less, so that is compared whole.
    const items: readonly unknown[] = key === "not" ? [match.not] : listOf<unknown>(match[key]);
    const texts: Set<string> = new Set();
    const ranges: Map<string, PrefixRange> = new Map();
    for (const item of items) {
      texts.add(JSON.stringify(item));
      if (key !== "prefix" || typeof item !== "string" || items.length > MOST_COMPARED) continue;
      ranges.set(JSON.stringify(item), new PrefixRange().read(item));
    }
    choices.set(key, { texts, ranges });
  }
  return choices;
}

function isWithin(inner: Choice, outer: Choice): boolean {
  for (const text of inner.texts) {
    if (outer.texts.has(text)) continue;
    const range: PrefixRange | undefined = inner.ranges.get(text);
    const covers = (wider: PrefixRange): boolean => range !== undefined && wider.covers(range);
    if (![...outer.ranges.values()].some(covers)) return false;
  }
  return true;
}

function hides({ choices }: Barrier, later: Choices): boolean {
  for (const [key, outer] of choices) {
    const inner: Choice | undefined = later.get(key);
    if (!inner?.texts.size || !isWithin(inner, outer)) return false;
  }
  return true;
}

/** By the place of each rule that no route can reach, the place of the one that takes its routes. */
export function hiddenRules(rules: readonly Rule[]): Map<number, number> {
  const hidden: Map<number, number> = new Map();
  let barriers: Barrier[] = [];
  for (const [index, { match = {}, set = {}, action }] of rules.entries()) {
    const choices: Choices = choicesOf(match);
    const barrier: Barrier | undefined = barriers.find((each: Barrier) => hides(each, choices));
    if (barrier) {
      hidden.set(index, barrier.index);
    } else if (action) {
      let parts = 0;
      for (const [key] of valuesOf(match)) parts |= TESTS[key].parts;
      barriers = [...barriers.slice(1 - MOST_COMPARED), { index, choices, parts }];
    } else {
      // A route that this rule changes may match what it did not before.
      for (const key of Object.keys(set) as (keyof Changes)[]) {
        barriers = barriers.filter(({ parts }: Barrier): boolean => !(parts & CHANGED_PARTS[key]));
      }
    }
  }
  return hidden;
}
