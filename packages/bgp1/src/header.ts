// The 8-octet header (§3.1).

import { MessageError, type OctetWriter } from "@polybgp/core";
import { type MessageType, type OctetReader, uint16At } from "@polybgp/core/toolkit";
import type { Bgp1Message } from "./messages.js";

export const VERSION = 1;
export const HEADER_LENGTH: number = 8;
export const MAX_LENGTH: number = 1024;
export const OFFSET = { length: 2, version: 4, type: 5, holdTime: 6 } as const;
export const TypeCode = {
  OPEN: 1,
  UPDATE: 2,
  NOTIFICATION: 3,
  KEEPALIVE: 4,
  OPEN_CONFIRM: 5,
} as const;

type Type = MessageType<Bgp1Message["type"]>;

export const MESSAGE_TYPES: readonly Type[] = [
  { code: TypeCode.OPEN, type: "open", minLength: 12 },
  // A short UPDATE is an update error, which leaves the connection up.
  { code: TypeCode.UPDATE, type: "update", minLength: HEADER_LENGTH },
  { code: TypeCode.NOTIFICATION, type: "notification", minLength: 10 },
  { code: TypeCode.KEEPALIVE, type: "keepalive", minLength: 8, maxLength: 8 },
  { code: TypeCode.OPEN_CONFIRM, type: "open-confirm", minLength: 8, maxLength: 8 },
];

export function lengthAt(octets: Uint8Array, offset: number): number {
  return uint16At(octets, offset + OFFSET.length);
}

function badLength(length: number, cause: string): MessageError {
  const data: Uint8Array = Uint8Array.of(length >> 8, length);
  return new MessageError("bad-length", `Length is ${length}; ${cause}`, {
    data,
    offset: OFFSET.length,
  });
}

/** Checks the header at `offset`, field by field, and gives the type. */
export function checkHeader(octets: Uint8Array, offset: number): Type {
  if (uint16At(octets, offset) !== 0xffff) {
    throw new MessageError("bad-marker", "the Marker is not all ones");
  }
  const length: number = lengthAt(octets, offset);
  if (length < HEADER_LENGTH || length > MAX_LENGTH) {
    throw badLength(length, `a message has ${HEADER_LENGTH} to ${MAX_LENGTH} octets`);
  }
  const version: number = octets[offset + OFFSET.version];
  if (version !== VERSION) {
    const data: Uint8Array = Uint8Array.of(version);
    throw new MessageError("unsupported-version", `Version is ${version}, not 1`, {
      data,
      offset: OFFSET.version,
    });
  }
  const code: number = octets[offset + OFFSET.type];
  const row: Type | undefined = MESSAGE_TYPES[code - 1];
  if (!row) {
    const data: Uint8Array = Uint8Array.of(code);
    throw new MessageError("bad-type", `Type ${code} is not defined`, {
      data,
      offset: OFFSET.type,
    });
  }
  if (length < row.minLength || length > (row.maxLength ?? MAX_LENGTH)) {
    const bound: string = row.maxLength ? "" : "at least ";
    throw badLength(length, `${row.type.toUpperCase()} has ${bound}${row.minLength} octets`);
  }
  return row;
}

/** Reads the header of one whole message. */
export function readHeader(reader: OctetReader): Pick<Bgp1Message, "type" | "holdTime"> {
  reader.octets("Marker", 2, "marker");
  const length: number = reader.uint16("Length", "length");
  reader.uint8("Version", "version");
  const code: number = reader.uint8("Type", "type");
  reader.describe(`${code} (${MESSAGE_TYPES[code - 1]?.type.toUpperCase() ?? "undefined"})`);
  const holdTime: number = reader.uint16("Hold Time", "hold-time");
  const { type } = checkHeader(reader.message, 0);
  if (length !== reader.message.length) {
    throw badLength(length, `${reader.message.length} octets were given`);
  }
  return { type, holdTime };
}

/** Appends a header whose Length `endMessage` fills in, and gives its offset. */
export function beginMessage(out: OctetWriter, code: number, holdTime: number): number {
  const start: number = out.length;
  out.uint32(0xffff0000).uint8(VERSION).uint8(code).uint16(holdTime);
  return start;
}

export function endMessage(out: OctetWriter, start: number): void {
  out.setUint16(start + OFFSET.length, out.length - start);
}
