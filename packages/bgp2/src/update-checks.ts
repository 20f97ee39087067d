// What makes an UPDATE malformed (§6.3). Decoding it and reading its routes both go by this.

import { type Fault, MessageError, OctetWriter } from "@polybgp/core";
import {
  type Attribute,
  AttributeCursor,
  EXTENDED_LENGTH,
  HEADER_LENGTH,
  isHostAddress,
  OPTIONAL,
  ORIGINS,
  PARTIAL,
  readNetwork,
  TRANSITIVE,
  uint16At,
  uint32At,
} from "@polybgp/core/toolkit";
import { ATTRIBUTES, type AttributeRule, Code } from "./attributes.js";
import { ATTRIBUTES_START } from "./header.js";

/** An attribute, with what a NOTIFICATION about it needs. */
export interface PlacedAttribute extends Attribute {
  readonly offset: number;
  readonly whole: Uint8Array;
}

/** A well-formed UPDATE. */
export interface CheckedUpdate {
  /** By code. The mandatory ones are all there. */
  readonly attributes: Readonly<Record<number, PlacedAttribute>>;
  /** Its networks, as NLRI. */
  readonly prefixes: Uint8Array;
}

/** The error for an attribute, which the NOTIFICATION quotes. */
export function faultIn(attribute: PlacedAttribute, fault: Fault, flaw: string): MessageError {
  const { code, offset, whole } = attribute;
  const name: string = ATTRIBUTES[code]?.name ?? `Attribute ${code}`;
  return new MessageError(fault, `${name} ${flaw}`, { data: whole, offset });
}

function checkAttribute(attribute: PlacedAttribute, strict: boolean): void {
  const { code, flags, value } = attribute;
  const rule: AttributeRule | undefined = ATTRIBUTES[code];
  if (!rule) {
    if (flags & OPTIONAL) return;
    throw faultIn(attribute, "unrecognized-attribute", "is well-known, but not to this version");
  }
  const needlessLength: boolean = strict && (flags & EXTENDED_LENGTH) !== 0 && value.length <= 0xff;
  if ((flags & (OPTIONAL | TRANSITIVE | PARTIAL)) !== rule.flags || needlessLength) {
    throw faultIn(
      attribute,
      "bad-attribute-flags",
      `cannot have the flags 0x${flags.toString(16)}`,
    );
  }
  if (!rule.fits(value.length)) {
    throw faultIn(attribute, "bad-attribute-length", `cannot have length ${value.length}`);
  }
  if (code === Code.ORIGIN && value[0] >= ORIGINS.length) {
    throw faultIn(attribute, "bad-origin", `is ${value[0]}, not 0, 1 or 2`);
  }
  if (code === Code.NEXT_HOP && !isHostAddress(uint32At(value, 0))) {
    throw faultIn(attribute, "bad-next-hop", "is no host address");
  }
}

function checkAttributes(
  message: Uint8Array,
  end: number,
  strict: boolean,
): CheckedUpdate["attributes"] {
  const attributes: Record<number, PlacedAttribute> = {};
  const cursor: AttributeCursor = new AttributeCursor().over(message, ATTRIBUTES_START, end);
  while (cursor.next()) {
    const { code, flags, start: offset } = cursor;
    if (attributes[code]) {
      const cause: string = `attribute ${code} appears more than once`;
      throw new MessageError("malformed-attribute-list", cause, { offset });
    }
    attributes[code] = { code, flags, offset, value: cursor.value(), whole: cursor.whole() };
    checkAttribute(attributes[code], strict);
  }
  for (const code of Object.values(Code)) {
    if (!ATTRIBUTES[code]?.mandatory || attributes[code]) continue;
    throw new MessageError("missing-attribute", `${ATTRIBUTES[code].name} is missing`, {
      data: Uint8Array.of(code),
      offset: ATTRIBUTES_START,
    });
  }
  return attributes;
}

/** Checks a message whose header has passed. Throws a `MessageError`. */
export function checkUpdate(message: Uint8Array, strict = false): CheckedUpdate {
  const networks: number = ATTRIBUTES_START + uint16At(message, HEADER_LENGTH);
  if (networks > message.length || (message.length - networks) % 4 !== 0) {
    const cause: string = "Total Path Attributes Length leaves no whole number of networks";
    throw new MessageError("malformed-attribute-list", cause, { offset: HEADER_LENGTH });
  }
  const attributes: CheckedUpdate["attributes"] = checkAttributes(message, networks, strict);
  const prefixes: OctetWriter = new OctetWriter();
  for (let at: number = networks; at < message.length; at += 4) readNetwork(prefixes, message, at);
  return { attributes, prefixes: prefixes.view() };
}
