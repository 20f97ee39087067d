// BGP-4's messages on one transport connection.

import type { ConnectionOptions, Endpoints, Family, Link } from "@polybgp/core";
import {
  type Complaint,
  type Dialect,
  HEADER_LENGTH,
  lengthAt,
  Markers,
  type MessageType,
  measureMessage,
  OctetReader,
  type Received,
} from "@polybgp/core/toolkit";
import { ourOpen, settle } from "./agreement.js";
import { encode, updateFormat } from "./codec.js";
import type { Edition } from "./editions.js";
import { familyWith, numbersOf } from "./families.js";
import { MAX_LENGTH, maxLength, messageTypes, TYPE_OFFSET, TypeCode, VERSION } from "./header.js";
import { notificationOf, receiveNotification } from "./notification.js";
import { readOpen } from "./open.js";
import { readRouteRefresh } from "./route-refresh.js";
import { UpdateReader } from "./update-reader.js";

function bodyOf(message: Uint8Array): OctetReader {
  return new OctetReader(message).skip(HEADER_LENGTH);
}

function updateReader(edition: Edition, link: Link, strict: boolean): UpdateReader {
  const { width, extensions, literal } = updateFormat(edition, link);
  return new UpdateReader(
    { width, extensions, literal: literal || strict, forRoutes: true },
    {
      families: link.families ?? [],
      external: link.localAs !== link.remoteAs,
      strictAs: strict ? link.remoteAs : undefined,
    },
  );
}

export class Bgp4Dialect implements Dialect {
  readonly headerLength: number = HEADER_LENGTH;
  readonly lengthAt: Dialect["lengthAt"] = lengthAt;
  private readonly edition: Edition;
  private readonly options: ConnectionOptions;
  private readonly endpoints: Endpoints;
  private readonly types: readonly MessageType[];
  private readonly markers: Markers = new Markers();

  // Settled by the OPENs.
  private updates: UpdateReader | undefined;
  private families: readonly Family[] = [];
  private maxReceived: number = MAX_LENGTH;
  private maxSent: number = MAX_LENGTH;

  constructor(edition: Edition, options: ConnectionOptions, endpoints: Endpoints) {
    this.edition = edition;
    this.options = options;
    this.endpoints = endpoints;
    this.types = messageTypes(edition);
  }

  measure(octets: Uint8Array, offset: number): number {
    this.markers.checkHeader(octets, offset);
    return measureMessage(octets, offset, this.types, this.maxReceived);
  }

  read(message: Uint8Array): Received {
    this.markers.checkMessage(message);
    switch (message[TYPE_OFFSET]) {
      case TypeCode.UPDATE:
        // Before the OPEN it cannot be read, and the state machine refuses it whatever it says.
        return this.updates?.read(message) ?? { type: "update", changes: [] };
      case TypeCode.OPEN:
        return this.acceptOpen(message);
      case TypeCode.NOTIFICATION:
        return { type: "notification", notification: receiveNotification(this.edition, message) };
      case TypeCode.ROUTE_REFRESH:
        return { type: "route-refresh", family: this.familyToRefresh(message) };
      default:
        return { type: "keepalive" };
    }
  }

  open(): Uint8Array {
    const { edition, options } = this;
    return encode({ version: VERSION, type: "open", ...ourOpen(edition, options) }, edition);
  }

  keepalive(): Uint8Array {
    return encode({ version: VERSION, type: "keepalive" }, this.edition);
  }

  notification(complaint: Complaint): Uint8Array | undefined {
    return notificationOf(this.edition, complaint, this.maxSent);
  }

  routeRefresh(family: Family): Uint8Array {
    return encode({ version: VERSION, type: "route-refresh", ...numbersOf(family) }, this.edition);
  }

  seal(messages: Uint8Array): Uint8Array {
    return this.markers.seal(messages);
  }

  private acceptOpen(message: Uint8Array): Received {
    const { edition, options, endpoints } = this;
    const { agreement, link, receivesExtended } = settle(
      edition,
      options,
      endpoints,
      readOpen(bodyOf(message), edition),
    );
    if (options.authentication) this.markers.agree(options.authentication);
    this.updates = updateReader(edition, link, options.strict ?? false);
    this.families = agreement.families;
    this.maxReceived = maxLength(edition, { extendedMessages: receivesExtended });
    this.maxSent = maxLength(edition, link);
    return { type: "open", agreement };
  }

  /** RFC 2918 §4: a request for a family that was not agreed is ignored. */
  private familyToRefresh(message: Uint8Array): Family | undefined {
    const { afi, safi } = readRouteRefresh(bodyOf(message));
    return this.families.find((family: Family): boolean => family === familyWith(afi, safi));
  }
}
