// NOTIFICATION (§3.5).

import {
  type ErrorCode,
  errorCodeOf,
  errorName,
  type Fault,
  OctetWriter,
  ValueError,
} from "@polybgp/core";
import {
  errorRow,
  FAULTS,
  faultsOf,
  fromHex,
  NO_OCTETS,
  type NotificationBody,
  type OctetReader,
  type OutgoingNotification,
  toHex,
} from "@polybgp/core/toolkit";
import { beginMessage, endMessage, MAX_LENGTH, TypeCode } from "./header.js";

/** The one opcode that is not fatal, and the one with subcodes. */
export const UPDATE_ERROR: number = 4;
export const CEASE: number = 10;

/** A timer that expires and an event out of place have no opcode: the connection just closes. */
export const ERRORS: readonly ErrorCode[] = [
  errorRow(1, 0, "Link type error in OPEN", "bad-link-type"),
  errorRow(2, 0, "Unknown authentication code", "unsupported-authentication"),
  errorRow(3, 0, "Authentication failure", "authentication-failure"),
  errorRow(4, 0, "Update error"),
  errorRow(4, 1, "Invalid AS count", "bad-as-count"),
  errorRow(4, 2, "Invalid direction code", "bad-direction"),
  errorRow(4, 3, "Invalid autonomous system", "malformed-as-path"),
  errorRow(4, 4, "EGP_LINK or INCOMPLETE before the end of the path", "misplaced-direction"),
  errorRow(4, 5, "Routing loop", "as-loop"),
  errorRow(4, 6, "Invalid gateway field", "bad-next-hop"),
  errorRow(4, 7, "Invalid Net Count field", "bad-net-count"),
  errorRow(4, 8, "Invalid network field", "bad-network"),
  errorRow(5, 0, "Connection out of sync", "bad-marker"),
  errorRow(6, 0, "Invalid message length", "bad-length"),
  errorRow(7, 0, "Invalid message type", "bad-type"),
  errorRow(8, 0, "Invalid version number", "unsupported-version"),
  errorRow(9, 0, "Invalid AS field in OPEN", "bad-peer-as"),
  errorRow(10, 0, "BGP Cease", ...faultsOf("cease")),
];

/** Reads what follows the header. */
export function readNotification(reader: OctetReader): NotificationBody {
  const code: number = reader.uint16("Opcode", "error-code");
  const subcode: number = code === UPDATE_ERROR ? reader.uint16("Subcode", "error-code") : 0;
  reader.describe(
    `${code === UPDATE_ERROR ? subcode : code} (${errorName(ERRORS, code, subcode)})`,
  );
  return { code, subcode, data: toHex(reader.octets("Data", reader.remaining, "error-data")) };
}

/** Appends what follows the header. */
export function writeNotification(
  out: OctetWriter,
  { code, subcode = 0, data = "" }: OutgoingNotification,
): void {
  out.checked16("code", code);
  if (code === UPDATE_ERROR) out.checked16("subcode", subcode);
  else if (subcode !== 0) throw new ValueError(`opcode ${code} has no subcodes`);
  out.octets(fromHex(data));
}

/** The whole message for a fault, with as much of the data as fits. A Cease has none. */
export function notificationOf(
  holdTime: number,
  fault: Fault,
  data: Uint8Array = NO_OCTETS,
): Uint8Array | undefined {
  const row: ErrorCode | undefined = errorCodeOf(ERRORS, fault);
  if (!row) return undefined;
  const out: OctetWriter = new OctetWriter();
  beginMessage(out, TypeCode.NOTIFICATION, holdTime);
  writeNotification(out, row);
  if (FAULTS[fault] !== "cease") out.octets(data.subarray(0, MAX_LENGTH - out.length));
  endMessage(out, 0);
  return out.take();
}
