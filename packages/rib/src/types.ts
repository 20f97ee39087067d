import type {
  Family,
  PathAttributes,
  Route,
  RouteChange,
  UpdateWriter,
  WithheldReason,
} from "@polybgp/core";

/** The conditions of a rule. All that are given must hold; of a list, any one. */
export interface Match {
  /** Such as `10.0.0.0/8`, `10.0.0.0/8 le 24` or `10.0.0.0/8 ge 16 le 24`. */
  readonly prefix?: readonly string[];
  /** A regular expression over the path as text, in which `_` is the edge of an AS number. */
  readonly asPath?: string;
  /** Standard, extended or large. */
  readonly community?: readonly string[];
  readonly origin?: PathAttributes["origin"];
}

/** What a rule changes. Communities may be standard, extended or large. */
export interface Changes {
  readonly localPref?: number;
  readonly med?: number | "remove";
  /** Further copies of our AS on export, or of the neighbour's on import. */
  readonly prepend?: number;
  /** Replaces all communities. */
  readonly communities?: readonly string[];
  readonly removeCommunities?: readonly string[];
  readonly addCommunities?: readonly string[];
  /** An address, or `self`: ours on export, and the peer's on import. */
  readonly nextHop?: string;
}

/** A rule without an action makes its changes, and the later rules see them. */
export interface Rule {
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

/** A route of our own. By default its ORIGIN is IGP, its path is empty and we are its next hop. */
export type LocalRoute = Partial<PathAttributes> & { readonly prefix: string };

/** The interior cost of reaching a next hop, or nothing if it cannot be reached. */
export type Resolver = (nextHop: string) => number | undefined;

/** Whose tie-breaking to follow. RFC 1771 shares RFC 1654's. */
export type TieBreak = "rfc4271" | "rfc1654";

/** A change of the route in use for a prefix. */
export interface BestChange {
  readonly prefix: string;
  /** Missing when no route is left. */
  readonly route?: TableRoute;
}

/** Something that the operator should hear of. A peer can cause many, so bound their logging. */
export interface RibWarning {
  readonly peer: string;
  readonly kind: "next-hop" | "prefix" | "too-large" | "policy-contradiction";
  readonly reason: string;
}

/** What a RIB knows of its speaker. */
export interface RibOptions {
  readonly as: number;
  readonly routerId: string;
  /** RFC 4456. Default: the router ID. */
  readonly clusterId?: string;
  readonly tieBreak?: TieBreak;
  /** Default: every next hop is reachable at no cost. */
  readonly resolver?: Resolver;
  readonly onWarning?: (warning: RibWarning) => void;
}

/** The settings of a peer that can change without a reset. */
export interface PeerPolicy {
  readonly import: Policy;
  readonly export: Policy;
  readonly nextHopSelf?: boolean;
  readonly thirdPartyNextHop?: boolean;
  /** Send the default route of each family, whatever the export policy. */
  readonly defaultRoute?: boolean;
  /** Supernets within these may go to a classful peer as their networks. */
  readonly split?: readonly string[];
  /** The most networks for one supernet. Default: 256. */
  readonly splitLimit?: number;
  /** After each round of UPDATEs, wait for `nextRound` (the advertisement interval). */
  readonly paced?: boolean;
}

/** Where a peer's UPDATEs go. Its methods are called from `Rib.step`, and must not call the RIB. */
export interface UpdateSink {
  /** Whether the socket can take more now. While it cannot, nothing is built. */
  isReady(): boolean;
  /** Whole messages. Other peers may be given the same array, so do not change it. */
  write(octets: Uint8Array): void;
  /** A paced peer was sent a round: call `nextRound` when the interval has passed. */
  roundEnded(): void;
}

/** An established connection, as the RIB needs to know it. */
export interface PeerSession {
  /** How routes and queries name this peer. Unique among the attached peers. */
  readonly name: string;
  readonly address: string;
  readonly as: number;
  /** Missing before BGP-3, where the address stands in for it. */
  readonly identifier?: string;
  readonly families: readonly Family[];
  /** Our next hop for each family. Without one, routes that need it are withheld. */
  readonly localAddresses: Readonly<Partial<Record<Family, string>>>;
  /** Our link-local address, if the peer is on that link (RFC 2545 §3). */
  readonly linkLocalAddress?: string;
  readonly reflectorClient?: boolean;
  readonly writer: UpdateWriter;
  readonly sink: UpdateSink;
  /** Whether a next hop from this peer is semantically right (RFC 4271 §6.3). Default: all are. */
  readonly acceptsNextHop?: (nextHop: string) => boolean;
  /** Whether an address is on a subnet that we share with this peer. Default: none is. */
  readonly sharesSubnet?: (address: string) => boolean;
}

/** An attached peer. */
export interface RibPeer {
  readonly counts: RouteCounts;
  /** Takes routes in at once, and copies what it keeps. */
  receive(changes: readonly RouteChange[]): void;
  /** Applies what differs, with no reset. Throws a `ValueError`, and then changes nothing. */
  configure(policy: PeerPolicy): void;
  /** Owes the peer everything again. */
  refresh(family?: Family): void;
  /** The advertisement interval has passed. */
  nextRound(): void;
  /** The connection has ended. Its name is free at once, and its routes go in later steps. */
  detach(): void;
}

/** How much a RIB holds. */
export interface RibSize {
  readonly prefixes: number;
  readonly paths: number;
  readonly attributeSets: number;
}

/** How many routes a peer has given and been given. */
export interface RouteCounts {
  readonly received: number;
  /** Those that passed the import checks and policy. */
  readonly accepted: number;
  readonly advertised: number;
  readonly withheld: number;
  readonly withheldBy: Readonly<Partial<Record<WithheldReason, number>>>;
}

/** Why a received route takes no part in the decision. */
export type IneligibleReason =
  | "policy"
  | "as-loop"
  | "reflection-loop"
  | "next-hop"
  | "unresolvable"
  | "peer-down";

/** Why a route is not meant for a peer, whatever its version. */
export type FilteredReason = "source" | "internal" | "community" | "summary-only" | "policy";

/** The steps of the decision process. */
export type DecisionStep =
  | "only-route"
  | "originated"
  | "local-pref"
  | "as-path-length"
  | "origin"
  | "med"
  | "external"
  | "interior-cost"
  | "identifier"
  | "cluster-list-length"
  | "peer-address";

/** A route in the table, after import policy. */
export interface TableRoute extends Route {
  /** The peer's name, or `local` or `aggregate`. */
  readonly from: string;
  readonly source: "peer" | "local" | "aggregate";
  readonly best: boolean;
  readonly ineligible?: IneligibleReason;
}

/** The eligible paths to one prefix, the best first, in the form in which routes travel. */
export interface PrefixPaths {
  readonly family: Family;
  /** As NLRI. */
  readonly prefix: Uint8Array;
  /** Their attributes are canonical octets, valid until the table next changes. */
  readonly paths: readonly (Pick<TableRoute, "from" | "source"> & {
    readonly attributes: Uint8Array;
  })[];
}

/** A route as a peer reads it; or, with `reason`, as it stands in the table. */
export interface OutgoingRoute extends Route {
  readonly from: string;
  readonly reason?: WithheldReason;
  /** The supernet that supplies this network. */
  readonly splitFrom?: string;
}

/** Which routes to list. */
export interface RouteQuery {
  /** A prefix, matched exactly; or an address, matched by the longest prefix. */
  readonly target?: string;
  /** Only the routes of this peer. */
  readonly from?: string;
}

/** A route that took part in a decision, or could not. */
export interface Candidate extends TableRoute {
  /** The step at which it dropped out. */
  readonly lostAt?: DecisionStep;
}

/** What one peer is given for a prefix. */
export interface Delivery {
  readonly peer: string;
  readonly outcome: "sent" | "split" | "withheld" | "filtered" | "no-route";
  readonly reason?: WithheldReason | FilteredReason;
  /** As the peer reads it. */
  readonly route?: OutgoingRoute;
  /** What its version could not carry, in words. */
  readonly lost?: readonly string[];
  /** The networks that a split supernet comes to. */
  readonly networks?: readonly string[];
  /** The peer has yet to be told. */
  readonly pending: boolean;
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
