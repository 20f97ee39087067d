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
import type { Edition } from "./edition.js";
import { RFC_1654, RFC_1771, RFC_4271 } from "./editions.js";
import { Bgp4Dialect } from "./machine/dialect.js";
import { checkOptions, ourOpen } from "./machine/offer.js";
import { encode, readHeaderOf, readMessage, routeChecking } from "./messages/codec.js";
import { MAX_LENGTH, TYPE_OFFSET, VERSION } from "./messages/header.js";
import { notificationOf } from "./messages/notification.js";
import type { Bgp4Message, DecodedMessage, OutgoingMessage } from "./messages/types.js";
import { UpdateReader } from "./routes/update-reader.js";
import { Bgp4Writer } from "./routes/update-writer.js";

/** Attributes that RFC 7606 discards are left out. Any graver fault is thrown, with its handling. */
function readRoutes(octets: Uint8Array, edition: Edition, format: WireFormat): RouteChange[] {
  const { type } = readHeaderOf(new OctetReader(octets), edition, format);
  if (type !== "update") throw notAnUpdate(type, octets, TYPE_OFFSET);
  const addPath: WireFormat["addPath"] = edition.extensions ? format.addPath : undefined;
  const { changes, errors = [] } = new UpdateReader(routeChecking(edition, format), {
    families: FAMILIES,
    addPath,
    extendedNextHop: true,
  }).read(octets);
  for (const error of errors) if (error.handling === "withdraw") throw error;
  return [...changes];
}

/** One edition of BGP-4: a `Protocol`, with exact types for its messages and editions. */
export interface Bgp4 extends Protocol<Bgp4Message> {
  readonly editions: Readonly<Record<"rfc1654" | "rfc1771" | "rfc4271" | (string & {}), Bgp4>>;
  decode(octets: Uint8Array, format?: WireFormat): DecodedMessage;
  encode(message: OutgoingMessage, format?: WireFormat): Uint8Array;
}

/** Filled in below, since each edition lists them all. */
const editions = {} as Record<keyof Bgp4["editions"], Bgp4>;

function protocolOf(edition: Edition): Bgp4 {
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
    decode: (octets: Uint8Array, format: WireFormat = {}): DecodedMessage =>
      readMessage(new OctetReader(octets), edition, format),
    encode: (message: OutgoingMessage, format?: WireFormat): Uint8Array =>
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
export const bgp4: Bgp4 = editions.rfc4271;
