// The message types and their lengths (§4.1 and §6.1).

import { HEADER_LENGTH, type MessageType } from "@polybgp/core/toolkit";
import type { Bgp2Message } from "./messages.js";

export const MAX_LENGTH: number = 4096;
export const TYPE_OFFSET: number = 18;
export const TypeCode = { OPEN: 1, UPDATE: 2, NOTIFICATION: 3, KEEPALIVE: 4 } as const;

/** Where the attributes of an UPDATE start. §4.3 says 19, and §6.3 rightly says 21. */
export const ATTRIBUTES_START: number = HEADER_LENGTH + 2;

export const MESSAGE_TYPES: readonly MessageType<Bgp2Message["type"]>[] = [
  // An OPEN's least length depends on its version, so it is checked once that has been read.
  { code: TypeCode.OPEN, type: "open", minLength: HEADER_LENGTH },
  { code: TypeCode.UPDATE, type: "update", minLength: 37 },
  { code: TypeCode.NOTIFICATION, type: "notification", minLength: 21 },
  { code: TypeCode.KEEPALIVE, type: "keepalive", minLength: 19, maxLength: 19 },
];
