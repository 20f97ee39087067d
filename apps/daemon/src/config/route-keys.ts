// The keys of routes, aggregates and policies.

import type { Origin } from "@polybgp/core";
import { ORIGINS } from "@polybgp/core/toolkit";
import type { Aggregate, Changes, LocalRoute, Match, Policy, Rule } from "@polybgp/rib";
import { localRoute, type RouteSettings, readAsPath, readCommunity } from "../local-route.js";
import { MAX_UINT32, readAddress, readInteger, readPrefix } from "../values.js";
import {
  FLAG,
  integer,
  type Kind,
  keyword,
  list,
  mapping,
  optional,
  scalar,
  shortOrLong,
  TEXT,
} from "./kinds.js";

/** An IPv4 or IPv6 address. */
export const ADDRESS: Kind<string> = scalar(readAddress);
/** A prefix without host bits. */
export const PREFIX: Kind<string> = scalar(readPrefix);

const UINT32: Kind<number> = integer(0, MAX_UINT32);
const ORIGIN: Kind<Origin> = keyword(...ORIGINS);
const ACTION: Kind<"accept" | "reject"> = keyword("accept", "reject");
const COMMUNITIES: Kind<string[]> = list(scalar(readCommunity));

/** A route of our own. */
export const ROUTE: Kind<string | LocalRoute> = shortOrLong(
  PREFIX,
  mapping<RouteSettings & { prefix: string }>({
    prefix: PREFIX,
    origin: optional(ORIGIN, "Default: igp."),
    asPath: optional(
      list(scalar(readAsPath, { type: ["string", "number"] })).transform(
        (parts: number[][]): number[] => parts.flat(),
      ),
      "The ASes behind ours. Default: none.",
    ),
    nextHop: optional(ADDRESS, "Default: our address."),
    med: optional(UINT32, "MULTI_EXIT_DISC."),
    localPref: optional(UINT32, "LOCAL_PREF. Default: 100."),
    communities: optional(COMMUNITIES, "Standard, extended or large."),
  }).transform(
    (route: RouteSettings & { prefix: string }): LocalRoute => localRoute(route.prefix, route),
  ),
);

/** A route to make whenever a more specific one is in use. */
export const AGGREGATE: Kind<Aggregate> = shortOrLong(
  PREFIX.transform((prefix: string): Aggregate => ({ prefix })),
  mapping<Aggregate>({
    prefix: PREFIX,
    asSet: optional(FLAG, "Keep the contributors' ASes in the path."),
    summaryOnly: optional(FLAG, "Advertise none of the more specific routes."),
  }),
);

function readPrefixRange(text: string): string {
  const [prefix, ...bounds]: string[] = text.toLowerCase().split(/\s+/);
  return [readPrefix(prefix), ...bounds].join(" ");
}

function readMed(text: string): number | "remove" {
  return text.toLowerCase() === "remove" ? "remove" : readInteger(text, 0, MAX_UINT32);
}

function readNextHop(text: string): string {
  return text.toLowerCase() === "self" ? "self" : readAddress(text);
}

const MATCH: Kind<Match> = mapping<Match>({
  prefix: optional(list(scalar(readPrefixRange)), "Any of these, such as 10.0.0.0/8 ge 16 le 24."),
  asPath: optional(TEXT, "A regular expression, in which _ is the edge of an AS number."),
  community: optional(COMMUNITIES, "Any of these."),
  origin: optional(ORIGIN, "The route's ORIGIN."),
});

const CHANGES: Kind<Changes> = mapping<Changes>({
  localPref: optional(UINT32, "LOCAL_PREF."),
  med: optional(
    scalar(readMed, { anyOf: [{ type: "integer" }, { const: "remove" }] }),
    "A MED, or remove.",
  ),
  prepend: optional(
    integer(0, 255),
    "Further copies of our AS on export, or the peer's on import.",
  ),
  communities: optional(COMMUNITIES, "Replaces all communities."),
  removeCommunities: optional(COMMUNITIES, "Communities to take away."),
  addCommunities: optional(COMMUNITIES, "Communities to add."),
  nextHop: optional(scalar(readNextHop), "An address, or self."),
});

/** One rule of a policy. */
export const RULE: Kind<Rule> = mapping<Rule>({
  match: optional(MATCH, "All that is given must hold. Default: every route."),
  set: optional(CHANGES, "What to change in a route that matches."),
  action: optional(ACTION, "Without one, the later rules decide."),
});

/** `accept`, `reject`, or rules. */
export const POLICY: Kind<Policy> = shortOrLong(ACTION, list(RULE));
