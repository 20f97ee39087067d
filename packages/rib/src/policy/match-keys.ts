// What each key of `match` asks of a route.

import type { Family, FlowFamily } from "@polybgp/core";
import {
  AttributeCode,
  type AttributeCursor,
  FAMILIES,
  ORIGINS,
  uint32At,
} from "@polybgp/core/toolkit";
import { DEFAULT_LOCAL_PREF } from "../store/attribute-sets.js";
import { PrefixKey } from "../store/prefix-key.js";
import { Part } from "./changes.js";
import type { PolicyContext, Provenance } from "./context.js";
import { PathExpression } from "./expression/path-expression.js";
import { originAs, pathContains, pathLength } from "./path-facts.js";
import type { Subject } from "./subject.js";
import type { AspaState, Match, RpkiState } from "./types.js";
import { COMMUNITY_KINDS, type CommunityKind, CommunityPatterns } from "./values/communities.js";
import { type AnyItems, readItems, readPrefixes, readWords } from "./values/items.js";
import { isPrefixItem, PEER_AS } from "./values/named-set.js";
import { NumberRanges } from "./values/number-ranges.js";
import { PrefixRange } from "./values/prefix-range.js";
import type { PrefixRanges } from "./values/prefix-ranges.js";

/** One question about a route. */
export type Test = (subject: Subject) => boolean;

/** The keys of `match` that hold values. */
export type TestKey = Exclude<keyof Match, "not">;

/** How one key is tested. */
export interface TestType {
  /** The parts of a route that it reads, of those that a rule can change. */
  readonly parts: number;
  /** Its answer differs between the prefixes of one attribute set. */
  readonly isPerPrefix?: boolean;
  /** Throws a `ValueError`. */
  readonly compile: (items: AnyItems, context: PolicyContext) => Test;
}

const RPKI_STATES: readonly RpkiState[] = ["valid", "invalid", "not-found"];
const ASPA_STATES: readonly AspaState[] = ["valid", "invalid", "unknown"];

const address: PrefixKey = new PrefixKey();

function pathOf(subject: Subject, part: number = Part.PATH): AttributeCursor {
  subject.find(AttributeCode.AS_PATH, part);
  return subject.cursor;
}

function holdAddress(indexes: readonly PrefixRanges[], key: PrefixKey): boolean {
  return indexes.some((ranges: PrefixRanges): boolean => ranges.holds(key));
}

function prefix(items: AnyItems): Test {
  const indexes: PrefixRanges[] = readPrefixes(items);
  return ({ key }: Subject): boolean => {
    for (let at = 0; at < indexes.length; at++) if (indexes[at].includes(key)) return true;
    return false;
  };
}

function asPath(items: AnyItems, { peerAs = 0 }: PolicyContext): Test {
  const expressions: PathExpression[] = [];
  readItems(items, (text: string): void => {
    expressions.push(PathExpression.of(text.replaceAll(PEER_AS, `${peerAs}`)));
  });
  return (subject: Subject): boolean => {
    const { octets, valueStart, end } = pathOf(subject);
    for (const expression of expressions) {
      const matches: boolean | undefined = expression.matches(octets, valueStart, end);
      if (matches === undefined) subject.failure = `matching ${expression.source} takes too long`;
      if (matches !== false) return true;
    }
    return false;
  };
}

function community(items: AnyItems, { peerAs }: PolicyContext): Test {
  const patterns: CommunityPatterns = CommunityPatterns.of(items, peerAs);
  const kinds: CommunityKind[] = COMMUNITY_KINDS.filter(({ size }: CommunityKind): boolean =>
    patterns.hasSize(size),
  );
  return (subject: Subject): boolean => {
    for (let at = 0; at < kinds.length; at++) {
      if (!subject.find(kinds[at].code, Part.COMMUNITIES)) continue;
      const { octets, valueStart, end } = subject.cursor;
      if (patterns.includesAny(octets, valueStart, end, kinds[at].size)) return true;
    }
    return false;
  };
}

function nextHop(items: AnyItems): Test {
  const indexes: PrefixRanges[] = readPrefixes(items);
  return (subject: Subject): boolean => {
    subject.find(AttributeCode.NEXT_HOP, Part.NEXT_HOP);
    const { octets, valueStart, length } = subject.cursor;
    address.family = length === 4 ? "ipv4" : "ipv6";
    address.length = address.wordCount * 32;
    for (let at = 0; at < address.wordCount; at++) {
      address.words[at] = uint32At(octets, valueStart + at * 4);
    }
    return holdAddress(indexes, address);
  };
}

function from(items: AnyItems): Test {
  const names: Set<string> = new Set();
  const indexes: PrefixRanges[] = [];
  readItems(items, names.add.bind(names), indexes.push.bind(indexes));
  const isAddress = (name: string): boolean => /^[\d.:a-f/]+$/i.test(name) && isPrefixItem(name);
  indexes.push(...readPrefixes([...names].filter(isAddress)));
  const addresses: WeakMap<Provenance, boolean> = new WeakMap();
  return ({ source }: Subject): boolean => {
    if (source.kind !== "peer") return names.has("local") || names.has(source.kind);
    if (names.has(source.name) || source.groups.some(names.has, names)) return true;
    if (indexes.length > 0 && !addresses.has(source)) {
      addresses.set(source, holdAddress(indexes, new PrefixRange().read(source.address).prefix));
    }
    return addresses.get(source) ?? false;
  };
}

function amount(parts: number, read: (subject: Subject) => number | undefined): TestType {
  const compile = (items: AnyItems): Test => {
    const ranges: NumberRanges = NumberRanges.ofAmounts(items);
    return (subject: Subject): boolean => ranges.includes(read(subject) ?? -1);
  };
  return { parts, compile };
}

function numberAttribute(code: number, part: number, missing: number): TestType {
  return amount(part, (subject: Subject): number =>
    subject.find(code, part) ? uint32At(subject.cursor.octets, subject.cursor.valueStart) : missing,
  );
}

function word<W extends string>(
  key: TestKey,
  words: readonly W[],
  read: (subject: Subject, context: PolicyContext) => W,
): TestType["compile"] {
  return (items: AnyItems, context: PolicyContext): Test => {
    const places: Set<number> = readWords(key, items, words);
    const wanted: W[] = words.filter((_: W, place: number): boolean => places.has(place));
    return (subject: Subject): boolean => wanted.includes(read(subject, context));
  };
}

function rpkiOf(subject: Subject, { validator, localAs, outgoingPath }: PolicyContext): RpkiState {
  if (!validator || subject.isFlow) return "not-found";
  return validator.originOf(subject.key, originAs(pathOf(subject, 0), localAs, outgoingPath));
}

function aspaOf({ original, source }: Subject, { validator }: PolicyContext): AspaState {
  return validator?.pathOf(original, source) ?? "unknown";
}

function familyOf({ key, isFlow }: Subject): Family | FlowFamily {
  if (!isFlow) return key.family;
  return key.family === "ipv4" ? "flow4" : "flow6";
}

function originOf(subject: Subject): (typeof ORIGINS)[number] {
  subject.find(AttributeCode.ORIGIN, Part.ORIGIN);
  return ORIGINS[subject.cursor.octets[subject.cursor.valueStart]];
}

/** The tests in the order in which a rule makes them: the cheap first, and the prefix last. */
export const TESTS: Readonly<Record<TestKey, TestType>> = {
  family: { parts: 0, compile: word("family", [...FAMILIES, "flow4", "flow6"], familyOf) },
  version: amount(0, ({ source }: Subject): number | undefined => source.version),
  from: { parts: 0, compile: from },
  origin: { parts: Part.ORIGIN, compile: word("origin", ORIGINS, originOf) },
  med: numberAttribute(AttributeCode.MULTI_EXIT_DISC, Part.MED, 0),
  localPref: numberAttribute(AttributeCode.LOCAL_PREF, Part.LOCAL_PREF, DEFAULT_LOCAL_PREF),
  asPathLength: amount(Part.PATH, (subject: Subject): number => pathLength(pathOf(subject))),
  originAs: {
    parts: Part.PATH,
    compile(items: AnyItems, { peerAs, localAs }: PolicyContext): Test {
      const ases: NumberRanges = NumberRanges.ofAses(items, peerAs);
      return (subject: Subject): boolean => ases.includes(originAs(pathOf(subject), localAs) ?? -1);
    },
  },
  asPathContains: {
    parts: Part.PATH,
    compile(items: AnyItems, { peerAs }: PolicyContext): Test {
      const ases: NumberRanges = NumberRanges.ofAses(items, peerAs);
      return (subject: Subject): boolean => pathContains(pathOf(subject), ases);
    },
  },
  community: { parts: Part.COMMUNITIES, compile: community },
  nextHop: { parts: Part.NEXT_HOP, compile: nextHop },
  aspa: { parts: 0, compile: word("aspa", ASPA_STATES, aspaOf) },
  asPath: { parts: Part.PATH, compile: asPath },
  prefix: { parts: 0, isPerPrefix: true, compile: prefix },
  rpki: { parts: 0, isPerPrefix: true, compile: word("rpki", RPKI_STATES, rpkiOf) },
};
