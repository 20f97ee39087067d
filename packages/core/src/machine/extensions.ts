// What the extensions of BGP-4 add to a connection's options and to its agreement.

import type { FlowFamily } from "../flows/types.js";
import type { Family } from "../routes/address.js";

/** What one AS is to its neighbour (RFC 9234 §4). */
export type Role = "provider" | "rs" | "rs-client" | "customer" | "peer";

/** What our next OPEN tells of a restart (RFC 4724 §3). */
export interface RestartState {
  /** We have restarted, so the peer must not wait for our End-of-RIB. */
  readonly restarting: boolean;
  /** The families for which forwarding went on. */
  readonly forwarding: readonly (Family | FlowFamily)[];
}

/** Graceful restart (RFC 4724, 8538 and 9494) as we offer it. Times are seconds. */
export interface GracefulRestartOptions {
  /** How long the peer should wait for us to return, at most 4095. Default: 120. */
  readonly restartTime?: number;
  /** Keep the peer's routes while it restarts, but do not ask it to keep ours. */
  readonly helperOnly?: boolean;
  /** How long the peer should then keep our routes as a last resort. With 0 we only keep its. */
  readonly longLivedTime?: number;
  /** Asked once for each connection. Default: no restart, and no forwarding state. */
  readonly state?: () => RestartState;
}

/** A family whose routes the peer asks us to keep while it restarts. */
export interface RestartFamily {
  readonly family: Family | FlowFamily;
  /** It went on forwarding during its last restart. */
  readonly forwarding: boolean;
}

/** A family whose routes the peer asks us to keep past its restart time (RFC 9494). */
export interface LongLivedFamily extends RestartFamily {
  /** In seconds. */
  readonly staleTime: number;
}

/** What the peer's OPEN tells of graceful restart. Only agreed families are listed. */
export interface GracefulRestart {
  /** How long to wait for it to return, in seconds. */
  readonly restartTime: number;
  /** It has just restarted, and must not be waited for. */
  readonly restarting: boolean;
  /** Routes outlive a NOTIFICATION too, unless that is a Hard Reset (RFC 8538). */
  readonly notification: boolean;
  readonly families: readonly RestartFamily[];
  /** Set if both sides understand long-lived stale routes. */
  readonly longLived?: readonly LongLivedFamily[];
}

/** The options that need capabilities. A peer that has none goes without, except as noted. */
export interface ExtensionOptions {
  readonly gracefulRestart?: GracefulRestartOptions;
  /** Several paths for one prefix (RFC 7911), in every unicast family. */
  readonly addPaths?: "receive" | "send" | "both";
  /** IPv6 next hops for IPv4 routes (RFC 8950). */
  readonly extendedNextHop?: boolean;
  /** Our role. A peer that names one which does not fit it is refused (RFC 9234). */
  readonly role?: Role;
  /** Refuse a peer that names no role. This rules out the versions without capabilities. */
  readonly strictRole?: boolean;
  /** Flow specifications (RFC 8955 and 8956). With these, `families` may be empty. */
  readonly flowFamilies?: readonly FlowFamily[];
}

/** The extensions that both OPENs offered. Each is missing unless it is in use. */
export interface AgreedExtensions {
  readonly gracefulRestart?: GracefulRestart;
  /** The families whose prefixes have path identifiers, in each direction. */
  readonly addPaths?: { readonly receive: readonly Family[]; readonly send: readonly Family[] };
  readonly extendedNextHop?: boolean;
  /** The role that the peer named, whether or not we named ours. */
  readonly remoteRole?: Role;
  readonly flowFamilies?: readonly FlowFamily[];
}
