import type { Family, Route, WithheldReason } from "@polybgp/core";
import type { Delivery } from "../export/types.js";
import type { AspaState, RpkiState } from "../policy/types.js";
import type { RpkiRecords } from "../table/validator.js";

/** How much a RIB holds. */
export interface RibSize {
  readonly prefixes: number;
  readonly paths: number;
  readonly attributeSets: number;
  /** The distinct flow specifications, if there are any. */
  readonly flows?: number;
}

/** How many routes of one family a peer has sent. */
export interface FamilyCounts {
  readonly received: number;
  /** Those that passed the import checks and policy. */
  readonly accepted: number;
  /** Those that are kept from an earlier connection (RFC 4724). */
  readonly stale: number;
}

/** How many routes a peer has sent and been sent. */
export interface RouteCounts {
  readonly received: number;
  /** Those that passed the import checks and policy. */
  readonly accepted: number;
  readonly advertised: number;
  readonly withheld: number;
  readonly withheldBy: Readonly<Partial<Record<WithheldReason, number>>>;
  /** The received routes that are kept from an earlier connection, if there are any. */
  readonly stale?: number;
  /** The received routes that flap damping suppresses, if there are any. */
  readonly damped?: number;
}

/** Why a received route takes no part in the decision. */
export type IneligibleReason =
  | "policy"
  | "as-loop"
  | "reflection-loop"
  | "next-hop"
  | "unresolvable"
  | "peer-down"
  | "first-as"
  | "route-leak"
  | "damped";

/** The steps of the decision process. */
export type DecisionStep =
  | "only-route"
  | "originated"
  | "stale"
  | "local-pref"
  | "as-path-length"
  | "origin"
  | "med"
  | "external"
  | "interior-cost"
  | "identifier"
  | "cluster-list-length"
  | "peer-address"
  | "path-id";

/** What flap damping holds against a route (RFC 2439). */
export interface DampingStatus {
  /** Its figure of merit now. A withdrawal adds 1000, and a change of attributes 500. */
  readonly penalty: number;
  /** While it is suppressed, the seconds until it is used again. */
  readonly reuseIn?: number;
}

/** A route in the table, after import policy. */
export interface TableRoute extends Route {
  /** The peer's name, or `local` or `aggregate`. */
  readonly from: string;
  readonly source: "peer" | "local" | "aggregate";
  readonly best: boolean;
  readonly ineligible?: IneligibleReason;
  /** The import rule that decided: of every rejected route, and in `explain` of accepted ones. */
  readonly rule?: string;
  /** Its origin's validity (RFC 6811), while there is a validator. */
  readonly rpki?: RpkiState;
  /** Its path's validity, while the validator has ASPA records. */
  readonly aspa?: AspaState;
  /** It is kept from a connection that has ended (RFC 4724). */
  readonly stale?: boolean;
  /** Only a route that has flapped has it. */
  readonly damping?: DampingStatus;
}

/** A change of the route in use for a prefix. */
export interface BestChange {
  readonly prefix: string;
  /** Missing when no route is left. */
  readonly route?: TableRoute;
  /** With `Rib.setMultipath`, the further routes that cost the same, if there are any. */
  readonly multipath?: readonly TableRoute[];
}

/** The paths to one prefix, the best first, in the form in which routes travel. */
export interface PrefixPaths {
  readonly family: Family;
  /** As NLRI. */
  readonly prefix: Uint8Array;
  /** Their attributes are canonical octets, valid until the table next changes. */
  readonly paths: readonly (Pick<TableRoute, "from" | "source" | "pathId"> & {
    readonly attributes: Uint8Array;
  })[];
}

/** Which routes to list. All that is given must hold. */
export interface RouteQuery {
  /** A prefix, matched exactly; or an address, matched by the longest prefix. */
  readonly target?: string;
  /** Only the routes of this peer. */
  readonly from?: string;
  /** Only this prefix and those within it. */
  readonly within?: string;
  /** A regular expression over the path, as in a rule. */
  readonly asPath?: string;
  readonly originAs?: number;
  /** As in a rule, so `65000:*` works. */
  readonly community?: string;
  /** Only the routes that take no part in the decision. */
  readonly rejected?: boolean;
  /** Only the route in use for each prefix. */
  readonly best?: boolean;
}

/** How many routes a query finds. */
export interface RouteTotal {
  readonly prefixes: number;
  readonly paths: number;
}

/** What lies around a prefix. */
export interface Surroundings {
  /** The longest shorter prefix that has a route. */
  readonly covering?: string;
  /** How many longer prefixes within it have one. */
  readonly within: number;
}

/** What other policies would do to the routes of one direction. */
export interface RouteDifference {
  readonly gained: number;
  readonly lost: number;
  /** Routes that stay, with other attributes. */
  readonly changed: number;
}

/** What other policies would do to one peer's routes. */
export interface PeerPreview {
  readonly peer: string;
  readonly import: RouteDifference;
  readonly export: RouteDifference;
}

/** A route that took part in a decision, or could not. */
export interface Candidate extends TableRoute {
  /** The step at which it dropped out. */
  readonly lostAt?: DecisionStep;
  /** The records that gave `rpki` and `aspa`. */
  readonly records?: RpkiRecords;
}

/** Everything that was decided about a prefix. */
export interface Explanation {
  readonly prefix: string;
  /** The best comes first. */
  readonly candidates: readonly Candidate[];
  /** Missing when no route is eligible. */
  readonly decidedBy?: DecisionStep;
  readonly deliveries: readonly Delivery[];
}
