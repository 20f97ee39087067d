// The messages of BGP-2 or BGP-3 on one transport connection.

import type { Agreement, ConnectionOptions, Endpoints, Fault, UpdateWriter } from "@polybgp/core";
import {
  authenticationOf,
  type Complaint,
  checkAuthentication,
  type Dialect,
  FAULTS,
  HEADER_LENGTH,
  HOLD_TIME,
  legacyAgreement,
  legacyLink,
  lengthAt,
  Markers,
  measureMessage,
  narrowAs,
  notificationFor,
  OctetReader,
  type Received,
  withPeerAs,
} from "@polybgp/core/toolkit";
import { encode, readOpen } from "./codec.js";
import { MAX_LENGTH, MESSAGE_TYPES, TYPE_OFFSET, TypeCode } from "./header.js";
import type { OpenBody } from "./messages.js";
import { NetworkWriter } from "./routes.js";
import type { Text } from "./text.js";
import { type Checking, readRoutes } from "./update-reader.js";

type AnyText = Text<number, OpenBody>;

/** Our OPEN. Throws a `ValueError`. */
export function ourOpen(text: AnyText, options: ConnectionOptions): Uint8Array {
  const { localAs, holdTime = HOLD_TIME, routerId, authentication } = options;
  const common: OpenBody = {
    as: narrowAs(localAs),
    holdTime,
    authentication: authenticationOf(authentication),
  };
  return encode({ version: text.version, type: "open", ...text.open.ours(common, routerId) }, text);
}

/** The NOTIFICATION for a fault. A Cease has no Data in these versions. */
export function notificationOf(
  { errors }: AnyText,
  fault: Fault,
  data?: Uint8Array,
): Uint8Array | undefined {
  return notificationFor(errors, fault, FAULTS[fault] === "cease" ? undefined : data);
}

export class Bgp2Dialect implements Dialect {
  readonly headerLength: number = HEADER_LENGTH;
  readonly lengthAt: Dialect["lengthAt"] = lengthAt;
  private readonly text: AnyText;
  private readonly options: ConnectionOptions;
  private readonly endpoints: Endpoints;
  private readonly checking: Checking;
  private readonly markers: Markers = new Markers();

  constructor(text: AnyText, options: ConnectionOptions, endpoints: Endpoints) {
    const { strict, localAs, remoteAs, isOnLink } = options;
    this.text = text;
    this.options = options;
    this.endpoints = endpoints;
    // Without `strict`, the RIB ignores such a route and the connection stays.
    const insists: boolean = text.nextHopOnLink && strict === true && localAs !== remoteAs;
    this.checking = { strict, isOnLink: insists ? isOnLink : undefined };
  }

  measure(octets: Uint8Array, offset: number): number {
    this.markers.checkHeader(octets, offset);
    return measureMessage(octets, offset, MESSAGE_TYPES, MAX_LENGTH);
  }

  read(message: Uint8Array): Received {
    this.markers.checkMessage(message);
    switch (message[TYPE_OFFSET]) {
      case TypeCode.UPDATE:
        return readRoutes(message, this.checking);
      case TypeCode.OPEN:
        return { type: "open", agreement: this.acceptOpen(message) };
      case TypeCode.NOTIFICATION: {
        const [code = 0, subcode = 0] = message.subarray(HEADER_LENGTH);
        const data: Uint8Array = message.subarray(HEADER_LENGTH + 2);
        return { type: "notification", notification: { code, subcode, data } };
      }
      default:
        return { type: "keepalive" };
    }
  }

  open(): Uint8Array {
    return ourOpen(this.text, this.options);
  }

  keepalive(): Uint8Array {
    return encode({ version: this.text.version, type: "keepalive" }, this.text);
  }

  notification({ fault, data }: Complaint): Uint8Array | undefined {
    return notificationOf(this.text, fault, data);
  }

  seal(messages: Uint8Array): Uint8Array {
    return this.markers.seal(messages);
  }

  /** §6.2. */
  private acceptOpen(message: Uint8Array): Agreement {
    const { version, edition, open: format, rules } = this.text;
    const open: OpenBody = readOpen(new OctetReader(message).skip(HEADER_LENGTH), version, format);
    const options: ConnectionOptions = withPeerAs(this.options, open.as, HEADER_LENGTH + 1);
    const remoteIdentifier: string | undefined = format.identify(open);
    checkAuthentication(options.authentication, open.authentication, format.minLength - 1);
    if (options.authentication) this.markers.agree(options.authentication);
    const writer: UpdateWriter = new NetworkWriter(rules, legacyLink(options, this.endpoints));
    return {
      version,
      edition,
      remoteIdentifier,
      ...legacyAgreement(options, open.holdTime, writer),
    };
  }
}
