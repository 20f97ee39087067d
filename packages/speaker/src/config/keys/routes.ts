// The keys of our own routes and aggregates.

import { type AsPath, ValueError } from "@polybgp/core";
import { DIRECTIONS, formatCommunity, ORIGINS, parseCommunity } from "@polybgp/core/toolkit";
import { list, mapping, shortOrLong } from "../reading/composites.js";
import {
  type Declarations,
  type Given,
  type Kind,
  refined,
  type Settled,
  settledAs,
} from "../reading/kind.js";
import type { Reading } from "../reading/reading.js";
import {
  ADDRESS,
  ARGUMENT,
  AS,
  FLAG,
  integer,
  itself,
  keyword,
  PREFIX,
  readNextHopAddress,
  scalar,
  seconds,
  server,
  UINT32,
} from "../reading/scalars.js";
import { readAs, refuseText } from "../reading/text.js";

/** The words of a text that has spaces or commas between them. */
export function wordsOf(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

/** A community in its usual form. Throws a `ValueError`. */
export function readCommunity(text: string): string {
  return formatCommunity(parseCommunity(text));
}

const AS_SET: Kind<readonly number[]> = list(AS, 1);
const AS_WORDS: Kind<number[]> = scalar((text: string): number[] => wordsOf(text).map(readAs));

/** One item of a path as it is written, which may be several ASes. */
const HOPS: Kind<AsPath> = {
  shape: { form: "value", json: { type: ["string", "number"] } },
  settle: itself,
  read(value: unknown, reading: Reading): AsPath {
    if (typeof value === "number") return [AS.read(value, reading)];
    if (!Array.isArray(value) || reading.notation.medium === "file") {
      return AS_WORDS.read(value, reading);
    }
    return [AS_SET.read(value, reading)];
  },
};

const PATH_ITEMS: Kind<readonly AsPath[]> = list(HOPS);

const AS_PATH: Kind<AsPath> = {
  shape: {
    form: "value",
    json: { type: ["array", "string", "number"], items: { type: ["string", "number"] } },
    type: "string | number | readonly (string | number | readonly number[])[]",
  },
  settle: itself,
  read: (value: unknown, reading: Reading): AsPath => PATH_ITEMS.read(value, reading).flat(),
};

/** Communities of any of the three kinds. */
export const COMMUNITIES: Kind<readonly string[]> = list(scalar(readCommunity));

function readUrl(text: string): string {
  const isWeb: boolean = /^https?:\/\//i.test(text) && URL.canParse(text);
  return isWeb ? text : refuseText(text, "a URL, such as http://127.0.0.1:8080/health");
}

const CHECK_KEYS = {
  tcp: { kind: server(), about: "A host and a port that must accept a connection." },
  http: { kind: scalar(readUrl), about: "A URL that must answer with success." },
  command: {
    kind: list(ARGUMENT, 1),
    about: "A program and its arguments, as a list. It runs without a shell, and must exit with 0.",
  },
  interval: { kind: seconds(0.01), default: 1, about: "The time between two checks." },
  timeout: {
    kind: seconds(0.01),
    otherwise: "the interval, and at least 1",
    about: "A check that takes longer has failed.",
  },
  rise: {
    kind: integer(1, 1000),
    default: 2,
    about: "Announce the route after so many passes in a row.",
  },
  fall: {
    kind: integer(1, 1000),
    default: 2,
    about: "Withdraw it after so many failures in a row.",
  },
} satisfies Declarations;

/** A route's check, with its defaults. It has exactly one of `tcp`, `http` and `command`. */
export type CheckSettings = Settled<typeof CHECK_KEYS> & { readonly timeout: number };

const CHECK: Kind<Given<typeof CHECK_KEYS>, CheckSettings> = settledAs(
  refined(
    mapping({ name: "Check", about: "What must work for a route to be announced." }, CHECK_KEYS),
    (check: Given<typeof CHECK_KEYS>, reading: Reading): Given<typeof CHECK_KEYS> => {
      const { tcp, http, command } = check;
      if ([tcp, http, command].filter(Boolean).length !== 1) {
        throw new ValueError("it must have exactly one of tcp, http and command");
      }
      if (!command?.[0].includes("/")) return check;
      const program: string = reading.notation.locate(command[0], reading.path);
      return { ...check, command: command.with(0, program) };
    },
  ),
  (check: Settled<typeof CHECK_KEYS>): CheckSettings => ({
    ...check,
    timeout: check.timeout ?? Math.max(check.interval, 1),
  }),
);

const AGGREGATOR = mapping(
  { name: "Aggregator", about: "Who made an aggregate." },
  {
    as: { kind: AS, required: true, about: "Its AS." },
    address: { kind: ADDRESS, required: true, about: "Its BGP Identifier." },
  },
);

const UNKNOWN = mapping(
  { name: "UnknownAttribute", about: "An attribute that is passed on as it is." },
  {
    code: { kind: integer(0, 0xff), required: true, about: "Its type code." },
    flags: { kind: integer(0, 0xff), required: true, about: "Its flags." },
    value: { kind: ARGUMENT, required: true, about: "Its value, in hex." },
  },
);

const HOP = mapping(
  { name: "Hop", about: "One step of a BGP-1 path." },
  {
    direction: { kind: keyword(...DIRECTIONS), required: true, about: "How it left the AS." },
    as: { kind: integer(0, 0xffff), required: true, about: "The AS." },
  },
);

const ROUTE_KEYS = {
  prefix: { kind: PREFIX, required: true, about: "A route with no other key is just its prefix." },
  origin: { kind: keyword(...ORIGINS), otherwise: "`igp`", about: "Or `egp` or `incomplete`." },
  asPath: {
    kind: AS_PATH,
    otherwise: "empty",
    about:
      "The ASes behind ours: `[64500, 64501]` or `64500 64501`. Our own AS here is prepending.",
  },
  nextHop: {
    kind: scalar(readNextHopAddress),
    otherwise: "our address",
    about: "Internal peers get it. External ones get our address, unless their settings keep it.",
  },
  med: { kind: UINT32, about: "MULTI_EXIT_DISC." },
  localPref: { kind: UINT32, otherwise: "100", about: "LOCAL_PREF." },
  communities: {
    kind: COMMUNITIES,
    about:
      "Standard, `65000:1` or a name such as `no-export`; extended, `rt:65000:1` or `ro:10.0.0.1:5`; or large, `65000:1:2`.",
  },
  extendedCommunities: { kind: COMMUNITIES, only: "library", about: "Extended communities." },
  largeCommunities: { kind: COMMUNITIES, only: "library", about: "Large communities." },
  linkLocalNextHop: { kind: ADDRESS, only: "library", about: "The second next hop of RFC 2545." },
  atomicAggregate: { kind: FLAG, only: "library", about: "ATOMIC_AGGREGATE." },
  aggregator: { kind: AGGREGATOR, only: "library", about: "AGGREGATOR." },
  originatorId: { kind: ADDRESS, only: "library", about: "ORIGINATOR_ID." },
  clusterList: { kind: list(ADDRESS), only: "library", about: "CLUSTER_LIST." },
  otc: { kind: AS, only: "library", about: "Only to Customer (RFC 9234)." },
  confedPath: { kind: AS_PATH, only: "library", about: "The member ASes before the path." },
  unknown: { kind: list(UNKNOWN), only: "library", about: "Any further attributes." },
  directions: { kind: list(HOP), only: "library", about: "The hops as BGP-1 has them." },
  metric: { kind: integer(0, 0xffff), only: "library", about: "The metric of BGP-1." },
} satisfies Declarations;

const CONFIGURED_ROUTE_KEYS = {
  ...ROUTE_KEYS,
  check: { kind: CHECK, about: "Announce the route only while this check passes." },
} satisfies Declarations;

type Route = Given<typeof ROUTE_KEYS>;

/** Puts each community under the attribute of its kind. */
export function sortCommunities<R extends Route>(route: R): R {
  const { communities = [], extendedCommunities = [], largeCommunities = [], ...others } = route;
  const sorted: Record<string, string[]> = {};
  for (const community of [...communities, ...extendedCommunities, ...largeCommunities]) {
    const { length } = parseCommunity(community);
    const key: string =
      length === 4 ? "communities" : length === 8 ? "extendedCommunities" : "largeCommunities";
    sorted[key] ??= [];
    sorted[key].push(community);
  }
  return Object.assign(others, sorted) as object as R;
}

/** A route that is announced at run time. */
export const ROUTE: Kind<string | Route, unknown> = shortOrLong(
  PREFIX,
  refined(mapping({ name: "Route", about: "A route of our own." }, ROUTE_KEYS), sortCommunities),
);

/** A route in the configuration, as it was given. */
export type ConfiguredRoute = Given<typeof CONFIGURED_ROUTE_KEYS>;

/** A route in the configuration. */
export const CONFIGURED_ROUTE: Kind<string | ConfiguredRoute, unknown> = shortOrLong(
  PREFIX,
  refined(
    mapping(
      { name: "ConfiguredRoute", about: "A route of our own in the configuration." },
      CONFIGURED_ROUTE_KEYS,
    ),
    sortCommunities,
  ),
);

/** A route's check with its defaults. */
export function checkOf({ check }: ConfiguredRoute): CheckSettings | undefined {
  return check && CHECK.settle(check);
}

const AGGREGATE_KEYS = {
  prefix: {
    kind: PREFIX,
    required: true,
    about: "An aggregate with no other key is just its prefix.",
  },
  asSet: {
    kind: FLAG,
    default: false,
    about: "Keep the contributors' ASes in its path. Otherwise it has ATOMIC_AGGREGATE.",
  },
  summaryOnly: { kind: FLAG, default: false, about: "Advertise none of the contributors." },
} satisfies Declarations;

type Aggregate = Given<typeof AGGREGATE_KEYS>;

const LONG_AGGREGATE: Kind<Aggregate, Settled<typeof AGGREGATE_KEYS>> = mapping(
  { name: "Aggregate", about: "A route to make whenever a more specific one is in use." },
  AGGREGATE_KEYS,
);

/** A route to make whenever a more specific one is in use. */
export const AGGREGATE: Kind<Aggregate, Settled<typeof AGGREGATE_KEYS>> = {
  ...LONG_AGGREGATE,
  shape: { form: "choice", of: [PREFIX.shape, LONG_AGGREGATE.shape] },
  read: (value: unknown, reading: Reading): Aggregate =>
    typeof value === "object" && value !== null
      ? LONG_AGGREGATE.read(value, reading)
      : { prefix: PREFIX.read(value, reading) },
};
