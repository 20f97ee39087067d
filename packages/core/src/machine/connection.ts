import type { CeaseReason, Fault, Handling } from "../errors.js";
import type { FlowChange, FlowFamily } from "../flows/types.js";
import type { Family } from "../routes/address.js";
import type { RouteChange } from "../routes/route.js";
import type { LinkType, UpdateWriter } from "../routes/writer.js";
import type { AgreedExtensions, ExtensionOptions } from "./extensions.js";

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
export interface ConnectionOptions extends ExtensionOptions {
  /** Our AS as this peer knows it: to a peer outside a confederation, the identifier of that. */
  readonly localAs: number;
  readonly remoteAs: number;
  /** Accept a peer of any AS but our own. `remoteAs` is then 0, and the agreement has the true one. */
  readonly anyExternalAs?: boolean;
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
  /** Never connect; wait for the peer to. */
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
  /** The peer is in our confederation, in any member AS (RFC 5065). This needs BGP-4. */
  readonly inConfederation?: boolean;
  /** We are the peer's route server (RFC 7947). This needs BGP-3 or later. */
  readonly routeServerClient?: boolean;
  /** False keeps communities, AS4_PATH and other later attributes from a BGP-2 or BGP-3 peer. */
  readonly optionalAttributes?: boolean;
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
export interface Agreement extends AgreedExtensions {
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
  /** The two OPENs, whole. */
  readonly localOpen?: Uint8Array;
  readonly remoteOpen?: Uint8Array;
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
  /** What a Hard Reset wraps (RFC 8538). `fault` and `text` are then those of this one. */
  readonly inner?: Notification;
}

/** Why a connection ended. */
export interface Closure {
  readonly by: "local" | "remote" | "transport";
  /** In words. */
  readonly reason: string;
  readonly fault?: Fault;
  readonly notification?: Notification;
  /** That NOTIFICATION, whole. */
  readonly octets?: Uint8Array;
  /** Graceful restart was agreed, and this end lets each side keep the other's routes. */
  readonly graceful?: boolean;
}

/** The event that ends a connection by choice. */
export interface Stop {
  readonly type: "stop";
  readonly automatic?: boolean;
  /** Default: `shutdown`. */
  readonly reason?: CeaseReason;
  /** For the peer's operator (RFC 9003), where the version and the reason allow it. */
  readonly text?: string;
  /** The Data of the Cease, where the version has subcodes for it. */
  readonly data?: Uint8Array;
  /**
   * Where graceful restart was agreed: true closes with no NOTIFICATION, so that the peer keeps our
   * routes, and false makes sure that it does not. Default: by the reason (RFC 8538 §5.1).
   */
  readonly graceful?: boolean;
}

/** A peer has answered an UPDATE with an error and stayed connected, as only BGP-1 does. */
export interface Refusal {
  readonly type: "refused";
  readonly family: Family;
  /** As NLRI: the routes that it will not take. It holds none for these prefixes. */
  readonly refused: Uint8Array;
  /** As NLRI: the routes that it may have missed. Send them again, as they stand now. */
  readonly resend: Uint8Array;
}

/** What can happen to a connection. */
export type ConnectionEvent =
  | { readonly type: "start"; readonly automatic?: boolean }
  | Stop
  /** A transport connection is up: one that we opened, or one that the peer did. */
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
  | { readonly type: "refresh" }
  /** New values for the options that no OPEN depends on. */
  | ({ readonly type: "retune" } & Pick<
      ConnectionOptions,
      "keepaliveTime" | "collisionDetectEstablished"
    >);

/** What a connection asks of its owner, or tells it. */
export type ConnectionAction =
  | { readonly type: "dial" }
  | { readonly type: "send"; readonly octets: Uint8Array }
  /** Close the transport connection, or give up connecting, once what was sent is out. */
  | { readonly type: "close"; readonly closure: Closure }
  | { readonly type: "set-timer"; readonly timer: Timer; readonly seconds: number }
  | { readonly type: "clear-timer"; readonly timer: Timer }
  | { readonly type: "state"; readonly from: State; readonly to: State; readonly event: string }
  /** Routes flow from now until the next `close`, which withdraws them all. */
  | { readonly type: "established"; readonly agreement: Agreement }
  | { readonly type: "routes"; readonly changes: readonly RouteChange[] }
  | { readonly type: "end-of-rib" | "refresh-requested"; readonly family: Family }
  | { readonly type: "flows"; readonly changes: readonly FlowChange[] }
  | { readonly type: "flow-end-of-rib" | "flow-refresh-requested"; readonly family: FlowFamily }
  | Refusal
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
