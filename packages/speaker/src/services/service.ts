import type { CeaseReason } from "@polybgp/core";
import type { AttachedPeer } from "@polybgp/rib";
import type { PeerPlan, Plan } from "../config/plan.js";
import type { Context } from "../context.js";
import type { TappedConnection } from "../tap.js";
import type { PeerStatus } from "../types.js";

/** Why a peer is kept down. */
export interface Hold {
  /** What an open connection is closed with. */
  readonly cease: CeaseReason;
  /** In words, for the peer's status and the log. */
  readonly reason: string;
}

/** A peer, as a service may use it. It is the same object for as long as the peer exists. */
export interface ServedPeer {
  readonly plan: PeerPlan;
  readonly enabled: boolean;
  /** Set while it is established. */
  readonly connection: (TappedConnection & { readonly table: AttachedPeer }) | undefined;
  /** It is away, and its routes are kept by graceful restart. */
  readonly isRestarting: boolean;
  /** Closes it, drops any stale routes, and keeps it down until `release` with the same key. */
  holdDown(key: string, hold: Hold): void;
  /** Ends a hold. With none left, or none to end, a peer that is waiting connects at once. */
  release(key: string): void;
}

/** What a service may use of its speaker. */
export interface ServiceHost {
  /** The clock, transport, log, events, taps and table. Wake its scheduler after changing that. */
  readonly context: Context;
  peers(): readonly ServedPeer[];
  /** A configured route with a `check` is announced only while it is healthy. At first it is not. */
  setHealthy(prefix: string, healthy: boolean): void;
}

/**
 * A neighbouring protocol that runs beside BGP. One is made when a running speaker's configuration
 * first asks for it, and dropped after `stop`.
 */
export interface Service<Status> {
  /** Runs before the peers follow the plan. If it rejects, the start or the reload is refused. */
  start(plan: Plan): void | Promise<void>;
  /** Runs after the peers have followed a new plan. */
  configure(plan: Plan): void | Promise<void>;
  /** Runs after the peers have stopped, and must release its holds. */
  stop(graceful: boolean): void | Promise<void>;
  /** Plain data that survives JSON. */
  status(): Status;
  /** A peer was added, removed, enabled or disabled, or has gone up or down. */
  peersChanged?(): void;
  /** What the service adds to a peer's status. */
  describe?(peer: ServedPeer): Partial<PeerStatus> | undefined;
}

/** How to tell that a service is configured, and how to load it. */
export interface ServiceEntry<Status> {
  isWanted(plan: Plan): boolean;
  load(host: ServiceHost): Promise<Service<Status>>;
}
