import { type Dissection, MessageError, OctetWriter, ValueError } from "@polybgp/core";
import { dissectWith, encodeChecked, fromHex, OctetReader, toHex } from "@polybgp/core/toolkit";
import {
  beginMessage,
  endMessage,
  HEADER_LENGTH,
  readHeader,
  readPeer,
  TYPES,
  VERSION,
  writePeer,
} from "./header.js";
import {
  OF_INITIATION,
  OF_MIRRORING,
  OF_TERMINATION,
  readInformation,
  writeInformation,
} from "./information.js";
import type { BmpMessage, Information, PeerHeader } from "./messages.js";
import { readPeerDown, readPeerUp, writePeerDown, writePeerUp } from "./peer-events.js";
import { readStatistics, writeStatistics } from "./statistics.js";

function readBody(reader: OctetReader, code: number): BmpMessage {
  const version = VERSION;
  const type: (typeof TYPES)[number] | undefined = TYPES.at(code);
  const rest = (name: string): string => toHex(reader.octets(name, reader.remaining));
  if (type === undefined) return { version, type: "unknown", code, data: rest("Data") };
  if (type === "initiation" || type === "termination") {
    const information: readonly Information[] = readInformation(
      reader,
      type === "initiation" ? OF_INITIATION : OF_TERMINATION,
    );
    return { version, type, information };
  }
  const peer: PeerHeader = readPeer(reader);
  switch (type) {
    case "route-monitoring":
      return { version, type, peer, update: rest("BGP UPDATE") };
    case "statistics":
      return { version, type, peer, statistics: readStatistics(reader) };
    case "peer-down":
      return { version, type, peer, ...readPeerDown(reader) };
    case "peer-up":
      return { version, type, peer, ...readPeerUp(reader, peer) };
    case "route-mirroring":
      return { version, type, peer, information: readInformation(reader, OF_MIRRORING) };
  }
}

function readMessage(reader: OctetReader): BmpMessage {
  const { length, code } = readHeader(reader);
  if (length !== reader.message.length) {
    const cause: string = `Message Length is ${length}, but the message has ${reader.message.length} octets`;
    throw new MessageError("bad-length", cause, { offset: 1 });
  }
  const message: BmpMessage = readBody(reader, code);
  if (reader.remaining === 0) return message;
  const cause: string = `${reader.remaining} octets follow the end of the ${message.type} message`;
  throw new MessageError("bad-length", cause, { offset: reader.offset });
}

function readerOf(octets: Uint8Array): OctetReader {
  if (octets instanceof Uint8Array) return new OctetReader(octets);
  throw new ValueError("BMP is read from octets: pass a Uint8Array or a Buffer");
}

/** Reads exactly one message. Throws a `MessageError`. */
export function decode(octets: Uint8Array): BmpMessage {
  return readMessage(readerOf(octets));
}

/** Reads one message as `decode` does, and shows where each field lies. */
export function dissect(octets: Uint8Array): Dissection<BmpMessage> {
  return dissectWith(readerOf(octets).message, readMessage);
}

function writeBody(out: OctetWriter, message: BmpMessage): void {
  if ("peer" in message) writePeer(out, message.peer);
  switch (message.type) {
    case "route-monitoring":
      out.octets(fromHex(message.update));
      break;
    case "statistics":
      writeStatistics(out, message.statistics);
      break;
    case "peer-down":
      writePeerDown(out, message);
      break;
    case "peer-up":
      writePeerUp(out, message);
      break;
    case "unknown":
      out.octets(fromHex(message.data));
      break;
    default:
      writeInformation(out, message.information);
  }
}

/** Writes one message. Throws a `ValueError`. */
export function encode(message: BmpMessage): Uint8Array {
  return encodeChecked(message, VERSION, (): Uint8Array => {
    const { type } = message;
    const code: number = type === "unknown" ? message.code : TYPES.indexOf(type);
    if (code < 0) throw new ValueError(`type is ${type}; it must be one of ${TYPES.join(", ")}`);
    if (!["initiation", "termination", "unknown"].includes(type) && !("peer" in message)) {
      throw new ValueError(`a ${type} message needs a peer`);
    }
    const out: OctetWriter = new OctetWriter();
    const start: number = beginMessage(out, code);
    writeBody(out, message);
    endMessage(out, start);
    return out.take();
  });
}

/**
 * Each message of a stream that arrives in any pieces, such as a router's connection. Throws a
 * `MessageError` after the last whole message before a fault.
 */
export async function* readMessages(
  input: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): AsyncGenerator<BmpMessage, void> {
  const held: OctetWriter = new OctetWriter();
  for await (const piece of input instanceof Uint8Array ? [input] : input) {
    let rest: Uint8Array = held.octets(readerOf(piece).message).view();
    while (rest.length >= HEADER_LENGTH) {
      const { length } = readHeader(readerOf(rest));
      if (rest.length < length) break;
      yield decode(rest.subarray(0, length));
      rest = rest.subarray(length);
    }
    if (rest.length < held.length) held.reset().octets(rest.slice());
  }
  if (held.length > 0) {
    throw new MessageError("bad-length", "the stream ends in the middle of a message");
  }
}
