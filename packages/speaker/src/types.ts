// What a speaker reports. Each is plain data that survives JSON.

import type { Family, FlowFamily, MessageCounts, Role, Route, State } from "@polybgp/core";
import type { BestChange, PeerPreview, RouteCounts } from "@polybgp/rib";
import type { BfdStatus } from "./services/bfd/status.js";

/** A state of the machine, in lower case. */
export type PeerState = Lowercase<State>;

/** Why a connection ended or could not be made. */
export interface PeerError {
  readonly by: "local" | "remote" | "transport";
  /** In words, with the peer's text escaped. */
  readonly reason: string;
  /** Of the NOTIFICATION, if there was one. */
  readonly code?: number;
  readonly subcode?: number;
  /** What is likely to cure it, where that is known. */
  readonly advice?: string;
}

/** One thing that happened while connecting to a peer. */
export interface HistoryEntry {
  /** Seconds ago. */
  readonly age: number;
  readonly message: string;
  /** How often it has happened, if more than once. `age` is that of the last time. */
  readonly count?: number;
}

/** How graceful restart stands with a peer that offers it too. */
export interface RestartStatus {
  /** The seconds for which the peer asks us to keep its routes. */
  readonly restartTime: number;
  /** The families whose routes it asks us to keep. */
  readonly families: readonly string[];
  /** The longest time for which it asks us to keep them after that (RFC 9494). */
  readonly longLivedTime?: number;
  /** Set while we keep stale routes of it. */
  readonly phase?: "restarting" | "long-lived" | "resynchronizing";
}

/** A peer's times, in seconds. */
export interface PeerTimers {
  /** As agreed while established; otherwise as configured. */
  readonly holdTime: number;
  readonly keepaliveTime?: number;
  readonly remoteHoldTime?: number;
  readonly connectRetry: number;
  readonly advertisementInterval: number;
  /** The time left on each running timer, by its name. */
  readonly remaining: Readonly<Record<string, number>>;
}

/** All that is known of a peer. What the OPENs settle is there only while it is established. */
export interface PeerStatus extends RouteCounts {
  readonly name: string;
  readonly address: string;
  readonly port: number;
  readonly as: number;
  readonly state: PeerState;
  /** False after `disablePeer`, or if it is configured so. */
  readonly enabled: boolean;
  /** True after `drainPeer`. */
  readonly drained?: boolean;
  /** Why it is kept down although it is enabled, such as a link without carrier. */
  readonly heldDown?: string;
  readonly description?: string;
  readonly group?: string;
  /** True if its connections are signed with TCP MD5. */
  readonly hasPassword?: boolean;
  /** The AS that it knows us by, if that is not our own. */
  readonly localAs?: number;
  /** Our role and the one that the peer announced (RFC 9234). */
  readonly role?: Role;
  readonly remoteRole?: Role;
  readonly gracefulRestart?: RestartStatus;
  readonly bfd?: BfdStatus;
  /** The families that have several paths for a prefix, in each direction (RFC 7911). */
  readonly addPaths?: { readonly receive: readonly Family[]; readonly send: readonly Family[] };
  /** True if IPv4 routes may have IPv6 next hops (RFC 8950). */
  readonly extendedNextHop?: boolean;
  readonly internal: boolean;
  /** It came from one of `peerRanges`. */
  readonly dynamic: boolean;
  /** The versions allowed, highest first. */
  readonly versions: readonly number[];
  readonly version?: number;
  readonly edition?: string;
  /** Seconds since it was established. */
  readonly uptime?: number;
  readonly identifier?: string;
  readonly localAddress?: string;
  readonly families: readonly Family[];
  readonly flowFamilies?: readonly FlowFamily[];
  readonly localCapabilities: readonly string[];
  readonly remoteCapabilities: readonly string[];
  readonly timers: PeerTimers;
  /** Over all its connections. */
  readonly messages: { readonly received: MessageCounts; readonly sent: MessageCounts };
  /** How often an established connection has ended. */
  readonly flaps: number;
  readonly downgrades: number;
  /** The last failure that told its cause. A later one that told none does not replace it. */
  readonly lastError?: PeerError & { readonly age: number };
  /** The latest failure, if it is not `lastError`. */
  readonly lastAttempt?: PeerError & { readonly age: number };
  /** The latest steps of connecting and negotiating, oldest first. */
  readonly history: readonly HistoryEntry[];
}

/** How much a log entry matters. */
export type LogLevel = "debug" | "info" | "warn" | "error";

/** One line for a log. It holds no password and no control character. */
export interface LogEntry {
  readonly level: LogLevel;
  /** A stable name for this kind of entry, such as `downgrade` or `bad-update`. */
  readonly event: string;
  readonly message: string;
  readonly peer?: string;
  /** The offending message, in hex. */
  readonly octets?: string;
  /** How many entries of this kind were left out since the last. */
  readonly suppressed?: number;
}

/** Which peer an event is about. */
export interface PeerEvent {
  readonly peer: string;
  readonly address: string;
  readonly as: number;
}

/** One prefix that a peer announced or withdrew, before import policy. */
export interface RouteUpdate extends PeerEvent {
  readonly prefix: string;
  /** RFC 7911. */
  readonly pathId?: number;
  /** Missing in a withdrawal. */
  readonly route?: Route;
}

/** What each event's listeners are given. */
export interface SpeakerEvents {
  "peer-up": PeerEvent & { readonly version: number; readonly edition: string };
  "peer-down": PeerEvent & PeerError;
  "peer-state": PeerEvent & { readonly from: PeerState; readonly to: PeerState };
  /** The peer has sent its whole table (RFC 4724 §2). */
  "end-of-rib": PeerEvent & { readonly family: Family };
  /** The route in use for a prefix has changed. Listening costs an object for each. */
  route: BestChange;
  /** A peer announced or withdrew a prefix. When a peer goes down, there is `peer-down` instead. */
  update: RouteUpdate;
  /** After a restart, the table is whole again. `unheard` names the peers that were too late. */
  "restart-complete": { readonly unheard: readonly string[] };
  log: LogEntry;
}

/** The names, prefixes or addresses that a new configuration touched. */
export interface Difference {
  readonly added: readonly string[];
  readonly removed: readonly string[];
  readonly changed: readonly string[];
}

/** What `Speaker.configure` did. */
export interface ConfigurationChanges {
  /** Those `changed` stayed up; those `reset` had to connect anew. */
  readonly peers: Difference & { readonly reset: readonly string[] };
  readonly peerRanges: Difference;
  readonly routes: Difference;
  readonly aggregates: Difference;
  readonly listen: Difference;
  /** The other options that changed, such as `tieBreak`. */
  readonly settings: readonly string[];
}

/** What `Speaker.configure` would do. */
export interface ConfigurationPreview extends ConfigurationChanges {
  /** For each peer whose routes would change. */
  readonly effects: readonly PeerPreview[];
}

/** How to start. */
export interface StartOptions {
  /**
   * An earlier run stopped gracefully or crashed, so peers may be keeping its routes. Nothing is
   * sent until they have all sent theirs, and then `restart-complete` follows (RFC 4724 §4.1).
   */
  readonly restarted?: boolean;
  /** The families that were forwarded all along. Peers drop our old routes of others. Default: all. */
  readonly forwarding?: boolean | readonly Family[];
}

/** How to stop. */
export interface StopOptions {
  /** For the peers' operators (RFC 9003). */
  readonly message?: string;
  /** Peers that have agreed on graceful restart keep our routes for the next start. */
  readonly graceful?: boolean;
}

/** What a probe learned of one version. */
export interface ProbedVersion {
  readonly version: number;
  /** Missing where it could not be told. */
  readonly spoken?: boolean;
  /** How that is known, in words. */
  readonly evidence: string;
}

/** What a peer speaks. */
export interface ProbeResult {
  readonly address: string;
  readonly port: number;
  /** The versions that it speaks, highest first. */
  readonly versions: readonly number[];
  /** Of BGP-4, as far as its OPENs show. */
  readonly edition?: string;
  readonly capabilities: readonly string[];
  readonly as?: number;
  readonly identifier?: string;
  readonly holdTime?: number;
  /** One for each of our protocols, highest first. */
  readonly details: readonly ProbedVersion[];
}
