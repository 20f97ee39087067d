// The canonical form of an attribute set is a BGP-4 attribute list in which
//  - codes ascend, each stands once, every value is valid, and ORIGIN, AS_PATH and NEXT_HOP exist;
//  - AS numbers take four octets, and codes 14, 15, 17 and 18 do not occur;
//  - NEXT_HOP holds 4 octets, or an IPv6 next hop of 16 or 32, in a route of either family;
//  - confederation segments stand only at the start of AS_PATH;
//  - code 0 is BGP1_PATH, so a peer's attribute of that reserved code is dropped;
//  - unknown attributes are optional and transitive, with the Partial bit set;
//  - Extended Length is set only where it is needed, and the unused flag bits are zero.

import { ValueError } from "../errors.js";
import {
  type Attribute,
  OPTIONAL,
  PARTIAL,
  readAttributeList,
  TRANSITIVE,
  writeAttributeList,
} from "../wire/attribute-list.js";
import { checkRange, OctetWriter } from "../wire/octet-writer.js";
import { fromHex, toHex } from "../wire/octets.js";
import {
  ATTRIBUTE_TYPES,
  AttributeCode,
  type AttributeType,
  attributeType,
} from "./attribute-types.js";
import type { PathAttributes, UnknownAttribute } from "./attributes.js";

/** The flags of every unknown attribute that is passed on (RFC 4271 §5). */
export const UNKNOWN_FLAGS: number = OPTIONAL | TRANSITIVE | PARTIAL;

const ASSIGNED: ReadonlySet<number> = new Set(Object.values(AttributeCode));

/** Whether BGP-4 gives this code a meaning that we know. */
export function isKnownAttribute(code: number): boolean {
  return ASSIGNED.has(code);
}

/** Reads canonical attributes into a plain object. */
export function decodeAttributes(octets: Uint8Array): PathAttributes {
  const attributes: PathAttributes = { origin: "incomplete", asPath: [], nextHop: "0.0.0.0" };
  const unknown: UnknownAttribute[] = [];
  for (const { flags, code, value } of readAttributeList(octets)) {
    const type: AttributeType | undefined = attributeType(code);
    if (type) Object.assign(attributes, type.read(value));
    else unknown.push({ code, flags, value: toHex(value) });
  }
  return unknown.length > 0 ? { ...attributes, unknown } : attributes;
}

/** Writes attributes in canonical form. Throws a `ValueError`. */
export function encodeAttributes(attributes: PathAttributes): Uint8Array {
  for (const key of ["origin", "asPath", "nextHop"] as const) {
    if (attributes[key] === undefined) throw new ValueError(`a route needs ${key}`);
  }
  const out: OctetWriter = new OctetWriter();
  const list: Map<number, Attribute> = new Map();
  for (const { code, flags, write } of ATTRIBUTE_TYPES) {
    if (write(out, attributes)) list.set(code, { code, flags, value: out.take() });
  }
  for (const { code, value } of attributes.unknown ?? []) {
    checkRange("an attribute code", code, 0xff);
    // OTC is taken in this form too, as programs that predate `otc` give it.
    const isOtc: boolean = code === AttributeCode.OTC && value.length === 8;
    if (isKnownAttribute(code) && !isOtc)
      throw new ValueError(`attribute ${code} is not an unknown one`);
    list.set(code, { code, flags: UNKNOWN_FLAGS, value: fromHex(value) });
  }
  writeAttributeList(out, [...list.values()]);
  return out.take();
}
