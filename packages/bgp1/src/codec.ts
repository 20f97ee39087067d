// Whole messages, from and to octets.

import { OctetWriter, ValueError } from "@polybgp/core";
import {
  checkRange,
  encodeChecked,
  type MessageType,
  type OctetReader,
} from "@polybgp/core/toolkit";
import {
  beginMessage,
  endMessage,
  MAX_LENGTH,
  MESSAGE_TYPES,
  readHeader,
  VERSION,
} from "./header.js";
import type { Bgp1Message, OutgoingMessage, UpdateBody } from "./messages.js";
import { readNotification, writeNotification } from "./notification.js";
import { readOpen, writeOpen } from "./open.js";
import { quoting, readUpdate, writeUpdate } from "./update.js";

export function readMessage(reader: OctetReader): Bgp1Message {
  const { type, holdTime } = readHeader(reader);
  const version: 1 = VERSION;
  switch (type) {
    case "open":
      return { version, type, holdTime, ...readOpen(reader) };
    case "update":
      return {
        version,
        type,
        holdTime,
        ...quoting(reader.message, (): UpdateBody => readUpdate(reader)),
      };
    case "notification":
      return { version, type, holdTime, ...readNotification(reader) };
    default:
      return { version, type, holdTime };
  }
}

function writeMessage(message: OutgoingMessage): Uint8Array {
  const row: MessageType | undefined = MESSAGE_TYPES.find(
    ({ type }: MessageType): boolean => type === message.type,
  );
  if (!row) throw new ValueError(`BGP-1 has no message of type ${JSON.stringify(message.type)}`);
  checkRange("holdTime", message.holdTime, 0xffff);
  const out: OctetWriter = new OctetWriter();
  beginMessage(out, row.code, message.holdTime);
  if (message.type === "open") writeOpen(out, message);
  if (message.type === "update") writeUpdate(out, message);
  if (message.type === "notification") writeNotification(out, message);
  if (out.length > MAX_LENGTH) {
    throw new ValueError(
      `the ${row.type.toUpperCase()} takes ${out.length} octets; ${MAX_LENGTH} fit`,
    );
  }
  endMessage(out, 0);
  return out.take();
}

export function encode(message: OutgoingMessage): Uint8Array {
  return encodeChecked(message, VERSION, (): Uint8Array => writeMessage(message));
}
