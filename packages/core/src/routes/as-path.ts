import { checkRange, type OctetWriter } from "../wire/octet-writer.js";
import { uint16At, uint32At } from "../wire/octets.js";

/** The ASes that a route has crossed, nearest first. A nested list is an AS_SET. */
export type AsPath = readonly (number | readonly number[])[];

/** The two-octet stand-in for a four-octet AS number (RFC 6793). */
export const AS_TRANS: number = 23456;

/** Path segment types (RFC 4271 §4.3). */
export const AS_SET: number = 1;
/** See `AS_SET`. */
export const AS_SEQUENCE: number = 2;

/** The member ASes that a route has crossed within a confederation (RFC 5065 §3). */
export const AS_CONFED_SEQUENCE: number = 3;
/** See `AS_CONFED_SEQUENCE`. */
export const AS_CONFED_SET: number = 4;

/** The most ASes that one segment can count. */
export const MAX_SEGMENT: number = 255;

/** Where the confederation segments that begin a well-formed path end. Without any, `start`. */
export function confedEnd(
  octets: Uint8Array,
  start: number,
  end: number,
  width: 2 | 4 = 4,
): number {
  let at: number = start;
  while (at < end && octets[at] >= AS_CONFED_SEQUENCE) at += 2 + octets[at + 1] * width;
  return at;
}

/** Reads well-formed path segments, past those of a confederation. An AS takes `width` octets. */
export function readAsPath(value: Uint8Array, width: 2 | 4 = 4): AsPath {
  return readSegments(value, confedEnd(value, 0, value.length, width), value.length, width);
}

/** Reads the confederation segments that begin a well-formed path. */
export function readConfedPath(value: Uint8Array, width: 2 | 4 = 4): AsPath {
  return readSegments(value, 0, confedEnd(value, 0, value.length, width), width);
}

function readSegments(value: Uint8Array, start: number, limit: number, width: 2 | 4): AsPath {
  const path: (number | number[])[] = [];
  for (let at: number = start; at < limit; ) {
    const set: number[] | undefined =
      value[at] === AS_SET || value[at] === AS_CONFED_SET ? [] : undefined;
    const end: number = at + 2 + value[at + 1] * width;
    for (at += 2; at < end; at += width) {
      (set ?? path).push(width === 4 ? uint32At(value, at) : uint16At(value, at));
    }
    if (set) path.push(set);
  }
  return path;
}

/** Appends path segments. In two octets, a four-octet AS is written as AS_TRANS. */
export function writeAsPath(out: OctetWriter, path: AsPath, width: 2 | 4 = 4): void {
  writeSegments(out, path, width, AS_SEQUENCE, AS_SET);
}

/** Appends confederation segments, with four-octet AS numbers. */
export function writeConfedPath(out: OctetWriter, path: AsPath): void {
  writeSegments(out, path, 4, AS_CONFED_SEQUENCE, AS_CONFED_SET);
}

function writeSegments(
  out: OctetWriter,
  path: AsPath,
  width: 2 | 4,
  sequence: number,
  set: number,
): void {
  let countAt = 0;
  let count: number = MAX_SEGMENT;
  const append = (type: number, as: number): void => {
    if (count === MAX_SEGMENT) {
      countAt = out.uint8(type).length;
      out.uint8(0);
      count = 0;
    }
    checkRange("an AS number", as, 0xffffffff);
    if (width === 4) out.uint32(as);
    else out.uint16(narrowAs(as));
    out.setUint8(countAt, ++count);
  };
  for (const hop of path) {
    if (typeof hop === "number") {
      append(sequence, hop);
    } else {
      count = MAX_SEGMENT;
      for (const as of hop) append(set, as);
      count = MAX_SEGMENT;
    }
  }
}

/** Whether a value is made of whole, non-empty AS_SET and AS_SEQUENCE segments. */
export function isAsPath(octets: Uint8Array, start: number, end: number, width: 2 | 4): boolean {
  let at: number = start;
  while (at + 2 <= end) {
    if ((octets[at] !== AS_SET && octets[at] !== AS_SEQUENCE) || octets[at + 1] === 0) return false;
    at += 2 + octets[at + 1] * width;
  }
  return at === end;
}

/** The path that AS_PATH and AS4_PATH give together (RFC 6793 §4.2.3). */
export function mergeAs4Path(path: AsPath, as4Path: AsPath): AsPath {
  if (path.length < as4Path.length) return path;
  return [...path.slice(0, path.length - as4Path.length), ...as4Path];
}

function formatConfedPath(path: AsPath): string {
  return path
    .map((hop: AsPath[number]): string =>
      typeof hop === "number" ? `(${hop})` : `[${hop.join(",")}]`,
    )
    .join(" ")
    .replaceAll(") (", " ");
}

/** A path as routers print it: `701 3356 {64500,64501}`, or `(65001 65002) 701`. */
export function formatAsPath(path: AsPath, confedPath: AsPath | undefined): string;
/** A path without confederation segments. This form can be passed to `map`. */
export function formatAsPath(path: AsPath): string;
export function formatAsPath(path: AsPath, confedPath?: AsPath): string {
  let text: string = Array.isArray(confedPath) ? formatConfedPath(confedPath) : "";
  for (const hop of path) {
    if (text !== "") text += " ";
    text += typeof hop === "number" ? hop : `{${hop.join(",")}}`;
  }
  return text;
}

/** An AS number as two octets can hold it. */
export function narrowAs(as: number): number {
  return as > 0xffff ? AS_TRANS : as;
}
