import type { Family, FlowFamily, PathAttributes } from "@polybgp/core";
import type { NamedSet } from "./values/named-set.js";

/** One value, or a list of which any item will do. A set stands for its items. */
export type Items<T> = T | NamedSet | readonly (T | NamedSet)[];

/** The result of origin validation (RFC 6811). */
export type RpkiState = "valid" | "invalid" | "not-found";

/** The result of ASPA verification. */
export type AspaState = "valid" | "invalid" | "unknown";

/**
 * The conditions of a rule. All that are given must hold; of a list, any one. `$peer-as` stands for
 * the peer's AS, wherever an AS number or a part of a community can.
 */
export interface Match {
  /** Such as `10.0.0.0/8`, `10.0.0.0/8 le 24` or `10.0.0.0/8 ge 16 le 24`. */
  readonly prefix?: Items<string>;
  /** A regular expression over the path as text, in which `_` is the edge of an AS number. */
  readonly asPath?: Items<string>;
  /** AS numbers and ranges, such as `701` or `"64512-65534"`, anywhere in the path. */
  readonly asPathContains?: Items<number | string>;
  /** The same for the last AS of the path. It is ours if the path is empty. */
  readonly originAs?: Items<number | string>;
  /** `5`, `"ge 5"`, `"le 9"`, `"ge 5 le 9"` or `"5-9"`. An AS_SET counts as one. */
  readonly asPathLength?: Items<number | string>;
  /** Written as `asPathLength` is. A route without a MED has 0. */
  readonly med?: Items<number | string>;
  /** Written as `asPathLength` is. A route without a LOCAL_PREF has 100. */
  readonly localPref?: Items<number | string>;
  /** Standard, extended or large. Any part may be `*` or a range. */
  readonly community?: Items<string>;
  readonly origin?: Items<PathAttributes["origin"] | SetName>;
  /** Addresses, or prefixes that hold the address. */
  readonly nextHop?: Items<string>;
  /** Where the route was learned: a peer's name, address or group, or `local`. */
  readonly from?: Items<string>;
  readonly family?: Items<Family | FlowFamily | SetName>;
  /** The version of BGP that the route was learned over. */
  readonly version?: Items<number | string>;
  readonly rpki?: Items<RpkiState | SetName>;
  readonly aspa?: Items<AspaState | SetName>;
  /** Holds when these conditions do not. Of a list, none may hold. */
  readonly not?: Match | readonly Match[];
}

/** How a speaker's configuration refers to one of its `sets`. */
export type SetName = `$${string}`;

/** An amount to add or to take away, such as `"+10"` or `"-10"`. */
export type Adjustment = `+${number}` | `-${number}`;

/** What a rule changes. Communities may be standard, extended or large. */
export interface Changes {
  readonly origin?: PathAttributes["origin"];
  readonly localPref?: number | Adjustment;
  readonly med?: number | Adjustment | "remove";
  /** Further copies of our AS on export, or of the neighbour's on import. */
  readonly prepend?: number;
  /** Replaces all communities. */
  readonly communities?: Items<string>;
  /** Any part may be `*` or a range. */
  readonly removeCommunities?: Items<string>;
  readonly addCommunities?: Items<string>;
  /** An address; `self`, which is ours on export and the peer's on import; or `unchanged`. */
  readonly nextHop?: string;
}

/** A rule without an action makes its changes, and the later rules see them. */
export interface Rule {
  /** What `explain` calls it. Default: its place, such as `import[2]`. */
  readonly name?: string;
  readonly match?: Match;
  readonly set?: Changes;
  readonly action?: "accept" | "reject";
}

/** The first rule that matches and has an action decides; else the route is rejected. */
export type Policy = "accept" | "reject" | readonly Rule[];

/** A route to make whenever a more specific one is in use (RFC 4271 §9.2.2.2). */
export interface Aggregate {
  readonly prefix: string;
  /** Keep the contributors' ASes in the path. Otherwise it has ATOMIC_AGGREGATE. */
  readonly asSet?: boolean;
  /** Advertise none of the more specific routes. */
  readonly summaryOnly?: boolean;
}

/** Something in a policy that is allowed, but cannot mean what it seems to. */
export interface PolicyWarning {
  /** The place of the rule in the list, from 0. */
  readonly rule: number;
  /** The keys that lead from the rule to the value, such as `["match", "asPath"]`. */
  readonly path: readonly string[];
  readonly message: string;
}
