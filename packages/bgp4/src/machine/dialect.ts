// BGP-4's messages on one transport connection.

import type { Agreement, ConnectionOptions, Endpoints, Link } from "@polybgp/core";
import {
  type Complaint,
  type Dialect,
  HEADER_LENGTH,
  lengthAt,
  Markers,
  type MessageType,
  measureMessage,
  type NotificationFields,
  OctetReader,
  type Received,
} from "@polybgp/core/toolkit";
import type { Checking } from "../attributes/rules.js";
import type { Edition } from "../edition.js";
import { encode, routeChecking } from "../messages/codec.js";
import { type AnyFamily, anyFamilyWith, numbersOf } from "../messages/families.js";
import {
  MAX_LENGTH,
  maxLength,
  messageTypes,
  TYPE_OFFSET,
  TypeCode,
  VERSION,
} from "../messages/header.js";
import { notificationOf, receiveNotification, unwrapHardReset } from "../messages/notification.js";
import { type OpenBody, readOpen } from "../messages/open.js";
import { readRouteRefresh } from "../messages/route-refresh.js";
import { UpdateReader } from "../routes/update-reader.js";
import { settle } from "./agreement.js";
import { ourOpen } from "./offer.js";

function bodyOf(message: Uint8Array): OctetReader {
  return new OctetReader(message).skip(HEADER_LENGTH);
}

function updateReader(
  edition: Edition,
  link: Link,
  { strict = false, role }: ConnectionOptions,
): UpdateReader {
  const checking: Checking = routeChecking(edition, link);
  return new UpdateReader(
    { ...checking, literal: checking.literal || strict },
    {
      families: link.families ?? [],
      flowFamilies: link.flowFamilies,
      addPath: link.addPath,
      extendedNextHop: link.extendedNextHop,
      external: link.localAs !== link.remoteAs,
      // RFC 7947 §2.2.2.2: a route server does not put its AS first.
      strictAs: strict && role !== "rs-client" ? link.remoteAs : undefined,
    },
  );
}

export class Bgp4Dialect implements Dialect {
  readonly headerLength: number = HEADER_LENGTH;
  readonly lengthAt: Dialect["lengthAt"] = lengthAt;
  private readonly edition: Edition;
  private readonly options: ConnectionOptions;
  private readonly endpoints: Endpoints;
  /** Made once, since the bits of a restart may change while the connection opens. */
  private readonly offer: OpenBody;
  private readonly types: readonly MessageType[];
  private readonly markers: Markers = new Markers();

  // Settled by the OPENs.
  private updates: UpdateReader | undefined;
  private agreement: Agreement | undefined;
  private maxReceived: number = MAX_LENGTH;
  private maxSent: number = MAX_LENGTH;

  constructor(edition: Edition, options: ConnectionOptions, endpoints: Endpoints) {
    this.edition = edition;
    this.options = options;
    this.endpoints = endpoints;
    this.offer = ourOpen(edition, options);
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
        return this.acceptRefresh(message);
      default:
        return { type: "keepalive" };
    }
  }

  open(): Uint8Array {
    return encode({ version: VERSION, type: "open", ...this.offer }, this.edition);
  }

  keepalive(): Uint8Array {
    return encode({ version: VERSION, type: "keepalive" }, this.edition);
  }

  notification(complaint: Complaint): Uint8Array | undefined {
    return notificationOf(this.edition, complaint, this.maxSent);
  }

  routeRefresh(family: AnyFamily): Uint8Array {
    return encode({ version: VERSION, type: "route-refresh", ...numbersOf(family) }, this.edition);
  }

  unwrap(notification: NotificationFields): NotificationFields | undefined {
    return unwrapHardReset(this.edition, notification);
  }

  seal(messages: Uint8Array): Uint8Array {
    return this.markers.seal(messages);
  }

  private acceptOpen(message: Uint8Array): Received {
    const { edition, options, endpoints, offer } = this;
    const open: OpenBody = readOpen(bodyOf(message), edition);
    const { agreement, sending, receiving } = settle(edition, options, endpoints, offer, open);
    if (options.authentication) this.markers.agree(options.authentication);
    this.updates = updateReader(edition, receiving, options);
    this.agreement = agreement;
    this.maxReceived = maxLength(edition, receiving);
    this.maxSent = maxLength(edition, sending);
    return { type: "open", agreement };
  }

  /** RFC 2918 §4: a request for a family that was not agreed is ignored. */
  private acceptRefresh(message: Uint8Array): Received {
    const { afi, safi } = readRouteRefresh(bodyOf(message));
    const isAskedFor = (family: AnyFamily): boolean => family === anyFamilyWith(afi, safi);
    return {
      type: "route-refresh",
      family: this.agreement?.families.find(isAskedFor),
      flowFamily: this.agreement?.flowFamilies?.find(isAskedFor),
    };
  }
}
