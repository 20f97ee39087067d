// Lists of prefixes (RFC 4271 §4.3), which may each follow a path identifier (RFC 7911 §3).

import { type Family, MessageError, OctetWriter, ValueError } from "@polybgp/core";
import {
  addressSize,
  checkRange,
  formatNlri,
  listed,
  nlriSize,
  type OctetReader,
  parsePrefix,
  uint32At,
} from "@polybgp/core/toolkit";
import { readAll } from "./lists.js";
import type { Nlri } from "./types.js";

export const PATH_ID_SIZE: number = 4;

/** How the prefixes of one list are laid out. */
export interface NlriLayout {
  readonly family: Family;
  readonly pathIds: boolean;
}

export function layoutOf(family: Family, addPath: readonly Family[] | undefined): NlriLayout {
  return { family, pathIds: addPath?.includes(family) ?? false };
}

/** Where the prefix that starts at `start` ends. Throws a `MessageError` (RFC 7606 §5.3). */
function prefixEnd(octets: Uint8Array, start: number, limit: number, layout: NlriLayout): number {
  const at: number = layout.pathIds ? start + PATH_ID_SIZE : start;
  const length: number = at < limit ? octets[at] : 0;
  const end: number = at + nlriSize(length);
  const bits: number = addressSize(layout.family) * 8;
  if (length <= bits && end <= limit) return end;
  const cause: string =
    length > bits
      ? `a prefix is ${length} bits long; an address has ${bits}`
      : "a prefix runs past the end of its field";
  throw new MessageError("bad-network", cause, { offset: start });
}

/** Checks the list between two offsets, and gives a view of it. */
export function checkedPrefixes(
  octets: Uint8Array,
  start: number,
  end: number,
  layout: NlriLayout,
): Uint8Array {
  for (let at: number = start; at < end; ) at = prefixEnd(octets, at, end, layout);
  return octets.subarray(start, end);
}

/** A checked list that has path identifiers, as plain prefixes with the identifiers beside them. */
export function splitPathIds(list: Uint8Array): { prefixes: Uint8Array; pathIds: number[] } {
  const prefixes: OctetWriter = new OctetWriter(list.length);
  const pathIds: number[] = [];
  for (let at = 0; at < list.length; ) {
    pathIds.push(uint32At(list, at));
    const start: number = at + PATH_ID_SIZE;
    at = start + nlriSize(list[start]);
    prefixes.octets(list, start, at);
  }
  return { prefixes: prefixes.view(), pathIds };
}

/** Appends prefixes, each behind its path identifier. */
export function joinPathIds(
  out: OctetWriter,
  prefixes: Uint8Array,
  pathIds: ArrayLike<number> = [],
): OctetWriter {
  for (let at = 0, index = 0; at < prefixes.length; at += nlriSize(prefixes[at]), index++) {
    out.uint32(pathIds[index] ?? 0).octets(prefixes, at, at + nlriSize(prefixes[at]));
  }
  return out;
}

/** The bits of a prefix's last octet that lie past its length. */
function trailingMask(length: number): number {
  return (1 << (-length & 7)) - 1;
}

function readPrefix(reader: OctetReader, layout: NlriLayout, role: "prefix" | "withdrawal"): Nlri {
  const { message, offset } = reader;
  const end: number = prefixEnd(message, offset, offset + reader.remaining, layout);
  const pathId: number | undefined = layout.pathIds ? reader.uint32("Path Identifier") : undefined;
  const prefix: string = formatNlri(layout.family, message, reader.offset);
  const trailingBits: number = message[end - 1] & trailingMask(message[reader.offset]);
  reader.group(role === "prefix" ? "Route" : "Withdrawn Route", role, (): void => {
    reader.octets("Prefix", nlriSize(reader.uint8("Length")) - 1);
  });
  reader.describe(prefix);
  if (pathId === undefined && trailingBits === 0) return prefix;
  return {
    prefix,
    ...(pathId !== undefined && { pathId }),
    ...(trailingBits !== 0 && { trailingBits }),
  };
}

/** Reads prefixes until no octets are left. */
export function readPrefixes(
  reader: OctetReader,
  layout: NlriLayout,
  role: "prefix" | "withdrawal",
): Nlri[] {
  return readAll(reader, (): Nlri => readPrefix(reader, layout, role));
}

export function writePrefixes(out: OctetWriter, layout: NlriLayout, list: readonly Nlri[]): void {
  for (const entry of listed("prefixes", list)) {
    const whole: Exclude<Nlri, string> = typeof entry === "string" ? { prefix: entry } : entry;
    const { prefix, pathId, trailingBits = 0 } = whole;
    const { family, address, length } = parsePrefix(prefix);
    if (family !== layout.family) {
      throw new ValueError(`${prefix} stands in a list of ${layout.family} prefixes`);
    }
    // A prefix that has a path identifier shows that ADD-PATH is in use.
    if (layout.pathIds || pathId !== undefined) out.checked32("pathId", pathId ?? 0);
    checkRange("trailingBits", trailingBits, trailingMask(length));
    if (trailingBits !== 0) address[length >> 3] |= trailingBits;
    out.uint8(length).octets(address, 0, nlriSize(length) - 1);
  }
}
