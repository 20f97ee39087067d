// From recorded attributes to the canonical form in which core's routes travel.

import { type Family, OctetWriter, type RouteChange, ValueError } from "@polybgp/core";
import {
  AttributeCode,
  type AttributeType,
  addressSize,
  attributeType,
  FAMILIES,
  isAsPath,
  isKnownAttribute,
  NO_OCTETS,
  OPTIONAL,
  PARTIAL,
  sameOctets,
  TRANSITIVE,
  UNKNOWN_FLAGS,
  writeAsPath,
  writeAttributeHeader,
} from "@polybgp/core/toolkit";
import { MrtError, malformed } from "./errors.js";
import { RecordedAttributes } from "./parse/attributes.js";
import { isNlri } from "./parse/prefixes.js";

const { ORIGIN, AS_PATH, NEXT_HOP, ATOMIC_AGGREGATE, AGGREGATOR } = AttributeCode;

const OPTIONAL_TRANSITIVE: number = OPTIONAL | TRANSITIVE;
const ZEROS: Readonly<Record<Family, Uint8Array>> = {
  ipv4: new Uint8Array(addressSize("ipv4")),
  ipv6: new Uint8Array(addressSize("ipv6")),
};

const scratch: OctetWriter = new OctetWriter();

/** A next hop if the family can have it (RFC 8950). Otherwise zeros, as in a route of our own. */
export function nextHopFor(family: Family, nextHop: Uint8Array): Uint8Array {
  const { length } = nextHop;
  const fits: boolean = length === 16 || length === 32 || (family === "ipv4" && length === 4);
  return fits ? nextHop : ZEROS[family];
}

function writeWhole(out: OctetWriter, flags: number, code: number, value: Uint8Array): void {
  writeAttributeHeader(out, flags, code, value.length).octets(value);
}

function writeRecorded(
  out: OctetWriter,
  flags: number,
  code: number,
  from: RecordedAttributes,
): void {
  const start: number = from.valueStart(code);
  const end: number = from.valueEnd(code);
  writeAttributeHeader(out, flags, code, end - start).octets(from.octets, start, end);
}

function writePath(out: OctetWriter, from: RecordedAttributes): void {
  const { octets, width } = from;
  if (width === 4 && isAsPath(octets, from.valueStart(AS_PATH), from.valueEnd(AS_PATH), 4)) {
    writeRecorded(out, TRANSITIVE, AS_PATH, from);
    return;
  }
  writeAsPath(scratch.reset(), from.asPath());
  if (scratch.length > 0xffff) throw malformed("AS_PATH is too long for four-octet AS numbers");
  writeWhole(out, TRANSITIVE, AS_PATH, scratch.view());
}

function writeOther(out: OctetWriter, code: number, from: RecordedAttributes): void {
  const type: AttributeType | undefined = attributeType(code);
  if (!type) {
    // RFC 4271 §5: of the attributes that we do not know, the optional transitive ones go on.
    const passed: boolean = (from.flags(code) & OPTIONAL_TRANSITIVE) === OPTIONAL_TRANSITIVE;
    if (passed && !isKnownAttribute(code)) writeRecorded(out, UNKNOWN_FLAGS, code, from);
    return;
  }
  const flags: number =
    type.flags === OPTIONAL_TRANSITIVE ? type.flags | (from.flags(code) & PARTIAL) : type.flags;
  if (code === AGGREGATOR) writeWhole(out, flags, code, from.aggregator() ?? NO_OCTETS);
  else if (code === ATOMIC_AGGREGATE) writeWhole(out, flags, code, NO_OCTETS);
  else writeRecorded(out, flags, code, from);
}

function ascending(codes: readonly number[]): readonly number[] {
  for (let index = 1; index < codes.length; index++) {
    if (codes[index] < codes[index - 1])
      return codes.toSorted((a: number, b: number): number => a - b);
  }
  return codes;
}

/** Appends attributes in canonical form, and gives a view of them. Throws an `MrtError`. */
export function writeCanonical(
  out: OctetWriter,
  from: RecordedAttributes,
  nextHop: Uint8Array,
): Uint8Array {
  const start: number = out.length;
  writeAttributeHeader(out, TRANSITIVE, ORIGIN, 1).uint8(from.origin());
  writePath(out, from);
  writeWhole(out, TRANSITIVE, NEXT_HOP, nextHop);
  for (const code of ascending(from.codes)) if (code > NEXT_HOP) writeOther(out, code, from);
  return out.view(start);
}

const rewritten: OctetWriter = new OctetWriter();

/** Canonical attributes are those that come out the same when they are read and written again. */
function isCanonical(family: Family, attributes: Uint8Array): boolean {
  try {
    const recorded: RecordedAttributes = new RecordedAttributes(
      attributes,
      0,
      attributes.length,
      4,
    );
    const nextHop: Uint8Array = nextHopFor(family, recorded.value(NEXT_HOP));
    return sameOctets(attributes, writeCanonical(rewritten.reset(), recorded, nextHop));
  } catch (error: unknown) {
    if (error instanceof MrtError) return false;
    throw error;
  }
}

/** Throws a `ValueError` unless a change from elsewhere is as sound as those of `readRoutes`. */
export function checkChange({ family, prefixes, attributes }: RouteChange): void {
  if (!FAMILIES.includes(family)) throw new ValueError("a route's family is ipv4 or ipv6");
  if (!isNlri(family, prefixes)) throw new ValueError(`the prefixes are not ${family} NLRI`);
  if (attributes && !isCanonical(family, attributes)) {
    throw new ValueError(`the attributes are not the canonical ones of an ${family} route`);
  }
}
