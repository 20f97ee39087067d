// Whole messages, from and to octets.

import type { OctetWriter, WireFormat } from "@polybgp/core";
import {
  encodeChecked,
  fromHex,
  type Header,
  type NotificationBody,
  type OctetReader,
  readHeader,
  readNotification,
  writeMessage,
  writeNotification,
} from "@polybgp/core/toolkit";
import type { Checking } from "../attributes/rules.js";
import { asWidth, type Edition } from "../edition.js";
import { maxLength, messageTypes, VERSION } from "./header.js";
import { communicationOf } from "./notification.js";
import { readOpen, writeOpen } from "./open.js";
import { readRouteRefresh, writeRouteRefresh } from "./route-refresh.js";
import type { Bgp4Message, DecodedMessage, OutgoingMessage } from "./types.js";
import { readUpdate, type UpdateFormat, writeUpdate } from "./update.js";

/** How an edition lays out and checks UPDATEs when nothing is known of the peering. */
export function updateFormat(edition: Edition, format: WireFormat): UpdateFormat {
  const { extensions } = edition;
  return {
    width: asWidth(edition, format),
    extensions,
    literal: !extensions,
    forRoutes: false,
    confederation: true,
    addPath: extensions ? format.addPath : undefined,
  };
}

/** How an edition checks the UPDATEs that it takes routes from. */
export function routeChecking(edition: Edition, format: WireFormat): Checking {
  const { width, extensions, literal } = updateFormat(edition, format);
  return {
    width,
    extensions,
    literal,
    forRoutes: true,
    confederation: format.confederation === true,
  };
}

export function readHeaderOf(
  reader: OctetReader,
  edition: Edition,
  format: WireFormat,
): Header<Bgp4Message["type"]> {
  const anyMarker: boolean = edition.authentication !== "none";
  return readHeader(reader, messageTypes(edition), maxLength(edition, format), anyMarker);
}

function readNotificationBody(reader: OctetReader, edition: Edition): NotificationBody {
  const body: NotificationBody = readNotification(reader, edition.errors);
  const text: string | undefined = communicationOf(body.code, body.subcode, fromHex(body.data));
  // Quoted, so that the peer's line breaks and escape characters show as text.
  if (edition.extensions && text !== undefined) reader.describe(JSON.stringify(text));
  return body;
}

export function readMessage(
  reader: OctetReader,
  edition: Edition,
  format: WireFormat,
): DecodedMessage {
  const { type, ...marker } = readHeaderOf(reader, edition, format);
  const version: 4 = VERSION;
  switch (type) {
    case "open":
      return { version, type, ...readOpen(reader, edition) };
    case "update":
      return { version, type, ...marker, ...readUpdate(reader, updateFormat(edition, format)) };
    case "notification":
      return { version, type, ...marker, ...readNotificationBody(reader, edition) };
    case "keepalive":
      return { version, type, ...marker };
    case "route-refresh":
      return { version, type, ...readRouteRefresh(reader) };
  }
}

export function encode(
  message: OutgoingMessage,
  edition: Edition,
  format: WireFormat = {},
): Uint8Array {
  const writeBody = (out: OctetWriter): void => {
    if (message.type === "open") writeOpen(out, edition, message);
    if (message.type === "update") writeUpdate(out, message, updateFormat(edition, format));
    if (message.type === "notification") writeNotification(out, message);
    if (message.type === "route-refresh") writeRouteRefresh(out, message);
  };
  return encodeChecked(
    message,
    VERSION,
    (): Uint8Array =>
      writeMessage(message, messageTypes(edition), maxLength(edition, format), writeBody),
  );
}
