// Why a connection ended, and whether its routes may outlive it.

import { type ErrorCode, errorCodeOf, errorName, type Fault } from "../errors.js";
import { NO_OCTETS } from "../wire/octets.js";
import type { Agreement, Closure, Notification } from "./connection.js";
import type { Complaint, Dialect, NotificationFields } from "./dialect.js";
import type { Session, Stimulus } from "./state-table.js";

const TRANSPORT: readonly Stimulus[] = ["connect-failed", "closed", "transport-error"];

/** The ends that are meant to last (RFC 8538 §5.1, RFC 9384 §3). */
const LASTING: readonly Fault[] = ["max-prefixes", "shutdown", "deconfigured", "reset", "bfd-down"];

/** Whether a stop must be a Hard Reset, to keep the peer from holding on to our routes. */
export function isHard(
  agreement: Agreement | undefined,
  fault: Fault,
  graceful: boolean | undefined,
): boolean {
  return (
    agreement?.gracefulRestart?.notification === true && !(graceful ?? !LASTING.includes(fault))
  );
}

function named(errors: readonly ErrorCode[], fields: NotificationFields): Notification {
  const { code, subcode, data } = fields;
  const find = (wanted: number): ErrorCode | undefined =>
    errors.find((row: ErrorCode): boolean => row.code === code && row.subcode === wanted);
  return {
    ...fields,
    data: new Uint8Array(data),
    name: errorName(errors, code, subcode),
    fault: (find(subcode) ?? find(0))?.faults[0],
  };
}

function wrapping(outer: Notification, inner: Notification): Notification {
  return { ...outer, inner, fault: inner.fault ?? outer.fault, text: inner.text };
}

/** A received NOTIFICATION with its name. A Hard Reset takes the fault and text that it wraps. */
export function receivedNotification(
  errors: readonly ErrorCode[],
  dialect: Dialect | undefined,
  fields: NotificationFields,
): Notification {
  const inner: NotificationFields | undefined = dialect?.unwrap?.(fields);
  const outer: Notification = named(errors, fields);
  return inner ? wrapping(outer, named(errors, inner)) : outer;
}

/** The closure of a connection that we end, with the NOTIFICATION that was sent, if one was. */
export function announcedClosure(
  { machinery: { errors }, occasion, dialect }: Session,
  { fault, data = NO_OCTETS, text, hard }: Complaint,
  octets: Uint8Array | undefined,
): Closure {
  const row: ErrorCode | undefined = errorCodeOf(errors, fault);
  const reason: string = [row?.name ?? fault, occasion.cause ?? []].flat().join(": ");
  if (!row || !octets || !dialect) return { by: "local", reason, fault, notification: undefined };
  const plain: Notification = {
    code: row.code,
    subcode: row.subcode,
    name: row.name,
    data,
    fault,
    text,
  };
  if (!hard) return { by: "local", reason, fault, notification: plain, octets };
  const body: Uint8Array = octets.subarray(dialect.headerLength);
  const outer: Notification = named(errors, {
    code: body[0],
    subcode: body[1],
    data: body.subarray(2),
  });
  return { by: "local", reason, fault, notification: wrapping(outer, plain), octets };
}

/** The closure of a connection on which we sent no NOTIFICATION. */
export function unannouncedClosure({ occasion, notification, state }: Session): Closure {
  const { stimulus, cause, complaint, message } = occasion;
  if (notification) {
    const { name, inner, fault } = notification;
    const reason: string = inner ? `${inner.name} (${name})` : name;
    return { by: "remote", reason, fault, notification, octets: message?.slice() };
  }
  if (TRANSPORT.includes(stimulus)) {
    return { by: "transport", reason: cause ?? "the connection was closed" };
  }
  if (stimulus === "hold-expired") {
    return { by: "local", reason: "Hold Timer Expired", fault: "hold-timer-expired" };
  }
  if (stimulus === "connect-retry-expired") {
    return { by: "transport", reason: "the connection timed out" };
  }
  return {
    by: "local",
    reason: cause ?? complaint?.fault ?? `${stimulus} was not expected in ${state}`,
    fault: complaint?.fault ?? "unexpected-event",
  };
}

/** RFC 4724 §4.2 keeps routes when no NOTIFICATION passed; RFC 8538 §4, unless a Hard Reset did. */
export function isGraceful({ agreement, state }: Session, { notification }: Closure): boolean {
  if (state !== "Established" || !agreement?.gracefulRestart) return false;
  if (!notification) return true;
  const { code, subcode } = notification;
  return agreement.gracefulRestart.notification && !(code === 6 && subcode === 9);
}
