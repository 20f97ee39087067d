// The keys of rules, policies and sets. What a rule's values mean is the RIB's to judge.

import { ValueError } from "@polybgp/core";
import {
  FAMILIES,
  FLOW_FAMILIES,
  formatCommunity,
  ORIGINS,
  parseCommunity,
} from "@polybgp/core/toolkit";
import { type Changes, type Match, NamedSet, type Rule } from "@polybgp/rib";
import { choice, isMapping, list, mapping, named, oneOrMore } from "../reading/composites.js";
import type { Declarations, Kind } from "../reading/kind.js";
import type { Reading } from "../reading/reading.js";
import {
  integer,
  isScalar,
  itself,
  keyword,
  PATH,
  readNextHopAddress,
  scalar,
  TEXT,
} from "../reading/scalars.js";
import { MAX_UINT32, plainKeyword, readInteger, readPrefix } from "../reading/text.js";

/** `accept`, `reject`, the name of a policy, or a list of those and of rules. */
export type PolicySteps = string | readonly (string | Rule)[];

/** The items of a set, or the file that has them. */
export type SetItems = readonly (string | NamedSet)[] | { readonly file: string };

/** The words that decide a route. */
export const ACTIONS: readonly NonNullable<Rule["action"]>[] = ["accept", "reject"];

/** The name in `$name`. `$peer-as` is none, since it differs from peer to peer. */
export function setNameOf(item: unknown): string | undefined {
  return typeof item === "string" ? /^\$(?!peer-as(?![\w.-]))(\w.*)$/.exec(item)?.[1] : undefined;
}

/** An item of a list, for which a set may stand. */
function orSet<T>(kind: Kind<T>, json?: object): Kind<T | string | NamedSet> {
  return {
    shape: json ? { form: "value", json } : kind.shape,
    settle: itself,
    read: (value: unknown, reading: Reading): T | string | NamedSet =>
      value instanceof NamedSet || setNameOf(value)
        ? (value as string | NamedSet)
        : kind.read(value, reading),
  };
}

function words(...choices: readonly string[]): Kind<unknown> {
  const json: object = { anyOf: [{ enum: choices }, { type: "string", pattern: "^\\$" }] };
  return oneOrMore(orSet(keyword(...choices), json));
}

function readPrefixRange(text: string): string {
  const [prefix, ...bounds]: string[] = text.toLowerCase().split(/\s+/);
  return [prefix.includes("/") ? readPrefix(prefix) : prefix, ...bounds].join(" ");
}

/** One that has wildcards, ranges or `$peer-as` stays as it is written. */
function readCommunityPattern(text: string): string {
  return /[*$]|\d-\d/.test(text) ? text : formatCommunity(parseCommunity(text));
}

/** A number, or an amount to add or to take away, which stays text so that it keeps its sign. */
function readAmount(text: string): number | string {
  const [, sign, digits] = /^([+-]?) ?(.*)$/s.exec(text) as RegExpExecArray;
  const amount: number = readInteger(digits, 0, MAX_UINT32);
  return sign ? `${sign}${amount}` : amount;
}

/** As a number, -10 cannot be told from a mistake. */
function amount(parse: (text: string) => number | string): Kind<number | string> {
  const kind: Kind<number | string> = scalar(parse, { type: ["integer", "string"] });
  return {
    ...kind,
    read: (value: unknown, reading: Reading): number | string =>
      typeof value === "number" && value < 0
        ? reading.refuse(`it must not be negative; to take that much away, write "${value}"`)
        : kind.read(value, reading),
  };
}

function readNextHop(text: string): string {
  return ["self", "unchanged"].includes(plainKeyword(text))
    ? plainKeyword(text)
    : readNextHopAddress(text);
}

const ITEM: Kind<string | NamedSet> = orSet(
  scalar(String, { type: ["string", "number"] }, "string | number | NamedSet"),
);
const ITEMS: Kind<unknown> = oneOrMore(ITEM);
const COMMUNITIES: Kind<unknown> = list(orSet(scalar(readCommunityPattern)));

const CONDITIONS = {
  prefix: {
    kind: list(orSet(scalar(readPrefixRange))),
    about:
      "`10.0.0.0/8` exactly; with a range of lengths, `10.0.0.0/8 le 24` or `10.0.0.0/8 ge 16 le 24`.",
  },
  asPath: {
    kind: ITEMS,
    about: "A regular expression over the path as text, in which `_` is the edge of an AS number.",
  },
  asPathContains: {
    kind: ITEMS,
    about: "AS numbers and ranges, such as `701` or `64512-65534`, anywhere in the path.",
  },
  originAs: { kind: ITEMS, about: "The same for the last AS of the path." },
  asPathLength: {
    kind: ITEMS,
    about: "`5`, `ge 5`, `le 9` or `ge 5 le 9`. An AS_SET counts as one.",
  },
  med: { kind: ITEMS, about: "Written as `as-path-length` is. A route without a MED has 0." },
  localPref: {
    kind: ITEMS,
    about: "Written as `as-path-length` is. A route without a LOCAL_PREF has 100.",
  },
  community: {
    kind: COMMUNITIES,
    about: "Standard, extended or large. Any part may be `*` or a range, such as `65000:100-199`.",
  },
  origin: { kind: words(...ORIGINS), about: "`igp`, `egp` or `incomplete`." },
  nextHop: { kind: ITEMS, about: "Addresses, or prefixes that hold the next hop." },
  from: {
    kind: ITEMS,
    about: "Where the route was learned: a peer's name, address or group, or `local`.",
  },
  family: {
    kind: words(...FAMILIES, ...FLOW_FAMILIES),
    about: "`ipv4` or `ipv6`; for flows, `flow4` or `flow6`.",
  },
  version: { kind: ITEMS, about: "The version of BGP that the route was learned over." },
  rpki: {
    kind: words("valid", "invalid", "not-found"),
    about: "The result of origin validation: `valid`, `invalid` or `not-found`.",
  },
  aspa: {
    kind: words("valid", "invalid", "unknown"),
    about: "The result of ASPA verification: `valid`, `invalid` or `unknown`.",
  },
  not: {
    get kind(): Kind<unknown> {
      return oneOrMore(MATCH);
    },
    about: "Another `match`, which must not hold. Of a list, none may hold.",
  },
} satisfies Declarations & Record<keyof Match, unknown>;

const MATCH: Kind<unknown> = mapping(
  { name: "Match", type: "Match", about: "The conditions of a rule." },
  CONDITIONS,
);

/** What a rule changes. */
export const CHANGES = mapping(
  { name: "Changes", type: "Changes", about: "What a rule changes." },
  {
    origin: { kind: keyword(...ORIGINS), about: "`igp`, `egp` or `incomplete`." },
    localPref: { kind: amount(readAmount), about: "A number; or `+10` or `-10`, to adjust it." },
    med: {
      kind: amount((text: string): number | string =>
        plainKeyword(text) === "remove" ? "remove" : readAmount(text),
      ),
      about: "A number; `+10` or `-10`, to adjust it; or `remove`.",
    },
    prepend: {
      kind: integer(0, 255),
      about:
        "So many further copies of our AS on export, or of the peer's on import. It has no effect on an internal link.",
    },
    communities: { kind: COMMUNITIES, about: "Replace all communities with these." },
    removeCommunities: {
      kind: COMMUNITIES,
      about: "Remove these. Any part may be `*` or a range.",
    },
    addCommunities: { kind: COMMUNITIES, about: "Add these." },
    nextHop: {
      kind: scalar(readNextHop),
      about:
        "An address; `self`, which is ours on export and the peer's on import; or `unchanged`, which keeps it toward an external peer.",
    },
  } satisfies Declarations & Record<keyof Changes, unknown>,
) as Kind<Changes>;

const RULE = mapping({ name: "Rule", type: "Rule", about: "One rule of a policy." }, {
  match: { kind: MATCH, otherwise: "every route", about: "The conditions, which must all hold." },
  set: { kind: CHANGES, about: "What to change in a route that matches." },
  action: {
    kind: keyword(...ACTIONS),
    about: "`accept` or `reject`. Without it, the later rules decide.",
  },
  name: {
    kind: TEXT,
    otherwise: "its place, such as `import[2]`",
    about: "What `explain`, `show routes --rejected` and `policy test` call the rule.",
  },
} satisfies Declarations & Record<keyof Rule, unknown>) as Kind<Rule>;

const STEP: Kind<string> = scalar((text: string): string =>
  ACTIONS.includes(text.toLowerCase() as "accept") ? text.toLowerCase() : text,
);

const STEPS: Kind<readonly (string | Rule)[]> = list(choice(isMapping, RULE, STEP));

/** A policy, wherever one can stand. */
export const POLICY: Kind<PolicySteps> = {
  ...choice((value: unknown): boolean => isScalar(value) || value === null, STEP, STEPS),
  shape: STEPS.shape,
};

/** The name of a set, a policy or a group, which must be none of some words. */
export function nameBut(...reserved: readonly string[]): Kind<string> {
  return scalar((text: string): string => {
    if (reserved.includes(text.toLowerCase())) {
      throw new ValueError(`it is a word of the language; choose another name than ${text}`);
    }
    if (/^\w[\w.:-]*$/.test(text)) return text;
    throw new ValueError("it must be a name made of letters, digits and the signs _ . : -");
  });
}

const SET_FILE: Kind<{ readonly file: string }> = mapping(
  { name: "SetFile", about: "A set whose items are in a file." },
  {
    file: {
      kind: PATH,
      required: true,
      only: "file",
      about: "The file that has the items. It is read again at each reload.",
    },
  },
);

const SET_ITEMS: Kind<readonly (string | NamedSet)[]> = list(ITEM);

const SET: Kind<SetItems> = {
  shape: { form: "choice", of: [SET_ITEMS.shape, SET_FILE.shape] },
  settle: itself,
  read(value: unknown, reading: Reading): SetItems {
    if (!isMapping(value) || value instanceof NamedSet) return SET_ITEMS.read(value, reading);
    if (reading.notation.medium === "file") return SET_FILE.read(value, reading);
    return reading.refuse("it must be a list or a NamedSet; only the daemon reads sets from files");
  },
};

/** The named sets. */
export const SETS: Kind<Readonly<Record<string, SetItems>>> = named(nameBut("peer-as"), SET);

/** The named policies. */
export const POLICIES: Kind<Readonly<Record<string, PolicySteps>>> = named(
  nameBut(...ACTIONS),
  POLICY,
);
