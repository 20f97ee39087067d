import type {
  Family,
  FlowChange,
  FlowFamily,
  PathAttributes,
  Role,
  RouteChange,
  UpdateWriter,
} from "@polybgp/core";
import type { ExportSettings } from "./export/types.js";
import type { FlowSettings } from "./flows/types.js";
import type { Policy } from "./policy/types.js";
import type { FamilyCounts, RouteCounts } from "./queries/types.js";

export type * from "./export/types.js";
export type * from "./flows/types.js";
export type * from "./policy/types.js";
export type * from "./queries/types.js";
export type * from "./table/validator.js";

/** A route of our own. By default its ORIGIN is IGP, its path is empty and we are its next hop. */
export type LocalRoute = Partial<PathAttributes> & { readonly prefix: string };

/** The interior cost of reaching a next hop, or nothing if it cannot be reached. */
export type Resolver = (nextHop: string) => number | undefined;

/** Whose tie-breaking to follow. RFC 1771 shares RFC 1654's. */
export type TieBreak = "rfc4271" | "rfc1654";

/** Something that the operator should hear of. A peer can cause many, so bound their logging. */
export interface RibWarning {
  readonly peer: string;
  readonly kind:
    | "next-hop"
    | "prefix"
    | "too-large"
    | "policy-contradiction"
    | "policy"
    | "first-as"
    | "route-leak"
    | "damping";
  readonly reason: string;
}

/** The confederation that our AS is a member of (RFC 5065). */
export interface Confederation {
  /** The AS number that peers outside it know us by. */
  readonly id: number;
  readonly members: readonly number[];
}

/** What a RIB knows of its speaker. */
export interface RibOptions {
  /** In a confederation, our member AS. */
  readonly as: number;
  readonly routerId: string;
  /** RFC 4456. Default: the router ID. */
  readonly clusterId?: string;
  readonly confederation?: Confederation;
  readonly tieBreak?: TieBreak;
  /** Default: every next hop is reachable at no cost. */
  readonly resolver?: Resolver;
  readonly onWarning?: (warning: RibWarning) => void;
}

/** Route flap damping (RFC 2439). The defaults are those of RFC 7196, and times are seconds. */
export interface Damping {
  /** The time in which a penalty falls by half. Default: 900. */
  readonly halfLife?: number;
  /** A suppressed route is used again once its penalty is below this. Default: 750. */
  readonly reuse?: number;
  /** A route is suppressed once its penalty is above this. Default: 6000. */
  readonly suppress?: number;
  /** The longest that a route stays suppressed after its last flap. Default: 3600. */
  readonly maxSuppress?: number;
}

/** What decides about the routes that a peer sends. */
export interface ImportSettings extends FlowSettings {
  readonly import: Policy;
  /** How often our own AS may stand in a path. Default: 0. */
  readonly allowasIn?: number;
  /** A path from an external peer must start with that peer's AS (RFC 4271 §6.3). */
  readonly enforceFirstAs?: boolean;
  /** Its routes get GRACEFUL_SHUTDOWN and the lowest preference (RFC 8326). */
  readonly drain?: boolean;
  /** It needs `Rib.setTime`. */
  readonly damping?: Damping;
}

/** The settings of a peer that can change without a reset. */
export interface PeerPolicy extends ImportSettings, ExportSettings {}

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
  /** The groups by which a rule's `from` can name it. */
  readonly groups?: readonly string[];
  readonly address: string;
  readonly as: number;
  /** The AS that this peer knows us by. Default: ours, or to an outsider our confederation's. */
  readonly localAs?: number;
  /** The version of BGP in use, for a rule's `version`. */
  readonly version?: number;
  /** Missing before BGP-3, where the address stands in for it. */
  readonly identifier?: string;
  readonly families: readonly Family[];
  /** Our next hop for each family. Without one, routes that need it are withheld. */
  readonly localAddresses: Readonly<Partial<Record<Family, string>>>;
  /** Our link-local address, if the peer is on that link (RFC 2545 §3). */
  readonly linkLocalAddress?: string;
  readonly reflectorClient?: boolean;
  /** RFC 7947. */
  readonly routeServerClient?: boolean;
  /** Our role toward it (RFC 9234). */
  readonly role?: Role;
  /** It offered long-lived graceful restart, so it may be sent long-lived stale routes. */
  readonly longLived?: boolean;
  readonly writer: UpdateWriter;
  readonly sink: UpdateSink;
  /** Whether a next hop from this peer is semantically right (RFC 4271 §6.3). Default: all are. */
  readonly acceptsNextHop?: (nextHop: string) => boolean;
  /** Whether an address is on a subnet that we share with this peer. Default: none is. */
  readonly sharesSubnet?: (address: string) => boolean;
}

/** What can change about a connection while it lasts. */
export type SessionChanges = Partial<
  Pick<
    PeerSession,
    | "name"
    | "groups"
    | "reflectorClient"
    | "routeServerClient"
    | "localAddresses"
    | "linkLocalAddress"
    | "acceptsNextHop"
    | "sharesSubnet"
  >
>;

/** The routes of one connection, in both directions. */
export interface RibPeer {
  readonly counts: RouteCounts;
  /** Takes routes in at once, and copies what it keeps. */
  receive(changes: readonly RouteChange[]): void;
  /** Applies what differs, with no reset. Throws a `ValueError`, and then changes nothing. */
  configure(policy: PeerPolicy): void;
  /** Sends the peer everything again. */
  refresh(family?: Family): void;
  /** The advertisement interval has passed. */
  nextRound(): void;
  /** The connection has ended. Its name is free at once, and its routes go in later steps. */
  detach(): void;
}

/**
 * What `Rib.attach` returns. After `suspend` it stands for the stale routes, so that the counts,
 * `configure`, `update`, `dropStale`, `prolongStale` and `detach` work until the peer is back.
 */
export interface AttachedPeer extends RibPeer {
  countsOf(family: Family): FamilyCounts;
  receiveFlows(changes: readonly FlowChange[]): void;
  /** Sends the peer its flows again. */
  refreshFlows(family?: FlowFamily): void;
  /**
   * Routes are sent again if our addresses changed, and refused next hops are judged again.
   * Throws a `ValueError` if the name is taken.
   */
  update(changes: SessionChanges): void;
  /**
   * The connection has ended, and the routes of these families stay in use as stale (RFC 4724).
   * The next connection that is attached with the same name, address and AS takes them over.
   */
  suspend(families: readonly (Family | FlowFamily)[]): void;
  /**
   * The peer refused an UPDATE. The `refused` prefixes are withheld until their routes change, and
   * those in `resend` are sent again. Both are IPv4 NLRI.
   */
  refuse(refused: Uint8Array, resend: Uint8Array): void;
  /** Removes the routes that are still stale, as End-of-RIB or a timer demands. */
  dropStale(family?: Family | FlowFamily): void;
  /** Gives stale routes LLGR_STALE and the least preference, or drops those with NO_LLGR, and all flows. */
  prolongStale(family: Family | FlowFamily): void;
}

/**
 * Listeners for routes as canonical octets, which are valid during the call alone. They must not
 * call the RIB. One that is not set costs nothing.
 */
export interface RibTaps {
  /** What a peer sent, before any check or policy. */
  received?: (peer: string, change: RouteChange) => void;
  /** What import made of it, then or later. A route that stops being accepted is withdrawn. */
  accepted?: (peer: string, change: RouteChange) => void;
  /** A change of our own routes. */
  originated?: (change: RouteChange) => void;
  /** The changes of the routes in use (the Loc-RIB). */
  best?: (change: RouteChange) => void;
}
