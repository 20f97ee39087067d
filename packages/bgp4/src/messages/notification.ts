// Error codes (RFC 4271 §4.5), and the Data of a Cease (RFC 4486, 8538 and 9003).

import { type ErrorCode, OctetWriter } from "@polybgp/core";
import {
  beginMessage,
  type Complaint,
  concat,
  endMessage,
  errorRow,
  FAULTS,
  faultsOf,
  HEADER_LENGTH,
  type NotificationFields,
  notificationFor,
} from "@polybgp/core/toolkit";
import type { Edition } from "../edition.js";
import { TypeCode } from "./header.js";

function table(...rows: ErrorCode[]): readonly ErrorCode[] {
  return rows.sort(
    (a: ErrorCode, b: ErrorCode): number => a.code - b.code || a.subcode - b.subcode,
  );
}

const COMMON: readonly ErrorCode[] = [
  errorRow(1, 0, "Message Header Error"),
  errorRow(1, 1, "Connection Not Synchronized", "bad-marker"),
  errorRow(1, 2, "Bad Message Length", "bad-length"),
  errorRow(1, 3, "Bad Message Type", "bad-type"),
  errorRow(2, 0, "OPEN Message Error", "malformed-open"),
  errorRow(2, 1, "Unsupported Version Number", "unsupported-version"),
  errorRow(2, 2, "Bad Peer AS", "bad-peer-as"),
  errorRow(2, 3, "Bad BGP Identifier", "bad-identifier"),
  errorRow(2, 6, "Unacceptable Hold Time", "bad-hold-time"),
  errorRow(3, 0, "UPDATE Message Error"),
  errorRow(3, 1, "Malformed Attribute List", "malformed-attribute-list"),
  errorRow(3, 2, "Unrecognized Well-known Attribute", "unrecognized-attribute"),
  errorRow(3, 3, "Missing Well-known Attribute", "missing-attribute"),
  errorRow(3, 4, "Attribute Flags Error", "bad-attribute-flags"),
  errorRow(3, 5, "Attribute Length Error", "bad-attribute-length"),
  errorRow(3, 6, "Invalid ORIGIN Attribute", "bad-origin"),
  errorRow(3, 8, "Invalid NEXT_HOP Attribute", "bad-next-hop"),
  errorRow(3, 9, "Optional Attribute Error", "bad-optional-attribute"),
  errorRow(3, 10, "Invalid Network Field", "bad-network"),
  errorRow(3, 11, "Malformed AS_PATH", "malformed-as-path"),
  errorRow(4, 0, "Hold Timer Expired", "hold-timer-expired"),
];

const BEFORE_4271: readonly ErrorCode[] = [
  ...COMMON,
  errorRow(3, 7, "AS Routing Loop", "as-loop"),
  errorRow(5, 0, "Finite State Machine Error", ...faultsOf("fsm")),
  errorRow(6, 0, "Cease", ...faultsOf("cease")),
];

export const ERRORS_1654: readonly ErrorCode[] = table(
  ...BEFORE_4271,
  errorRow(2, 4, "Unsupported Authentication Code", "unsupported-authentication"),
  errorRow(2, 5, "Authentication Failure", "authentication-failure"),
);

export const ERRORS_1771: readonly ErrorCode[] = table(
  ...BEFORE_4271,
  errorRow(2, 4, "Unsupported Optional Parameter", "unsupported-parameter"),
  errorRow(2, 5, "Authentication Failure", "authentication-failure", "unsupported-authentication"),
);

export const ERRORS_4271: readonly ErrorCode[] = table(
  ...COMMON,
  errorRow(2, 4, "Unsupported Optional Parameter", "unsupported-parameter"),
  errorRow(2, 5, "Authentication Failure (deprecated)"),
  errorRow(2, 7, "Unsupported Capability", "unsupported-capability"),
  errorRow(2, 11, "Role Mismatch", "role-mismatch"),
  errorRow(3, 7, "AS Routing Loop (deprecated)"),
  errorRow(5, 0, "Finite State Machine Error", "unexpected-event"),
  errorRow(5, 1, "Receive Unexpected Message in OpenSent State", "unexpected-in-open-sent"),
  errorRow(5, 2, "Receive Unexpected Message in OpenConfirm State", "unexpected-in-open-confirm"),
  errorRow(5, 3, "Receive Unexpected Message in Established State", "unexpected-in-established"),
  errorRow(6, 0, "Cease", "cease"),
  errorRow(6, 1, "Maximum Number of Prefixes Reached", "max-prefixes"),
  errorRow(6, 2, "Administrative Shutdown", "shutdown"),
  errorRow(6, 3, "Peer De-configured", "deconfigured"),
  errorRow(6, 4, "Administrative Reset", "reset"),
  errorRow(6, 5, "Connection Rejected", "rejected"),
  errorRow(6, 6, "Other Configuration Change", "reconfigured"),
  errorRow(6, 7, "Connection Collision Resolution", "collision"),
  errorRow(6, 8, "Out of Resources", "out-of-resources"),
  // It has the plain fault, so that one which wraps nothing is still read as a choice to close.
  errorRow(6, 9, "Hard Reset", "cease"),
  errorRow(6, 10, "BFD Down", "bfd-down"),
  errorRow(7, 0, "ROUTE-REFRESH Message Error"),
  errorRow(7, 1, "Invalid Message Length"),
  errorRow(8, 0, "Send Hold Timer Expired", "send-hold-timer-expired"),
);

const MAX_COMMUNICATION: number = 255;
const CEASE: number = 6;
const HARD_RESET: number = 9;

function writeCommunication(text: string): Uint8Array {
  const room: Uint8Array = new Uint8Array(MAX_COMMUNICATION);
  // It stops before a character that would not fit whole.
  const { written } = new TextEncoder().encodeInto(text, room);
  return concat(Uint8Array.of(written), room.subarray(0, written));
}

/** The shutdown communication of a NOTIFICATION, if it has a valid one (RFC 9003 §2). */
export function communicationOf(
  code: number,
  subcode: number,
  data: Uint8Array,
): string | undefined {
  if (code !== CEASE || (subcode !== 2 && subcode !== 4)) return undefined;
  if (data.length < 2 || data[0] !== data.length - 1) return undefined;
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(data.subarray(1));
  } catch {
    return undefined;
  }
}

function plainNotification(
  { errors, extensions }: Edition,
  { fault, data, text }: Complaint,
  maxLength?: number,
): Uint8Array | undefined {
  // The Data of these codes came with their subcodes.
  if (!extensions && (FAULTS[fault] === "cease" || FAULTS[fault] === "fsm")) {
    return notificationFor(errors, fault);
  }
  if (text && (fault === "shutdown" || fault === "reset")) {
    return notificationFor(errors, fault, writeCommunication(text));
  }
  return notificationFor(errors, fault, data, maxLength);
}

/** The NOTIFICATION for a complaint, or nothing if the edition has no code for it. */
export function notificationOf(
  edition: Edition,
  complaint: Complaint,
  maxLength?: number,
): Uint8Array | undefined {
  if (!complaint.hard) return plainNotification(edition, complaint, maxLength);
  const inner: Uint8Array | undefined = plainNotification(
    edition,
    complaint,
    maxLength && maxLength - 2,
  );
  if (!inner) return undefined;
  const out: OctetWriter = new OctetWriter();
  beginMessage(out, TypeCode.NOTIFICATION);
  endMessage(out.uint8(CEASE).uint8(HARD_RESET).octets(inner, HEADER_LENGTH), 0);
  return out.take();
}

function fieldsOf({ extensions }: Edition, body: Uint8Array): NotificationFields {
  const [code = 0, subcode = 0] = body;
  const data: Uint8Array = body.subarray(2);
  const text: string | undefined = communicationOf(code, subcode, data);
  return { code, subcode, data, ...(extensions && text !== undefined && { text }) };
}

/** What a received NOTIFICATION says. One that is cut short cannot be answered either (§6.4). */
export function receiveNotification(edition: Edition, message: Uint8Array): NotificationFields {
  return fieldsOf(edition, message.subarray(HEADER_LENGTH));
}

/** The NOTIFICATION within a Hard Reset (RFC 8538 §3.1). */
export function unwrapHardReset(
  edition: Edition,
  { code, subcode, data }: NotificationFields,
): NotificationFields | undefined {
  const wraps: boolean = code === CEASE && subcode === HARD_RESET && data.length >= 2;
  return wraps && edition.extensions ? fieldsOf(edition, data) : undefined;
}
