// UPDATE as a message (§4.3). `routes/update-reader.ts` reads the same octets as routes.

import { type Family, type MessageError, OctetWriter, ValueError } from "@polybgp/core";
import {
  AttributeCode,
  AttributeCursor,
  checkRange,
  EXTENDED_LENGTH,
  fromHex,
  listed,
  type OctetReader,
  OPTIONAL,
  PARTIAL,
  TRANSITIVE,
  toHex,
} from "@polybgp/core/toolkit";
import {
  attributeError,
  mandatoryCodes,
  missing,
  overrun,
  repeated,
} from "../attributes/errors.js";
import { familyAt, multiprotocolRoutes } from "../attributes/multiprotocol.js";
import {
  type AttributeRule,
  attributeName,
  type Checking,
  isMultiprotocol,
  ruleOf,
} from "../attributes/rules.js";
import { codecOf, type ValueCodec, type ValueFormat } from "../attributes/values.js";
import { readAll } from "./lists.js";
import { layoutOf, type NlriLayout, readPrefixes, writePrefixes } from "./nlri.js";
import type {
  DecodedAttribute,
  DecodedUpdate,
  Nlri,
  PathAttribute,
  UpdateMessage,
} from "./types.js";

type Lists = "withdrawn" | "attributes" | "nlri";
export type UpdateFormat = Checking & ValueFormat;

function flagWords(flags: number): string {
  const kind: string = flags & OPTIONAL ? "optional" : "well-known";
  const reach: string = flags & TRANSITIVE ? "transitive" : "non-transitive";
  const partial: string = flags & PARTIAL ? ", partial" : "";
  return `${kind}, ${reach}${partial}${flags & EXTENDED_LENGTH ? ", extended length" : ""}`;
}

/** A cursor on the attribute that the reader is about to read. */
function peek({ message, offset, remaining }: OctetReader, checking: Checking): AttributeCursor {
  const cursor: AttributeCursor = new AttributeCursor().over(message, offset, offset + remaining);
  try {
    cursor.next();
  } catch {
    throw overrun(message, offset, offset + remaining, checking);
  }
  return cursor;
}

function readValue(
  reader: OctetReader,
  cursor: AttributeCursor,
  rule: AttributeRule | undefined,
  format: UpdateFormat,
): DecodedAttribute {
  const { flags, code, length } = cursor;
  const error: MessageError | undefined = attributeError(cursor, rule, format);
  if (error) throw error;
  const family: Family | undefined = isMultiprotocol(code) ? familyAt(cursor) : "ipv4";
  const codec: ValueCodec<unknown> | undefined = rule && codecOf(code);
  if (!codec || !family) {
    return {
      flags,
      code,
      data: toHex(reader.octets("Attribute Value", length)),
    } as DecodedAttribute;
  }
  if (isMultiprotocol(code)) multiprotocolRoutes(cursor, layoutOf(family, format.addPath), true);
  const value: unknown = reader.within(
    "Attribute Value",
    length,
    "bad-attribute-length",
    (): unknown => codec.read(reader, format, family),
  );
  return { flags, code, value } as DecodedAttribute;
}

function readAttribute(
  reader: OctetReader,
  format: UpdateFormat,
  seen: Set<number>,
): DecodedAttribute {
  const cursor: AttributeCursor = peek(reader, format);
  const { flags, code } = cursor;
  const rule: AttributeRule | undefined = ruleOf(code, format.extensions);
  const name: string = attributeName(code);
  const attribute: DecodedAttribute = reader.group(name, rule?.role, (): DecodedAttribute => {
    reader.uint8("Attribute Flags");
    reader.describe(flagWords(flags));
    reader.uint8("Attribute Type Code");
    reader[flags & EXTENDED_LENGTH ? "uint16" : "uint8"]("Attribute Length");
    if (seen.has(code)) throw repeated(cursor, format);
    seen.add(code);
    return readValue(reader, cursor, rule, format);
  });
  reader.describe(
    "data" in attribute ? attribute.data : `${codecOf(code)?.words(attribute.value)}`,
  );
  return attribute;
}

/** Reads one of the three parts of an UPDATE. */
function readPart<T>(reader: OctetReader, name: string, length: number, read: () => T): T {
  return reader.group(name, undefined, (): T => reader.within(name, length, "bad-network", read));
}

/** Reads what follows the header. */
export function readUpdate(reader: OctetReader, format: UpdateFormat): Pick<DecodedUpdate, Lists> {
  const layout: NlriLayout = layoutOf("ipv4", format.addPath);
  const seen: Set<number> = new Set();
  reader.shortFault = "malformed-attribute-list";
  const withdrawnLength: number = reader.uint16(
    format.extensions ? "Withdrawn Routes Length" : "Unfeasible Routes Length",
  );
  const withdrawn: Nlri[] = readPart(reader, "Withdrawn Routes", withdrawnLength, (): Nlri[] =>
    readPrefixes(reader, layout, "withdrawal"),
  );
  const attributesLength: number = reader.uint16("Total Path Attribute Length");
  const { offset } = reader;
  const attributes: DecodedAttribute[] = readPart(
    reader,
    "Path Attributes",
    attributesLength,
    (): DecodedAttribute[] =>
      readAll(reader, (): DecodedAttribute => readAttribute(reader, format, seen)),
  );
  const nlri: Nlri[] = readPart(
    reader,
    "Network Layer Reachability Information",
    reader.remaining,
    (): Nlri[] => readPrefixes(reader, layout, "prefix"),
  );
  if (nlri.length > 0 || (format.extensions && seen.has(AttributeCode.MP_REACH_NLRI))) {
    for (const code of mandatoryCodes(nlri.length > 0)) {
      if (!seen.has(code)) throw missing(code, offset, format);
    }
  }
  return { withdrawn, attributes, nlri };
}

function writeAttribute(out: OctetWriter, attribute: PathAttribute, format: UpdateFormat): void {
  const { code } = attribute;
  checkRange("an attribute's code", code, 0xff);
  const rule: AttributeRule | undefined = ruleOf(code, format.extensions);
  const codec: ValueCodec<unknown> | undefined = rule && codecOf(code);
  const value: OctetWriter = new OctetWriter();
  if ("data" in attribute) value.octets(fromHex(attribute.data));
  else if (codec) codec.write(value, attribute.value, format);
  else throw new ValueError(`attribute ${code} needs its value in hex, as data`);
  const flags: number = attribute.flags ?? rule?.flags ?? OPTIONAL | TRANSITIVE;
  checkRange("an attribute's flags", flags, 0xff);
  const extended: boolean = value.length > 0xff || (flags & EXTENDED_LENGTH) !== 0;
  out.uint8(extended ? flags | EXTENDED_LENGTH : flags).uint8(code);
  out[extended ? "uint16" : "uint8"](value.length).octets(value.view());
}

/** Appends what follows the header. A part too long for its length field overfills the message. */
export function writeUpdate(
  out: OctetWriter,
  update: Pick<UpdateMessage, Lists>,
  format: UpdateFormat,
): void {
  const { withdrawn = [], attributes = [], nlri = [] } = update;
  const layout: NlriLayout = layoutOf("ipv4", format.addPath);
  let start: number = out.uint16(0).length;
  writePrefixes(out, layout, withdrawn);
  out.setUint16(start - 2, out.length - start);
  start = out.uint16(0).length;
  for (const attribute of listed("attributes", attributes)) writeAttribute(out, attribute, format);
  out.setUint16(start - 2, out.length - start);
  writePrefixes(out, layout, nlri);
}
