// The NOTIFICATION of BGP-2 and later (RFC 1163 §4.5).

import { type ErrorCode, errorCodeOf, errorName, type Fault } from "../errors.js";
import { beginMessage, endMessage } from "./header.js";
import type { OctetReader } from "./octet-reader.js";
import { OctetWriter } from "./octet-writer.js";
import { fromHex, NO_OCTETS, toHex } from "./octets.js";

/** What a NOTIFICATION says. */
export interface NotificationBody {
  readonly code: number;
  readonly subcode: number;
  /** In hex. */
  readonly data: string;
}

/** A NOTIFICATION to encode. It needs no `data`. */
export type OutgoingNotification = Omit<NotificationBody, "data"> & Partial<NotificationBody>;

/** Reads what follows the header. */
export function readNotification(
  reader: OctetReader,
  errors: readonly ErrorCode[],
): NotificationBody {
  const code: number = reader.uint8("Error Code", "error-code");
  const subcode: number = reader.uint8("Error Subcode", "error-code");
  reader.describe(`${subcode} (${errorName(errors, code, subcode)})`);
  return { code, subcode, data: toHex(reader.octets("Data", reader.remaining, "error-data")) };
}

/** Appends what follows the header. */
export function writeNotification(out: OctetWriter, body: OutgoingNotification): void {
  const { code, subcode, data = "" } = body;
  out.checked8("code", code).checked8("subcode", subcode).octets(fromHex(data));
}

/** The whole message for a fault. Data that would not fit is cut. */
export function notificationFor(
  errors: readonly ErrorCode[],
  fault: Fault,
  data: Uint8Array = NO_OCTETS,
  maxLength = 4096,
): Uint8Array | undefined {
  const row: ErrorCode | undefined = errorCodeOf(errors, fault);
  if (!row) return undefined;
  const out: OctetWriter = new OctetWriter();
  beginMessage(out, 3);
  out.uint8(row.code).uint8(row.subcode);
  out.octets(data, 0, Math.min(data.length, maxLength - out.length));
  endMessage(out, 0);
  return out.take();
}
