// One message a line: the version's own message object, with what is needed to write it again.

import { type Message, type Protocol, ValueError, type WireFormat } from "@polybgp/core";
import { fromHex, toHex } from "@polybgp/core/toolkit";
import { linesOf, quote, readText } from "../input/text.js";
import { protocolNamed } from "../versions.js";
import type { DecodedMessage, Fragment, Inference, Place, Problem } from "./types.js";

/** A line of `polybgp decode --json`: a message's own keys, and these. */
export interface JsonLine extends Message {
  /** Where it is not the version's latest. */
  readonly edition?: string;
  readonly format?: WireFormat;
  readonly inferred?: readonly Inference[];
  readonly capture?: Place;
  readonly error?: Problem;
  /** The octets, where the other keys would not give them back. It outranks those keys. */
  readonly hex?: string;
}

function givesBack({ edition, message, format, hex }: DecodedMessage): boolean {
  try {
    return message !== undefined && toHex(protocolNamed(edition).encode(message, format)) === hex;
  } catch (error: unknown) {
    if (error instanceof ValueError) return false;
    throw error;
  }
}

/** The JSON form of a message or fragment, from which `encode` writes the same octets. */
export function toJsonLine(item: DecodedMessage | Fragment): JsonLine {
  const { version, hex, place } = item;
  if (item.kind === "fragment") return { version, type: "fragment", capture: place, hex };
  const { type, message, edition, format, inferred, problem } = item;
  return {
    version,
    type,
    ...message,
    ...(edition !== protocolNamed(version).edition && { edition }),
    ...(Object.keys(format).length > 0 && { format }),
    ...(inferred.length > 0 && { inferred }),
    ...(place && { capture: place }),
    ...(problem && { error: problem }),
    ...(!givesBack(item) && { hex }),
  };
}

/** Encodes a message that a person may have written, watching which of its keys are asked for. */
function encodeChecked(protocol: Protocol, message: Message, format?: WireFormat): Uint8Array {
  const unread: Set<PropertyKey> = new Set(Object.keys(message));
  let last = "type";
  const watched: Message = new Proxy(message, {
    get(target: Message, key: string): unknown {
      unread.delete(key);
      last = key;
      return Reflect.get(target, key);
    },
  });
  let octets: Uint8Array;
  try {
    octets = protocol.encode(watched, format);
  } catch (error: unknown) {
    if (!(error instanceof TypeError)) throw error;
    const fault: string = last in message ? "a value has the wrong form" : "a key is missing";
    throw new ValueError(`${fault}; decode --json shows how ${message.type} messages are written`);
  }
  unread.delete("version");
  for (const key of unread) {
    throw new ValueError(`${protocol.name}'s ${message.type} has no key ${quote(String(key))}`);
  }
  return octets;
}

function encodeLine(text: string): Uint8Array {
  const value: unknown = JSON.parse(text);
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new ValueError('each line must be one object, such as {"version":4,"type":"keepalive"}');
  }
  const {
    edition,
    format,
    hex,
    inferred: _,
    capture: __,
    error: ___,
    ...message
  } = value as JsonLine;
  if (hex !== undefined) return fromHex(hex);
  if (typeof message.version !== "number") throw new ValueError('"version" must be a number');
  if (typeof message.type !== "string") throw new ValueError('"type" must be a string');
  const protocol: Protocol = protocolNamed(edition ?? message.version);
  if (protocol.version !== message.version) {
    throw new ValueError(`${protocol.edition} is no edition of version ${message.version}`);
  }
  return encodeChecked(protocol, message, format);
}

/** Moves an object that is spread over lines, as jq prints it, onto the first of them. */
function joinIndented(lines: string[]): string[] {
  let first: number | undefined;
  for (const [index, line] of lines.entries()) {
    if (first === undefined) {
      if (line.trimEnd() === "{") first = index;
      continue;
    }
    lines[first] += line;
    lines[index] = "";
    if (line.startsWith("}")) first = undefined;
  }
  return lines;
}

/** The octets of each line of JSON. Throws a `ValueError` that names the line. */
export function encode(input: Uint8Array | string): Uint8Array[] {
  const text: string | undefined = typeof input === "string" ? input : readText(input);
  if (text === undefined) throw new ValueError("the input is binary, and not lines of JSON");
  return joinIndented(linesOf(text)).flatMap((line: string, index: number): Uint8Array[] => {
    try {
      return line.trim() === "" ? [] : [encodeLine(line)];
    } catch (error: unknown) {
      if (error instanceof ValueError) throw new ValueError(`line ${index + 1}: ${error.message}`);
      if (!(error instanceof SyntaxError)) throw error;
      throw new ValueError(`line ${index + 1} is not one whole JSON object: ${error.message}`);
    }
  });
}
