// Logs often quote a message without its header. It is taken only for what it can clearly be.

import { bgp4 } from "@polybgp/bgp4";
import { type ErrorCode, OctetWriter } from "@polybgp/core";
import { HEADER_LENGTH, MARKER_LENGTH, uint16At } from "@polybgp/core/toolkit";
import { Conversation } from "./conversation.js";
import type { DecodeOptions } from "./types.js";

/** A message that was made whole, and what it lacked. */
export interface Completed {
  readonly octets: Uint8Array;
  readonly lacked: string;
}

const Type = { OPEN: 1, UPDATE: 2, NOTIFICATION: 3, LAST: 5 } as const;
const MAX_BODY: number = 0xffff - HEADER_LENGTH - 4;

function framed(type: number, body: Uint8Array): Uint8Array {
  const marker: Uint8Array = new Uint8Array(MARKER_LENGTH).fill(0xff);
  return new OctetWriter()
    .octets(marker)
    .uint16(HEADER_LENGTH + body.length)
    .uint8(type)
    .octets(body)
    .take();
}

/** Whether attributes with possible flags fill these octets exactly. */
function isAttributeList(octets: Uint8Array): boolean {
  let at = 0;
  while (at + 3 <= octets.length && (octets[at] & 0x0f) === 0 && (octets[at] & 0xc0) !== 0) {
    at += octets[at] & 0x10 ? 4 + uint16At(octets, at + 2) : 3 + octets[at + 2];
  }
  return at > 0 && at === octets.length;
}

function isUpdate(body: Uint8Array, options: DecodeOptions): boolean {
  const start: number = 4 + uint16At(body, 0);
  const end: number = start + uint16At(body, start - 2);
  if (end <= body.length && isAttributeList(body.subarray(start, end))) return true;
  return !new Conversation(options).read(framed(Type.UPDATE, body)).problem;
}

function isOpen(body: Uint8Array): boolean {
  return body[0] === bgp4.version && (body[9] === body.length - 10 || body[9] === 0xff);
}

/** Data is believed only of a Cease that has text, since two octets prove little. */
function isNotification(body: Uint8Array): boolean {
  const [code, subcode, length] = body;
  return (
    (body.length === 2 || (code === 6 && length === body.length - 3)) &&
    bgp4.errors.some((it: ErrorCode): boolean => it.code === code && it.subcode === subcode)
  );
}

function typeOfBody(body: Uint8Array, options: DecodeOptions): number | undefined {
  if (isOpen(body)) return Type.OPEN;
  if (isNotification(body)) return Type.NOTIFICATION;
  return isUpdate(body, options) ? Type.UPDATE : undefined;
}

/** The message that octets with no Marker are a part of, if that can be told. */
export function complete(part: Uint8Array, options: DecodeOptions): Completed | undefined {
  if (part.length < 2 || part.length > MAX_BODY) return undefined;
  if (uint16At(part, 0) === MARKER_LENGTH + part.length && part[2] >= 1 && part[2] <= Type.LAST) {
    return { octets: framed(part[2], part.subarray(3)), lacked: "Marker" };
  }
  const type: number | undefined = typeOfBody(part, options);
  if (type) return { octets: framed(type, part), lacked: "header" };
  if (typeOfBody(part.subarray(1), options) === part[0]) {
    return { octets: framed(part[0], part.subarray(1)), lacked: "Marker or Length" };
  }
  if (!isAttributeList(part)) return undefined;
  const body: Uint8Array = new OctetWriter().uint16(0).uint16(part.length).octets(part).take();
  return { octets: framed(Type.UPDATE, body), lacked: "header, and nothing but path attributes" };
}
