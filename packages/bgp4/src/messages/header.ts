// The message types and their lengths (RFC 4271 §4.1 and §6.1).

import type { WireFormat } from "@polybgp/core";
import { HEADER_LENGTH, type MessageType } from "@polybgp/core/toolkit";
import type { Edition } from "../edition.js";
import type { Bgp4Message } from "./types.js";

export const VERSION = 4;
export const MAX_LENGTH: number = 4096;
const MAX_EXTENDED_LENGTH: number = 0xffff;

export const TYPE_OFFSET: number = 18;
export const TypeCode = {
  OPEN: 1,
  UPDATE: 2,
  NOTIFICATION: 3,
  KEEPALIVE: 4,
  ROUTE_REFRESH: 5,
} as const;

/** An UPDATE with its two length fields and nothing else. */
export const EMPTY_UPDATE_LENGTH: number = 23;

type Types = readonly MessageType<Bgp4Message["type"]>[];

const BASE_TYPES: Types = [
  // An OPEN's least length depends on its version, so it is checked once that has been read.
  // RFC 8654 §4 extends neither OPEN nor KEEPALIVE.
  { code: TypeCode.OPEN, type: "open", minLength: HEADER_LENGTH, maxLength: MAX_LENGTH },
  { code: TypeCode.UPDATE, type: "update", minLength: EMPTY_UPDATE_LENGTH },
  { code: TypeCode.NOTIFICATION, type: "notification", minLength: 21 },
  { code: TypeCode.KEEPALIVE, type: "keepalive", minLength: 19, maxLength: 19 },
];

const ALL_TYPES: Types = [
  ...BASE_TYPES,
  { code: TypeCode.ROUTE_REFRESH, type: "route-refresh", minLength: 23 },
];

export function messageTypes(edition: Edition): Types {
  return edition.extensions ? ALL_TYPES : BASE_TYPES;
}

export function maxLength(edition: Edition, format: WireFormat): number {
  return edition.extensions && format.extendedMessages ? MAX_EXTENDED_LENGTH : MAX_LENGTH;
}
