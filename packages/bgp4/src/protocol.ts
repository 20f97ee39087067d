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
  type Dialect,
  dissectWith,
  FAMILIES,
  type Machinery,
  notAnUpdate,
  OctetReader,
  Session,
} from "@polybgp/core/toolkit";
import { checkOptions, ourOpen } from "./agreement.js";
import { encode, readHeaderOf, readMessage, updateFormat } from "./codec.js";
import { Bgp4Dialect } from "./dialect.js";
import { type Edition, RFC_1654, RFC_1771, RFC_4271 } from "./editions.js";
import { MAX_LENGTH, TYPE_OFFSET, VERSION } from "./header.js";
import type { Bgp4Message } from "./messages.js";
import { notificationOf } from "./notification.js";
import { Bgp4Writer } from "./routes.js";
import { UpdateReader } from "./update-reader.js";

/** Attributes that RFC 7606 discards are left out. Any graver fault is thrown, with its handling. */
function readRoutes(octets: Uint8Array, edition: Edition, format: WireFormat): RouteChange[] {
  const { type } = readHeaderOf(new OctetReader(octets), edition, format);
  if (type !== "update") throw notAnUpdate(type, octets, TYPE_OFFSET);
  const { width, extensions, literal, addPath } = updateFormat(edition, format);
  const { changes, errors = [] } = new UpdateReader(
    { width, extensions, literal, forRoutes: true },
    { families: FAMILIES, addPath },
  ).read(octets);
  for (const error of errors) if (error.handling === "withdraw") throw error;
  return [...changes];
}

const editions: Record<string, Protocol<Bgp4Message>> = {};

function protocolOf(edition: Edition): Protocol<Bgp4Message> {
  const { stateTable, errors } = edition;
  const machinery: Machinery = {
    stateTable,
    errors,
    dialect: (options: ConnectionOptions, endpoints: Endpoints): Dialect =>
      new Bgp4Dialect(edition, options, endpoints),
  };
  return {
    version: VERSION,
    name: "BGP-4",
    edition: edition.name,
    editions,
    maxLength: MAX_LENGTH,
    stateTable,
    errors,
    decode: (octets: Uint8Array, format: WireFormat = {}): Bgp4Message =>
      readMessage(new OctetReader(octets), edition, format),
    encode: (message: Bgp4Message, format?: WireFormat): Uint8Array =>
      encode(message, edition, format),
    dissect: (octets: Uint8Array, format: WireFormat = {}): Dissection<Bgp4Message> =>
      dissectWith(
        octets,
        (reader: OctetReader): Bgp4Message => readMessage(reader, edition, format),
      ),
    readUpdate: (octets: Uint8Array, format: WireFormat = {}): RouteChange[] =>
      readRoutes(octets, edition, format),
    notification: (fault: Fault, data?: Uint8Array): Uint8Array | undefined =>
      notificationOf(edition, { fault, data }),
    updateWriter: (link: Link): UpdateWriter => new Bgp4Writer(edition, link),
    createConnection(options: ConnectionOptions): Connection {
      checkOptions(edition, options);
      // An OPEN that cannot be written fails now, rather than when the peer connects.
      encode({ version: VERSION, type: "open", ...ourOpen(edition, options) }, edition);
      return new Session(machinery, options);
    },
  };
}

for (const edition of [RFC_1654, RFC_1771, RFC_4271]) editions[edition.name] = protocolOf(edition);

/** BGP-4 as RFC 4271 and its extensions have it. `editions` holds rfc1654, rfc1771 and rfc4271. */
export const bgp4: Protocol<Bgp4Message> = editions.rfc4271;
