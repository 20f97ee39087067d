import { ValueError } from "@polybgp/core";
import { checkRange, MAX_SEGMENT, ORIGINS, parseAddress } from "@polybgp/core/toolkit";
import type { PolicyContext } from "./context.js";
import type { Changes } from "./types.js";
import { CommunityPatterns, readCommunities } from "./values/communities.js";
import { keyOf, readWords } from "./values/items.js";
import { MAX_UINT32 } from "./values/number-ranges.js";

/** The parts of a route that a change can alter, and so that a condition may have to read anew. */
export const Part = {
  ORIGIN: 1,
  PATH: 2,
  NEXT_HOP: 4,
  MED: 8,
  LOCAL_PREF: 16,
  COMMUNITIES: 32,
} as const;

/** The part that each key of `set` alters. */
export const CHANGED_PARTS: Readonly<Record<keyof Changes, number>> = {
  origin: Part.ORIGIN,
  localPref: Part.LOCAL_PREF,
  med: Part.MED,
  prepend: Part.PATH,
  communities: Part.COMMUNITIES,
  removeCommunities: Part.COMMUNITIES,
  addCommunities: Part.COMMUNITIES,
  nextHop: Part.NEXT_HOP,
};

/** A new value for a number, or an amount to add to it; or with no amount, its removal. */
export interface NumberChange {
  readonly amount: number | undefined;
  readonly isRelative: boolean;
}

/** What a rule makes the next hop. An address serves the routes of its family. */
export interface NextHopChange {
  readonly choice: "self" | "address" | "unchanged";
  readonly addresses: readonly Uint8Array[];
}

/** What a rule does to the communities, in this order. */
export interface CommunityChange {
  readonly clears: boolean;
  readonly removed: CommunityPatterns | undefined;
  readonly added: readonly Uint8Array[];
}

/** A rule's `set`, read and checked for one peering. */
export interface Change {
  /** Equal for changes that do the same. */
  readonly key: string;
  readonly parts: number;
  readonly origin: number | undefined;
  readonly prepend: number;
  readonly prependAs: PolicyContext["prependAs"];
  readonly nextHop: NextHopChange | undefined;
  readonly med: NumberChange | undefined;
  readonly localPref: NumberChange | undefined;
  readonly communities: CommunityChange | undefined;
}

/** The keys of an object that have a value. Throws a `ValueError` for one that is not known. */
export function givenKeys<K extends string>(
  what: string,
  value: Readonly<Partial<Record<K, unknown>>>,
  known: readonly K[],
): K[] {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new ValueError(`${what} must be an object, with keys such as ${known[0]}`);
  }
  const stray: string | undefined = Object.keys(value).find(
    (key: string): boolean => !known.includes(key as K),
  );
  if (stray) throw new ValueError(`${stray} is not a key of ${what}; use ${known.join(", ")}`);
  return known.filter((key: K): boolean => value[key] !== undefined);
}

function readNumber(what: string, value: number | string | undefined): NumberChange | undefined {
  if (value === undefined) return undefined;
  const isRelative: boolean = typeof value === "string" && /^[+-]\d+$/.test(value);
  checkRange(what, isRelative ? Math.abs(Number(value)) : (value as number), MAX_UINT32);
  return { amount: Number(value), isRelative };
}

function readNextHop(text: string, { self = [] }: PolicyContext): NextHopChange {
  if (text === "unchanged") return { choice: text, addresses: [] };
  if (text === "self") return { choice: text, addresses: self.map(parseAddress) };
  return { choice: "address", addresses: [parseAddress(String(text))] };
}

function readCommunityChange(changes: Changes, { peerAs }: PolicyContext): CommunityChange {
  const { communities, addCommunities = [], removeCommunities } = changes;
  return {
    clears: communities !== undefined,
    removed:
      removeCommunities === undefined ? undefined : CommunityPatterns.of(removeCommunities, peerAs),
    added: readCommunities([communities ?? [], addCommunities].flat(), peerAs),
  };
}

/** Reads a rule's `set`. Throws a `ValueError`. */
export function readChange(changes: Changes, context: PolicyContext): Change {
  const known = Object.keys(CHANGED_PARTS) as (keyof Changes)[];
  const keys: (keyof Changes)[] = givenKeys("set", changes, known);
  const { origin, prepend = 0, nextHop, med } = changes;
  checkRange("prepend", prepend, MAX_SEGMENT);
  const parts: number = keys.reduce(
    (all: number, key: keyof Changes): number => all | CHANGED_PARTS[key],
    0,
  );
  const meanings: unknown[] = [
    keys.map((key: keyof Changes): string => key + keyOf(changes[key] ?? [], context.peerAs)),
    prepend > 0 && context.prependAs,
    nextHop === "self" && context.self,
  ];
  return {
    key: JSON.stringify(meanings),
    parts,
    origin: origin === undefined ? undefined : [...readWords("origin", origin, ORIGINS)][0],
    prepend,
    prependAs: context.prependAs,
    nextHop: nextHop === undefined ? undefined : readNextHop(nextHop, context),
    med: med === "remove" ? { amount: undefined, isRelative: false } : readNumber("med", med),
    localPref: readNumber("local preference", changes.localPref),
    communities: parts & Part.COMMUNITIES ? readCommunityChange(changes, context) : undefined,
  };
}
