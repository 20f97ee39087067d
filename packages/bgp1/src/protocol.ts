import type {
  Connection,
  ConnectionOptions,
  Dissection,
  Endpoints,
  Fault,
  Link,
  Protocol,
  RouteChange,
  UpdateWriter,
  WireFormat,
} from "@polybgp/core";
import {
  checkLegacyOptions,
  checkRouteServerClient,
  type Dialect,
  dissectWith,
  HOLD_TIME,
  type Machinery,
  notAnUpdate,
  OctetReader,
  Session,
} from "@polybgp/core/toolkit";
import { encode, readMessage } from "./codec.js";
import { Bgp1Dialect, EDITION } from "./dialect.js";
import { STATE_TABLE } from "./fsm.js";
import { MAX_LENGTH, OFFSET, readHeader, VERSION } from "./header.js";
import type { Bgp1Message, OutgoingMessage } from "./messages.js";
import { ERRORS, notificationOf } from "./notification.js";
import { ourOpen } from "./open.js";
import { Bgp1Writer, RULES } from "./routes.js";
import { readRoutes } from "./update-reader.js";

const machinery: Machinery = {
  stateTable: STATE_TABLE,
  errors: ERRORS,
  dialect: (options: ConnectionOptions, endpoints: Endpoints): Dialect =>
    new Bgp1Dialect(options, endpoints),
};

/** A `Protocol` with an exact type for what it encodes. */
export interface Bgp1 extends Protocol<Bgp1Message> {
  encode(message: OutgoingMessage, format?: WireFormat): Uint8Array;
}

/** BGP-1, as RFC 1105 has it. */
export const bgp1: Bgp1 = {
  version: VERSION,
  name: "BGP-1",
  edition: EDITION,
  maxLength: MAX_LENGTH,
  stateTable: STATE_TABLE,
  errors: ERRORS,
  decode: (octets: Uint8Array): Bgp1Message => readMessage(new OctetReader(octets)),
  encode,
  dissect: (octets: Uint8Array): Dissection<Bgp1Message> => dissectWith(octets, readMessage),
  readUpdate(octets: Uint8Array): RouteChange[] {
    const { type } = readHeader(new OctetReader(octets));
    if (type !== "update") throw notAnUpdate(type, octets, OFFSET.type);
    return readRoutes(octets);
  },
  notification: (fault: Fault, data?: Uint8Array): Uint8Array | undefined =>
    notificationOf(HOLD_TIME, fault, data),
  updateWriter: (link: Link): UpdateWriter => new Bgp1Writer(link),
  createConnection(options: ConnectionOptions): Connection {
    checkLegacyOptions("BGP-1", options);
    checkRouteServerClient("BGP-1", options, RULES);
    // An OPEN that cannot be written fails now, rather than when the peer connects.
    encode({
      version: VERSION,
      type: "open",
      holdTime: options.holdTime ?? HOLD_TIME,
      ...ourOpen(options),
    });
    return new Session(machinery, options);
  },
};
