import type { BfdPacket, BfdState } from "./packet.js";

/** How closely a path is watched. */
export interface BfdTiming {
  /** The least seconds between packets while the session is up, in each direction. */
  readonly interval: number;
  /** The peer takes the path for failed after missing so many of our packets. */
  readonly multiplier: number;
}

/** What a session is made with. */
export interface BfdOptions extends BfdTiming {
  /** Not zero, unique on this system, and best chosen at random. */
  readonly discriminator: number;
}

/** What can happen to a session. */
export type BfdEvent =
  /** The first event; it also ends the state `admin-down`. */
  | { readonly type: "start" }
  /** Tells the peer that the session is ending on purpose. */
  | { readonly type: "stop" }
  | { readonly type: "packet"; readonly packet: BfdPacket }
  /** The time of the last `set-timer` has passed. */
  | { readonly type: "timeout" }
  | ({ readonly type: "configure" } & BfdTiming);

/** A packet to send again and again, each time after a random wait between two bounds in seconds. */
export interface BfdRepetition {
  readonly octets: Uint8Array;
  readonly shortest: number;
  readonly longest: number;
}

/** What a session asks of its caller. */
export type BfdAction =
  /** Send this once, now. */
  | { readonly type: "send"; readonly octets: Uint8Array }
  /**
   * Replaces the periodic packet, or ends it. The first wait counts from the last periodic packet.
   * It needs nothing more from the session, so another thread can keep it up.
   */
  | { readonly type: "repeat"; readonly repetition?: BfdRepetition }
  /** Starts the one timer again, for the Detection Time. */
  | { readonly type: "set-timer"; readonly seconds: number }
  /** `failed` is set if the path was up, and neither side ended it on purpose (RFC 5882 §4.2). */
  | { readonly type: "state"; readonly state: BfdState; readonly failed: boolean }
  /** The packet has changed nothing. */
  | { readonly type: "discarded"; readonly reason: string };

/** How a session stands. Times are seconds. */
export interface BfdSessionStatus {
  readonly state: BfdState;
  readonly remoteState: BfdState;
  /** The code for why the state last changed. */
  readonly diagnostic: number;
  readonly transmitInterval: number;
  /** Missing while nothing is heard from the peer. */
  readonly detectionTime?: number;
}
