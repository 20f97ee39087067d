// OPEN (§4.2). RFC 1654 ends it with authentication, and the later texts with optional parameters.

import { MessageError, OctetWriter, ValueError } from "@polybgp/core";
import {
  fromHex,
  listed,
  type OctetReader,
  parseIpv4,
  readAuthentication,
  readVersion,
  toHex,
  writeAuthentication,
} from "@polybgp/core/toolkit";
import type { Edition } from "../edition.js";
import { readCapability, writeCapabilities } from "./capabilities.js";
import { VERSION } from "./header.js";
import { readAll } from "./lists.js";
import type { Capability, OpenMessage, Parameter } from "./types.js";

export type OpenBody = Omit<OpenMessage, "version" | "type" | "marker">;
type Parameters = Pick<OpenBody, "parameters" | "extendedParameters">;

export const ParameterType = { AUTHENTICATION: 1, CAPABILITIES: 2 } as const;
/** RFC 9072 §2: in the place of the first type, it says that lengths take two octets. */
const EXTENDED_LENGTHS: number = 255;

const MIN_LENGTH: number = 29;
/** Where the fields of an OPEN lie. */
export const OPEN_OFFSET = { as: 20, holdTime: 22, identifier: 24, rest: 28 } as const;

function readValue(reader: OctetReader, edition: Edition, type: number): Parameter {
  if (type === ParameterType.AUTHENTICATION && edition.authentication === "parameter") {
    return { type, authentication: readAuthentication(reader) };
  }
  if (type === ParameterType.CAPABILITIES && edition.extensions) {
    return { type, capabilities: readAll(reader, (): Capability => readCapability(reader)) };
  }
  return { type, data: toHex(reader.octets("Parameter Value", reader.remaining)) };
}

function readParameter(reader: OctetReader, edition: Edition, extended: boolean): Parameter {
  const parameter: Parameter = reader.group("Optional Parameter", "parameters", (): Parameter => {
    const type: number = reader.uint8("Parameter Type");
    const length: number = reader[extended ? "uint16" : "uint8"]("Parameter Length");
    return reader.within(
      "Parameter Value",
      length,
      "malformed-open",
      (): Parameter => readValue(reader, edition, type),
    );
  });
  if ("capabilities" in parameter) reader.describe("Capabilities");
  if ("authentication" in parameter) reader.describe("Authentication Information");
  return parameter;
}

function readParameters(reader: OctetReader, edition: Edition): Parameters {
  const { offset, message } = reader;
  reader.shortFault = "malformed-open";
  let length: number = reader.uint8("Optional Parameters Length", "parameters");
  const extended: boolean =
    edition.extensions && length > 0 && message[reader.offset] === EXTENDED_LENGTHS;
  if (extended) {
    reader.uint8("Non-Extended Optional Parameter Type", "parameters");
    length = reader.uint16("Extended Optional Parameters Length", "parameters");
  }
  if (length !== reader.remaining) {
    const cause: string = `Optional Parameters Length is ${length}, and ${reader.remaining} octets follow`;
    throw new MessageError("malformed-open", cause, { offset });
  }
  return {
    parameters: readAll(reader, (): Parameter => readParameter(reader, edition, extended)),
    ...(extended && { extendedParameters: true }),
  };
}

/** Reads what follows the header. */
export function readOpen(reader: OctetReader, edition: Edition): OpenBody {
  // The version comes first, since a BGP-2 OPEN is shorter than ours and must get 2/1.
  readVersion(reader, VERSION, MIN_LENGTH);
  return {
    as: reader.uint16("My Autonomous System", "as"),
    holdTime: reader.uint16("Hold Time", "hold-time"),
    identifier: reader.address("BGP Identifier", 4, "identifier"),
    ...(edition.authentication === "field"
      ? { authentication: readAuthentication(reader) }
      : readParameters(reader, edition)),
  };
}

function encodedValue(parameter: Parameter): Uint8Array {
  const out: OctetWriter = new OctetWriter();
  if ("capabilities" in parameter) writeCapabilities(out, parameter.capabilities);
  else if ("authentication" in parameter) writeAuthentication(out, parameter.authentication);
  else out.octets(fromHex(parameter.data));
  return out.take();
}

function writeParameters(out: OctetWriter, edition: Edition, open: Parameters): void {
  const parameters: readonly Parameter[] = listed("parameters", open.parameters ?? []);
  const values: Uint8Array[] = parameters.map(encodedValue);
  const length: number = values.reduce(
    (sum: number, value: Uint8Array): number => sum + 2 + value.length,
    0,
  );
  const extended: boolean = edition.extensions && (open.extendedParameters ?? length > 0xff);
  const what: string = "the length of the parameters";
  if (!extended) out.checked8(what, length);
  else
    out
      .uint8(0xff)
      .uint8(EXTENDED_LENGTHS)
      .checked16(what, length + values.length);
  for (const [index, value] of values.entries()) {
    out.checked8("a parameter's type", parameters[index].type);
    out[extended ? "uint16" : "uint8"](value.length).octets(value);
  }
}

/** Appends what follows the header. */
export function writeOpen(out: OctetWriter, edition: Edition, open: OpenBody): void {
  out.uint8(VERSION).checked16("as", open.as).checked16("holdTime", open.holdTime);
  out.uint32(parseIpv4(open.identifier));
  if (edition.authentication === "field") {
    if (open.parameters?.length) throw new ValueError("an OPEN of rfc1654 has no parameters");
    writeAuthentication(out, open.authentication);
  } else {
    if (open.authentication) throw new ValueError("only rfc1654 has an authentication field");
    writeParameters(out, edition, open);
  }
}
