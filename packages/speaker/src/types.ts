// What a speaker reports. Each is plain data that survives JSON.

import type { Family, MessageCounts, State } from "@polybgp/core";
import type { BestChange, RouteCounts } from "@polybgp/rib";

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
}

/** One thing that happened while connecting to a peer. */
export interface HistoryEntry {
  /** Seconds ago. */
  readonly age: number;
  readonly message: string;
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
  /** False after `disablePeer`. */
  readonly enabled: boolean;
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
  readonly localCapabilities: readonly string[];
  readonly remoteCapabilities: readonly string[];
  readonly timers: PeerTimers;
  /** Over all its connections. */
  readonly messages: { readonly received: MessageCounts; readonly sent: MessageCounts };
  /** How often an established connection has ended. */
  readonly flaps: number;
  readonly downgrades: number;
  readonly lastError?: PeerError & { readonly age: number };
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

/** What each event's listeners are given. */
export interface SpeakerEvents {
  "peer-up": PeerEvent & { readonly version: number; readonly edition: string };
  "peer-down": PeerEvent & PeerError;
  "peer-state": PeerEvent & { readonly from: PeerState; readonly to: PeerState };
  /** The peer has sent its whole table (RFC 4724 §2). */
  "end-of-rib": PeerEvent & { readonly family: Family };
  /** The route in use for a prefix has changed. Listening costs an object for each. */
  route: BestChange;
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
