import type {
  Agreement,
  CeaseReason,
  Closure,
  ConnectionAction,
  ConnectionOptions,
  Endpoints,
  MessageCounts,
  Protocol,
  State,
  Stop,
} from "@polybgp/core";

/** What a peering needs to know of both sides. All times are seconds. */
export interface PeeringOptions extends Omit<ConnectionOptions, "losesCollision"> {
  /** The allowed versions, in any order, with one edition of each. */
  readonly protocols: readonly Protocol[];
  /** Start again after a connection ends or fails (RFC 4271 §8.1.1). Default: true. */
  readonly automaticStart?: boolean;
  /** Obey a `stop` that is marked automatic (RFC 4271 §8.1.1). Default: true. */
  readonly automaticStop?: boolean;
}

/** The options that can change while a connection stays up. */
export type Tuning = Pick<
  PeeringOptions,
  | "connectRetry"
  | "idleHold"
  | "automaticStart"
  | "automaticStop"
  | "dampPeerOscillations"
  | "keepaliveTime"
  | "delayOpen"
  | "sendNotificationWithoutOpen"
  | "collisionDetectEstablished"
  | "trackTcpState"
>;

/**
 * Names one transport connection of one peering. The peering gives negative ids to those that it
 * opens; the owner gives each accepted one a positive id that it has not used before.
 */
export type TransportId = number;

/** The two ends of a transport. Ports settle a collision between equal addresses. */
export interface TransportEndpoints extends Endpoints {
  readonly localPort?: number;
  readonly remotePort?: number;
}

/** What can happen to a peering. Events about a transport or timer that is gone are ignored. */
export type PeeringEvent =
  /** Begin. By hand, it also cuts short any wait and forgets earlier failures. */
  | { readonly type: "start"; readonly automatic?: boolean }
  /**
   * `stop` closes every transport and stays Idle until `start`; an automatic one counts as an
   * error instead, and starts again after the idle hold. `reset` starts again at once.
   */
  | ({
      readonly type: "stop" | "reset";
      /** Default: `shutdown` for a stop, and `reset` for a reset. */
      readonly reason?: CeaseReason;
    } & Omit<Stop, "type" | "reason">)
  /** Replaces all of these options, with no reset. One that is left out takes its default. */
  | ({ readonly type: "retune" } & Tuning)
  /** Starts at once if it is being held Idle after an error. */
  | { readonly type: "end-idle-hold" }
  /** A transport is up: one that a `dial` asked for, or one that the peer opened. */
  | ({ readonly type: "connected" | "accepted"; readonly id: TransportId } & TransportEndpoints)
  /** A transport is gone, and needs no `close`. */
  | {
      readonly type: "connect-failed" | "closed" | "transport-error";
      readonly id: TransportId;
      readonly cause?: string;
    }
  /** Octets arrived, split anywhere. */
  | { readonly type: "data"; readonly id: TransportId; readonly octets: Uint8Array }
  | { readonly type: "timer"; readonly key: string }
  /** Whole UPDATEs to send. Ignored unless Established, as the next two are. */
  | { readonly type: "send"; readonly octets: Uint8Array }
  /** Ask the peer for its routes again, if it can be asked. */
  | { readonly type: "refresh" }
  /** The peer has read nothing for too long (RFC 9687). */
  | { readonly type: "send-hold-expired" }
  /** A connection is being requested, from the right address or a wrong one (TrackTcpState). */
  | { readonly type: "requested" | "request-invalid" };

/** The steps of a negotiation that are worth telling. */
export type NoteKind =
  /** An allowed version does not support the options, and is not used. */
  | "left-out"
  /** We sent an OPEN. */
  | "bid"
  /** The peer sent an OPEN. */
  | "peer-bid"
  /** We refused the peer's version. */
  | "refusal"
  /** The peer refused our version; `version` is its hint, if that could be read. */
  | "hint"
  /** One side refused optional parameters: a retry without them follows, or why it cannot. */
  | "capabilities"
  /** We use `version` although a higher one is allowed. */
  | "downgrade"
  | "collision"
  | "no-common-version"
  /** A transport that the peer opened was closed unanswered. */
  | "turned-away"
  /** A transport failed or closed before it was established; `closure` says why. */
  | "failure"
  /** We stay Idle for `seconds` after an error. */
  | "idle-hold";

/** One step of a negotiation, for a log or a history. */
export interface Note {
  readonly kind: NoteKind;
  /** One sentence, which holds none of the peer's own text. */
  readonly text: string;
  /** The transport that it concerns. */
  readonly id?: TransportId;
  readonly version?: number;
  /** With `no-common-version`: the versions that each side offered or hinted at, highest first. */
  readonly localBids?: readonly number[];
  readonly remoteBids?: readonly number[];
  readonly closure?: Closure;
  readonly seconds?: number;
}

/** What a peering asks of its owner, or tells it. */
export type PeeringAction =
  /** Connect to the peer, and answer with `connected` or `connect-failed` under this id. */
  | { readonly type: "dial"; readonly id: TransportId }
  | { readonly type: "send"; readonly id: TransportId; readonly octets: Uint8Array }
  /** Close the transport, or give up connecting, once what was sent is out. */
  | { readonly type: "close"; readonly id: TransportId }
  /** Start the timer of this key anew. A key is not used again once its transport is gone. */
  | { readonly type: "set-timer"; readonly key: string; readonly seconds: number }
  | { readonly type: "clear-timer"; readonly key: string }
  /** The state of the peering as a whole has changed. */
  | { readonly type: "state"; readonly from: State; readonly to: State }
  /** Routes flow on this transport from now until `down`. */
  | {
      readonly type: "established";
      readonly id: TransportId;
      readonly agreement: Agreement;
      readonly endpoints: TransportEndpoints;
    }
  /** The established connection has ended, which withdraws all its routes unless it is `graceful`. */
  | { readonly type: "down"; readonly id: TransportId; readonly closure: Closure }
  | { readonly type: "note"; readonly note: Note }
  | Extract<
      ConnectionAction,
      {
        readonly type:
          | "routes"
          | "end-of-rib"
          | "refresh-requested"
          | "flows"
          | "flow-end-of-rib"
          | "flow-refresh-requested"
          | "refused"
          | "warning";
      }
    >;

/** How a peering stands. */
export interface PeeringStatus {
  /** That of the connection which has come furthest. */
  readonly state: State;
  /** The version of that connection, once it has one. */
  readonly version: number | undefined;
  /** Set while Established. */
  readonly agreement: Agreement | undefined;
  /** The versions that are allowed and support the options, highest first. */
  readonly versions: readonly number[];
  /** Why the last connection or attempt ended, leaving out the steps of a negotiation. */
  readonly lastClosure: Closure | undefined;
  /** Summed over all connections. */
  readonly received: MessageCounts;
  readonly sent: MessageCounts;
  /** The `downgrade` notes so far. */
  readonly downgrades: number;
  /** RFC 4271's ConnectRetryCounter: the failures since the last stable connection or start. */
  readonly connectRetryCounter: number;
}
