// UPDATEs whose routes stand in a multiprotocol attribute, which RFC 7606 §5.1 puts first.

import type { OctetWriter } from "@polybgp/core";
import { beginMessage, endMessage, OPTIONAL, writeAttributeHeader } from "@polybgp/core/toolkit";
import { FAMILY_SIZE, writeFamily } from "../attributes/multiprotocol.js";
import type { AnyFamily } from "../messages/families.js";
import { EMPTY_UPDATE_LENGTH, TypeCode } from "../messages/header.js";

/** The octets before an attribute's value, with a one-octet length. */
const SHORT_HEADER: number = 3;

/** The octets that may follow the family, of `room` for the whole attribute. */
export function roomWithin(room: number): number {
  const value: number = room - SHORT_HEADER > 0xff ? room - SHORT_HEADER - 1 : room - SHORT_HEADER;
  return value - FAMILY_SIZE;
}

/** Starts such an UPDATE, up to the family that `length` octets follow, and gives its offset. */
export function beginUpdate(
  out: OctetWriter,
  code: number,
  family: AnyFamily,
  length: number,
): number {
  const start: number = beginMessage(out, TypeCode.UPDATE);
  writeFamily(writeAttributeHeader(out.uint32(0), OPTIONAL, code, FAMILY_SIZE + length), family);
  return start;
}

/** Completes such an UPDATE, in which the attributes run to the end. */
export function endUpdate(out: OctetWriter, start: number): void {
  const attributesStart: number = start + EMPTY_UPDATE_LENGTH;
  out.setUint16(attributesStart - 2, out.length - attributesStart);
  endMessage(out, start);
}
