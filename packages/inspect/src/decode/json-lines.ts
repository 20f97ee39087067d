// One message a line: the version's own message object, with what is needed to write it again.

import { bgp4, type OpenMessage, type Parameter, type UpdateMessage } from "@polybgp/bgp4";
import { type BmpMessage, encode as encodeBmp } from "@polybgp/bmp";
import { type Message, type Protocol, ValueError, type WireFormat } from "@polybgp/core";
import { fromHex, toHex } from "@polybgp/core/toolkit";
import { linesOf, quote, readText } from "../input/text.js";
import { explain, type Gloss } from "../readable/explain.js";
import { unexplain } from "../readable/unexplain.js";
import { protocolNamed } from "../versions.js";
import type { DecodedMessage, Fragment, Inference, Place, Problem } from "./types.js";

/** A line of `polybgp decode --json`: a message's own keys, and these. */
export interface JsonLine extends Message {
  readonly protocol?: "bmp";
  /** The BGP messages within one of BMP, which its own keys have in hex. */
  readonly contained?: readonly JsonLine[];
  /** Where it is not the version's latest. */
  readonly edition?: string;
  readonly format?: WireFormat;
  /** The family whose End-of-RIB an UPDATE is, such as `ipv4` or `evpn`. */
  readonly endOfRib?: string;
  readonly inferred?: readonly Inference[];
  readonly capture?: Place;
  readonly error?: Problem;
  /** The octets, where the other keys would not give them back. It outranks those keys. */
  readonly hex?: string;
}

/** What it takes to write a message. */
type Encoder = Pick<Protocol, "name" | "encode">;

const BMP: Encoder = {
  name: "BMP",
  encode: (message: Message): Uint8Array => encodeBmp(message as BmpMessage),
};

function givesBack({ protocol, edition, message, format, hex }: DecodedMessage): boolean {
  try {
    return (
      message !== undefined &&
      toHex((protocol ? BMP : protocolNamed(edition)).encode(message, format)) === hex
    );
  } catch (error: unknown) {
    if (error instanceof ValueError) return false;
    throw error;
  }
}

/** The JSON form of a message or fragment, from which `encode` writes the same octets. */
export function toJsonLine(item: DecodedMessage | Fragment): JsonLine {
  const { version, hex, place } = item;
  if (item.kind === "fragment") return { version, type: "fragment", capture: place, hex };
  const { type, message, readable = message, edition, format, inferred, problem } = item;
  const { protocol, contained } = item;
  return {
    ...(protocol && { protocol }),
    version,
    type,
    ...readable,
    ...(contained && { contained: contained.map(toJsonLine) }),
    ...(!protocol && edition !== protocolNamed(version).edition && { edition }),
    ...(!protocol && Object.keys(format).length > 0 && { format }),
    ...(inferred.length > 0 && { inferred }),
    ...(place && { capture: place }),
    ...(problem && { error: problem }),
    ...(!givesBack(item) && { hex }),
  };
}

/** Encodes a message that a person may have written, watching which of its keys are asked for. */
function encodeChecked(protocol: Encoder, message: Message, format?: WireFormat): Uint8Array {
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

/** Every `readable` within a value, as text that does not depend on the order of keys. */
function readablesIn(value: unknown): (string | undefined)[] {
  const { attributes, parameters } = value as UpdateMessage & Pick<OpenMessage, "parameters">;
  const items: readonly object[] =
    attributes ??
    parameters?.flatMap((it: Parameter): readonly object[] =>
      "capabilities" in it ? it.capabilities : [],
    ) ??
    [];
  const sorted = (_: string, it: unknown): unknown =>
    it && typeof it === "object" && !Array.isArray(it)
      ? Object.fromEntries(Object.entries(it).sort())
      : it;
  const isBeside = (item: object): boolean =>
    "data" in item || "value" in item || "afi" in item || "families" in item;
  return items.map((item: Gloss): string | undefined =>
    isBeside(item) ? JSON.stringify(item.readable, sorted) : undefined,
  );
}

/** Whether a `readable` was given beside a value that says something else. */
function disagrees(given: Message, octets: Uint8Array, format: WireFormat = {}): boolean {
  const wanted: (string | undefined)[] = readablesIn(given);
  if (wanted.every((it: string | undefined): boolean => it === undefined)) return false;
  const { fields, message } = bgp4.dissect(octets, format);
  const written: (string | undefined)[] = readablesIn(
    explain(octets, fields, message).message ?? {},
  );
  // Path identifiers that only the OPENs told of cannot be read back.
  return wanted.some(
    (it: string | undefined, at: number): boolean =>
      !!it && it !== written[at] && !it.includes('"pathId"'),
  );
}

function encodeLine(text: string, warn: (text: string) => void): Uint8Array {
  const value: unknown = JSON.parse(text);
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new ValueError('each line must be one object, such as {"version":4,"type":"keepalive"}');
  }
  const {
    protocol: carrier,
    contained: ____,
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
  if (carrier === "bmp") return encodeChecked(BMP, message);
  if (carrier !== undefined)
    throw new ValueError('"protocol" must be "bmp", or be left out for BGP');
  const protocol: Protocol = protocolNamed(edition ?? message.version);
  if (protocol.version !== message.version) {
    throw new ValueError(`${protocol.edition} is no edition of version ${message.version}`);
  }
  if (protocol.version !== bgp4.version) return encodeChecked(protocol, message, format);
  const octets: Uint8Array = encodeChecked(protocol, unexplain(message), format);
  if (disagrees(message, octets, format)) {
    warn(
      'a "readable" differs from the "data" or "value" beside it, which was written; remove that to write the "readable"',
    );
  }
  return octets;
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

/** How to encode. */
export interface EncodeOptions {
  /** Told of each line that was written, but perhaps not as it was meant. */
  readonly onWarning?: (text: string) => void;
}

/** The octets of each line of JSON. Throws a `ValueError` that names the line. */
export function encode(input: Uint8Array | string, options: EncodeOptions = {}): Uint8Array[] {
  const text: string | undefined = typeof input === "string" ? input : readText(input);
  if (text === undefined) throw new ValueError("the input is binary, and not lines of JSON");
  return joinIndented(linesOf(text)).flatMap((line: string, index: number): Uint8Array[] => {
    try {
      const warn = (warning: string): void => options.onWarning?.(`line ${index + 1}: ${warning}`);
      return line.trim() === "" ? [] : [encodeLine(line, warn)];
    } catch (error: unknown) {
      if (error instanceof ValueError) throw new ValueError(`line ${index + 1}: ${error.message}`);
      if (!(error instanceof SyntaxError)) throw error;
      throw new ValueError(`line ${index + 1} is not one whole JSON object: ${error.message}`);
    }
  });
}
