import type { CeaseReason, Fault, Handling } from "../errors.js";
import type { LinkType, UpdateWriter } from "../protocol.js";
import type { Family } from "../routes/address.js";
import type { RouteChange } from "../routes/route.js";

/** The states of every version. BGP-1 has no Connect. */
export type State = "Idle" | "Connect" | "Active" | "OpenSent" | "OpenConfirm" | "Established";

/** The timers that a connection asks its owner to run. */
export type Timer = "connect-retry" | "hold" | "keepalive" | "delay-open" | "idle-hold";

/** An authentication mechanism, as RFC 1163 §4.2 asks that one be specified. */
export interface Authentication {
  /** From 1 to 255. The peer must name the same one. */
  readonly code: number;
  /** The Authentication Data of our OPEN. */
  readonly data: Uint8Array;
  /** Whether the peer's Authentication Data is right. */
  verify(data: Uint8Array): boolean;
  /** The 16-octet Marker of a message after the OPENs, from the rest of it. BGP-1 has none. */
  marker?(rest: Uint8Array, direction: "sent" | "received"): Uint8Array;
}

/** The two addresses of a transport connection. */
export interface Endpoints {
  readonly localAddress: string;
  readonly remoteAddress: string;
}

/** What a connection needs to know of both sides. All times are seconds. */
export interface ConnectionOptions {
  readonly localAs: number;
  readonly remoteAs: number;
  /** Our BGP Identifier. */
  readonly routerId: string;
  /** Default: 90. */
  readonly holdTime?: number;
  /** Default: a third of the hold time, which is also the most. */
  readonly keepaliveTime?: number;
  /** Default: 120. */
  readonly connectRetry?: number;
  /** The first wait after an error. Default: the version's own. */
  readonly idleHold?: number;
  /** Never dial. */
  readonly passive?: boolean;
  /** Follow the text to the letter, even where real peers do not. */
  readonly strict?: boolean;
  /** For BGP-1. Default: horizontal. */
  readonly linkType?: LinkType;
  /** Default: IPv4 alone. */
  readonly families?: readonly Family[];
  /** False sends an OPEN without optional parameters. */
  readonly capabilities?: boolean;
  readonly authentication?: Authentication;
  /** RFC 4271 §8.1.1: DelayOpenTime. Default: 0, no delay. */
  readonly delayOpen?: number;
  /** RFC 4271 §8.1.1: DampPeerOscillations. Default: true. */
  readonly dampPeerOscillations?: boolean;
  /** RFC 4271 §8.1.1: SendNOTIFICATIONwithoutOPEN. */
  readonly sendNotificationWithoutOpen?: boolean;
  /** RFC 4271 §8.1.1: CollisionDetectEstablishedState. */
  readonly collisionDetectEstablished?: boolean;
  /** RFC 4271 §8.1.1: TrackTcpState. */
  readonly trackTcpState?: boolean;
  /** Whether a next hop shares a subnet with us, for the versions in which that is an error. */
  readonly isOnLink?: (nextHop: string) => boolean;
  /** Asked when a valid OPEN arrives: true if another connection to this peer outranks this one. */
  readonly losesCollision?: (agreement: Agreement) => boolean;
  /** The source of jitter, from 0 to 1. Default: `Math.random`. */
  readonly random?: () => number;
}

/** What the two OPENs settled. */
export interface Agreement {
  readonly version: number;
  readonly edition: string;
  readonly remoteAs: number;
  /** BGP-1 and BGP-2 have none. */
  readonly remoteIdentifier?: string;
  /** As the peer sent it. */
  readonly remoteHoldTime: number;
  /** The silence after which we give the peer up; 0 is never. */
  readonly holdTime: number;
  /** The time between our KEEPALIVEs; 0 is never. */
  readonly keepaliveTime: number;
  readonly families: readonly Family[];
  /** Each side's capabilities, by name. */
  readonly localCapabilities: readonly string[];
  readonly remoteCapabilities: readonly string[];
  /** Whether the peer can be asked for its routes again (RFC 2918). */
  readonly routeRefresh: boolean;
  readonly writer: UpdateWriter;
}

/** A NOTIFICATION that was sent or received. BGP-1's opcode stands as the code. */
export interface Notification {
  readonly code: number;
  readonly subcode: number;
  readonly data: Uint8Array;
  /** As the version's text names it. */
  readonly name: string;
  /** What this version reports with these numbers, if anything. */
  readonly fault?: Fault;
  /** A shutdown communication (RFC 9003). It is the peer's text: escape it before showing it. */
  readonly text?: string;
}

/** Why a connection ended. */
export interface Closure {
  readonly by: "local" | "remote" | "transport";
  /** In words. */
  readonly reason: string;
  readonly fault?: Fault;
  readonly notification?: Notification;
}

/** What can happen to a connection. */
export type ConnectionEvent =
  | { readonly type: "start"; readonly automatic?: boolean }
  | {
      readonly type: "stop";
      readonly automatic?: boolean;
      /** Default: `shutdown`. */
      readonly reason?: CeaseReason;
      /** For the peer's operator (RFC 9003), where the version and the reason allow it. */
      readonly text?: string;
      /** The Data of the Cease, where the version has subcodes for it. */
      readonly data?: Uint8Array;
    }
  /** A transport connection is up: one that we dialled, or one that the peer did. */
  | ({ readonly type: "connected" | "accepted" } & Endpoints)
  /** A connection is being requested, from the right address or a wrong one (TrackTcpState). */
  | { readonly type: "requested" | "request-invalid" }
  | { readonly type: "connect-failed" | "closed" | "transport-error"; readonly cause?: string }
  /** Octets arrived, split anywhere. */
  | { readonly type: "data"; readonly octets: Uint8Array }
  | { readonly type: "timer"; readonly timer: Timer }
  /** Another connection to this peer has won. */
  | { readonly type: "collision" }
  /** The peer has read nothing for too long (RFC 9687). */
  | { readonly type: "send-hold-expired" }
  /** Whole UPDATEs to send. Ignored unless Established, as `refresh` is. */
  | { readonly type: "send"; readonly octets: Uint8Array }
  /** Ask the peer for its routes again, if it can be asked. */
  | { readonly type: "refresh" };

/** What a connection asks of its owner, or tells it. */
export type ConnectionAction =
  | { readonly type: "dial" }
  | { readonly type: "send"; readonly octets: Uint8Array }
  /** Close the transport connection, or give up dialling, once what was sent is out. */
  | { readonly type: "close"; readonly closure: Closure }
  | { readonly type: "set-timer"; readonly timer: Timer; readonly seconds: number }
  | { readonly type: "clear-timer"; readonly timer: Timer }
  | { readonly type: "state"; readonly from: State; readonly to: State; readonly event: string }
  /** Routes flow from now until the next `close`, which withdraws them all. */
  | { readonly type: "established"; readonly agreement: Agreement }
  | { readonly type: "routes"; readonly changes: readonly RouteChange[] }
  | { readonly type: "end-of-rib" | "refresh-requested"; readonly family: Family }
  /** A fault, ours to report or the peer's, that leaves the connection up. */
  | {
      readonly type: "warning";
      readonly reason: string;
      readonly fault?: Fault;
      readonly handling?: Handling;
      /** The offending message. */
      readonly octets?: Uint8Array;
    };

/** Messages sent or received, by lower-case type. */
export type MessageCounts = Readonly<Record<string, number>>;

/** One version's state machine for one peer. It does no I/O and reads no clock. */
export interface Connection {
  readonly state: State;
  /** Set from the peer's OPEN until the connection closes. */
  readonly agreement: Agreement | undefined;
  /** RFC 4271's ConnectRetryCounter: the failures since the last start by hand. */
  readonly connectRetryCounter: number;
  readonly received: MessageCounts;
  readonly sent: MessageCounts;
  /** Takes one event, and gives the actions to carry out in order. */
  handle(event: ConnectionEvent): ConnectionAction[];
}
