import type { Fault, MessageError } from "../errors.js";
import type { FlowChange, FlowFamily } from "../flows/types.js";
import type { Family } from "../routes/address.js";
import type { RouteChange } from "../routes/route.js";
import type { Agreement, Notification } from "./connection.js";

/** What the octets of a NOTIFICATION give. */
export type NotificationFields = Pick<Notification, "code" | "subcode" | "data" | "text">;

/** A message that passed its checks, reduced to what the state machine needs. */
export type Received =
  | { readonly type: "open"; readonly agreement: Agreement }
  | { readonly type: "open-confirm" | "keepalive" }
  | {
      readonly type: "update";
      readonly changes: readonly RouteChange[];
      /** Faults that were handled without ending the connection. */
      readonly errors?: readonly MessageError[];
      readonly endOfRib?: Family;
      readonly flows?: readonly FlowChange[];
      readonly flowEndOfRib?: FlowFamily;
    }
  /** Without a family, it asked for one that was not agreed. */
  | { readonly type: "route-refresh"; readonly family?: Family; readonly flowFamily?: FlowFamily }
  | {
      readonly type: "notification";
      readonly notification: NotificationFields;
    };

/** A NOTIFICATION that is about to be sent. */
export interface Complaint {
  readonly fault: Fault;
  readonly data?: Uint8Array;
  readonly text?: string;
  /** Send it within a Hard Reset (RFC 8538 §3.1). */
  readonly hard?: boolean;
}

/** One version's messages on one transport connection. It remembers what the OPENs settled. */
export interface Dialect {
  readonly headerLength: number;
  /** Checks the whole header at `offset`, and gives the message's length. */
  measure(octets: Uint8Array, offset: number): number;
  /** Checks one measured message. Both methods throw a `MessageError`. */
  read(message: Uint8Array): Received;
  /** The length of a message of our own at `offset`. */
  lengthAt(octets: Uint8Array, offset: number): number;
  open(): Uint8Array;
  /** The answer to an acceptable OPEN, where that is not a KEEPALIVE. */
  openConfirm?(): Uint8Array;
  keepalive(): Uint8Array;
  notification(complaint: Complaint): Uint8Array | undefined;
  routeRefresh?(family: Family | FlowFamily): Uint8Array;
  /** The NOTIFICATION that a Hard Reset wraps, if this is one (RFC 8538 §3.1). */
  unwrap?(notification: NotificationFields): NotificationFields | undefined;
  /** Gives outgoing messages their last form, such as their authenticated Markers. */
  seal?(messages: Uint8Array): Uint8Array;
}
