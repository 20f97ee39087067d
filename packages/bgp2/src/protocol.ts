import type {
  Connection,
  ConnectionOptions,
  Dissection,
  Endpoints,
  Fault,
  Link,
  RouteChange,
  UpdateWriter,
} from "@polybgp/core";
import {
  checkLegacyOptions,
  checkRouteServerClient,
  type Dialect,
  dissectWith,
  notAnUpdate,
  OctetReader,
  readHeader,
  Session,
} from "@polybgp/core/toolkit";
import { encode, readMessage } from "./codec.js";
import { Bgp2Dialect, notificationOf, ourOpen } from "./dialect.js";
import { MAX_LENGTH, MESSAGE_TYPES, TYPE_OFFSET } from "./header.js";
import type { DecodedAttribute, MessageOf, OpenBody, OutgoingOf, ProtocolOf } from "./messages.js";
import { NetworkWriter } from "./routes.js";
import type { Text } from "./text.js";
import { readRoutes } from "./update-reader.js";

function readUpdate(octets: Uint8Array): RouteChange[] {
  const { type } = readHeader(new OctetReader(octets), MESSAGE_TYPES, MAX_LENGTH, true);
  if (type !== "update") throw notAnUpdate(type, octets, TYPE_OFFSET);
  const { changes, errors } = readRoutes(octets);
  if (errors) throw errors[0];
  return [...changes];
}

/** The `Protocol` of one of the two texts. */
export function protocolOf<V extends number, O extends OpenBody>(
  text: Text<V, O>,
): ProtocolOf<V, O> {
  type Decoded = MessageOf<V, O, DecodedAttribute>;
  const { version, edition, stateTable, errors } = text;
  const name: string = `BGP-${version}`;
  const read = (reader: OctetReader): Decoded => readMessage(reader, text);
  const dialect = (options: ConnectionOptions, endpoints: Endpoints): Dialect =>
    new Bgp2Dialect(text, options, endpoints);
  return {
    version,
    name,
    edition,
    maxLength: MAX_LENGTH,
    stateTable,
    errors,
    decode: (octets: Uint8Array): Decoded => read(new OctetReader(octets)),
    encode: (message: OutgoingOf<V, O>): Uint8Array => encode(message, text),
    dissect: (octets: Uint8Array): Dissection<MessageOf<V, O>> => dissectWith(octets, read),
    readUpdate,
    notification: (fault: Fault, data?: Uint8Array): Uint8Array | undefined =>
      notificationOf(text, fault, data),
    updateWriter: (link: Link): UpdateWriter => new NetworkWriter(text.rules, link),
    createConnection(options: ConnectionOptions): Connection {
      checkLegacyOptions(name, options);
      checkRouteServerClient(name, options, text.rules);
      // An OPEN that cannot be written fails now, rather than when the peer connects.
      ourOpen(text, options);
      return new Session({ stateTable, errors, dialect }, options);
    },
  };
}
