// MP_REACH_NLRI and MP_UNREACH_NLRI (RFC 4760, RFC 2545 §3, RFC 8950 §3).

import {
  type Family,
  type FlowFamily,
  MessageError,
  type OctetWriter,
  ValueError,
} from "@polybgp/core";
import {
  AttributeCode,
  type AttributeCursor,
  isHostAddress,
  type OctetReader,
  parseAddress,
  splitFlowRules,
  uint16At,
  uint32At,
} from "@polybgp/core/toolkit";
import {
  type AnyFamily,
  familyWith,
  flowFamilyWith,
  numbersOf,
  readAfi,
  readSafi,
} from "../messages/families.js";
import {
  checkedPrefixes,
  layoutOf,
  type NlriLayout,
  readPrefixes,
  writePrefixes,
} from "../messages/nlri.js";
import type { Nlri, Reach, Unreach } from "../messages/types.js";
import { malformed } from "./errors.js";

/** The octets of AFI and SAFI. */
export const FAMILY_SIZE: number = 3;

/** What one of the two attributes holds. */
export interface MultiprotocolRoutes {
  readonly family: Family;
  /** As on the wire, with any path identifiers. */
  readonly prefixes: Uint8Array;
  /** Only in MP_REACH_NLRI. */
  readonly nextHop?: Uint8Array;
}

/** The family of the attribute at the cursor, if it is one that we carry. */
export function familyAt({ octets, valueStart }: AttributeCursor): Family | undefined {
  return familyWith(uint16At(octets, valueStart), octets[valueStart + 2]);
}

export function flowFamilyAt({ octets, valueStart }: AttributeCursor): FlowFamily | undefined {
  return flowFamilyWith(uint16At(octets, valueStart), octets[valueStart + 2]);
}

/** RFC 4760 §7 has one subcode for whatever is wrong within these attributes. */
function incorrect(cursor: AttributeCursor, flaw: string): MessageError {
  return malformed(cursor, "bad-optional-attribute", flaw, "reset");
}

function fitsNextHop(family: Family, length: number, extendedNextHop: boolean): boolean {
  if (length === 4) return family === "ipv4";
  return (length === 16 || length === 32) && (family === "ipv6" || extendedNextHop);
}

/** A speaker with no global address on the link, as BIRD, sends `::` before its link-local one. */
function withoutUnspecifiedGlobal(nextHop: Uint8Array): Uint8Array {
  const unspecified: boolean =
    nextHop.length === 32 && nextHop.subarray(0, 16).every((octet: number): boolean => octet === 0);
  return unspecified ? nextHop.subarray(16) : nextHop;
}

/** Checks the attribute at the cursor, and gives its parts. Throws a `MessageError`. */
export function multiprotocolRoutes(
  cursor: AttributeCursor,
  layout: NlriLayout,
  extendedNextHop: boolean,
): MultiprotocolRoutes {
  const { octets, end } = cursor;
  const { family } = layout;
  let at: number = cursor.valueStart + FAMILY_SIZE;
  let nextHop: Uint8Array | undefined;
  if (cursor.code === AttributeCode.MP_REACH_NLRI) {
    const length: number = octets[at++];
    if (!fitsNextHop(family, length, extendedNextHop) || at + length >= end) {
      throw incorrect(cursor, `cannot hold a next hop of ${length} octets`);
    }
    nextHop = withoutUnspecifiedGlobal(octets.subarray(at, at + length));
    at += length + 1;
  }
  try {
    return { family, nextHop, prefixes: checkedPrefixes(octets, at, end, layout) };
  } catch (error: unknown) {
    throw error instanceof MessageError ? incorrect(cursor, `is bad: ${error.message}`) : error;
  }
}

/** Checks the attribute at the cursor, and gives its rules. Throws a `MessageError`. */
export function multiprotocolFlows(cursor: AttributeCursor, family: FlowFamily): Uint8Array[] {
  const { octets, end } = cursor;
  let at: number = cursor.valueStart + FAMILY_SIZE;
  // RFC 8955 §4: a next hop is ignored.
  if (cursor.code === AttributeCode.MP_REACH_NLRI) at += octets[at] + 2;
  if (at > end) throw incorrect(cursor, "has a next hop that runs past its end");
  try {
    return splitFlowRules(family, octets, at, end);
  } catch (error: unknown) {
    throw error instanceof MessageError ? incorrect(cursor, `is bad: ${error.message}`) : error;
  }
}

/** Reads a checked value. */
export function readReach(reader: OctetReader, layout: NlriLayout): Reach {
  readAfi(reader);
  readSafi(reader);
  const length: number = reader.uint8("Length of Next Hop Network Address");
  const size: number = Math.min(length, 16);
  const nextHop: string = reader.address("Network Address of Next Hop", size, "next-hop");
  const linkLocalNextHop: string | undefined =
    length > size ? reader.address("Link-Local Address of Next Hop", size, "next-hop") : undefined;
  const reserved: number = reader.uint8("Reserved");
  const nlri: Nlri[] = readPrefixes(reader, layout, "prefix");
  return {
    family: layout.family,
    nextHop,
    ...(linkLocalNextHop !== undefined && { linkLocalNextHop }),
    ...(reserved !== 0 && { reserved }),
    nlri,
  };
}

/** Reads a checked value. */
export function readUnreach(reader: OctetReader, layout: NlriLayout): Unreach {
  readAfi(reader);
  readSafi(reader);
  return { family: layout.family, withdrawn: readPrefixes(reader, layout, "withdrawal") };
}

export function writeFamily(out: OctetWriter, family: AnyFamily): OctetWriter {
  const { afi, safi } = numbersOf(family);
  return out.uint16(afi).uint8(safi);
}

export function writeReach(out: OctetWriter, reach: Reach, addPath?: readonly Family[]): void {
  const { family, nextHop, linkLocalNextHop, reserved = 0, nlri } = reach;
  const start: number = writeFamily(out, family).uint8(0).length;
  out.octets(parseAddress(nextHop));
  if (linkLocalNextHop !== undefined) out.octets(parseAddress(linkLocalNextHop));
  if (!fitsNextHop(family, out.length - start, true)) {
    throw new ValueError(`the next hop ${nextHop} does not suit ${family} routes`);
  }
  out.setUint8(start - 1, out.length - start);
  writePrefixes(out.checked8("reserved", reserved), layoutOf(family, addPath), nlri);
}

export function writeUnreach(
  out: OctetWriter,
  { family, withdrawn }: Unreach,
  addPath?: readonly Family[],
): void {
  writePrefixes(writeFamily(out, family), layoutOf(family, addPath), withdrawn);
}

/** Whether a next hop of 4, 16 or 32 octets can be a host's. No multicast address can. */
export function isHostNextHop(nextHop: Uint8Array): boolean {
  if (nextHop.length === 4) return isHostAddress(uint32At(nextHop, 0));
  return nextHop[0] !== 0xff && nextHop[16] !== 0xff;
}
