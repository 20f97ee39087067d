// BGP-1's messages on one transport connection.

import type { Agreement, ConnectionOptions, Endpoints, UpdateWriter } from "@polybgp/core";
import {
  type Complaint,
  type Dialect,
  HOLD_TIME,
  legacyAgreement,
  legacyLink,
  OctetReader,
  type Received,
  uint16At,
} from "@polybgp/core/toolkit";
import { encode } from "./codec.js";
import { checkHeader, HEADER_LENGTH, lengthAt, OFFSET, TypeCode, VERSION } from "./header.js";
import type { OpenBody } from "./messages.js";
import { notificationOf, UPDATE_ERROR } from "./notification.js";
import { checkOpen, ourOpen, readOpen } from "./open.js";
import { Refusals } from "./refusals.js";
import { Bgp1Writer } from "./routes.js";
import { type Checking, readRoutes } from "./update-reader.js";

export const EDITION: string = "rfc1105";

export class Bgp1Dialect implements Dialect {
  readonly headerLength: number = HEADER_LENGTH;
  readonly lengthAt: Dialect["lengthAt"] = lengthAt;
  readonly refusals: Refusals;
  private readonly options: ConnectionOptions;
  private readonly endpoints: Endpoints;
  private readonly holdTime: number;
  private readonly checking: Checking;

  constructor(options: ConnectionOptions, endpoints: Endpoints) {
    const { strict, localAs, remoteAs, isOnLink, holdTime = HOLD_TIME } = options;
    this.options = options;
    this.endpoints = endpoints;
    this.holdTime = holdTime;
    this.refusals = new Refusals(holdTime);
    // Without `strict`, the RIB ignores a route whose gateway is off the link.
    this.checking = { strict, isOnLink: strict && localAs !== remoteAs ? isOnLink : undefined };
  }

  measure(octets: Uint8Array, offset: number): number {
    checkHeader(octets, offset);
    return lengthAt(octets, offset);
  }

  read(message: Uint8Array): Received {
    switch (message[OFFSET.type]) {
      case TypeCode.UPDATE:
        return { type: "update", changes: readRoutes(message, this.checking) };
      case TypeCode.OPEN:
        return { type: "open", agreement: this.acceptOpen(message) };
      case TypeCode.NOTIFICATION: {
        const code: number = uint16At(message, HEADER_LENGTH);
        const subcode: number = code === UPDATE_ERROR ? uint16At(message, HEADER_LENGTH + 2) : 0;
        const data: Uint8Array = message.subarray(HEADER_LENGTH + (code === UPDATE_ERROR ? 4 : 2));
        return { type: "notification", notification: { code, subcode, data } };
      }
      case TypeCode.OPEN_CONFIRM:
        return { type: "open-confirm" };
      default:
        return { type: "keepalive" };
    }
  }

  open(): Uint8Array {
    return encode({
      version: VERSION,
      type: "open",
      holdTime: this.holdTime,
      ...ourOpen(this.options),
    });
  }

  openConfirm(): Uint8Array {
    return encode({ version: VERSION, type: "open-confirm", holdTime: this.holdTime });
  }

  keepalive(): Uint8Array {
    return encode({ version: VERSION, type: "keepalive", holdTime: this.holdTime });
  }

  notification({ fault, data }: Complaint): Uint8Array | undefined {
    return notificationOf(this.holdTime, fault, data);
  }

  seal(messages: Uint8Array): Uint8Array {
    return this.refusals.separate(messages);
  }

  private acceptOpen(message: Uint8Array): Agreement {
    const open: OpenBody = readOpen(new OctetReader(message).skip(HEADER_LENGTH));
    const options: ConnectionOptions = checkOpen(open, this.options);
    const writer: UpdateWriter = new Bgp1Writer(legacyLink(options, this.endpoints), this.holdTime);
    const remoteHoldTime: number = uint16At(message, OFFSET.holdTime);
    return {
      version: VERSION,
      edition: EDITION,
      ...legacyAgreement(options, remoteHoldTime, writer),
    };
  }
}
