// Whole messages, from and to octets.

import type { OctetWriter } from "@polybgp/core";
import {
  encodeChecked,
  type OctetReader,
  readHeader,
  readNotification,
  readVersion,
  writeMessage,
  writeNotification,
} from "@polybgp/core/toolkit";
import { MAX_LENGTH, MESSAGE_TYPES } from "./header.js";
import type { DecodedAttribute, MessageOf, OpenBody, OutgoingOf } from "./messages.js";
import type { OpenFormat, Text } from "./text.js";
import { readUpdate, writeUpdate } from "./update.js";

export function readOpen<O extends OpenBody>(
  reader: OctetReader,
  version: number,
  format: OpenFormat<O>,
): O {
  readVersion(reader, version, format.minLength);
  return format.read(reader);
}

export function readMessage<V extends number, O extends OpenBody>(
  reader: OctetReader,
  { version, open, errors }: Text<V, O>,
): MessageOf<V, O, DecodedAttribute> {
  const { type, ...marker } = readHeader(reader, MESSAGE_TYPES, MAX_LENGTH, true);
  switch (type) {
    case "open":
      return { version, type, ...readOpen(reader, version, open) };
    case "update":
      return { version, type, ...marker, ...readUpdate(reader) };
    case "notification":
      return { version, type, ...marker, ...readNotification(reader, errors) };
    case "keepalive":
      return { version, type, ...marker };
  }
}

export function encode<V extends number, O extends OpenBody>(
  message: OutgoingOf<V, O>,
  { version, open }: Text<V, O>,
): Uint8Array {
  const writeBody = (out: OctetWriter): void => {
    if (message.type === "open") open.write(out.uint8(version), message);
    if (message.type === "update") writeUpdate(out, message);
    if (message.type === "notification") writeNotification(out, message);
  };
  return encodeChecked(
    message,
    version,
    (): Uint8Array => writeMessage(message, MESSAGE_TYPES, MAX_LENGTH, writeBody),
  );
}
