// The readable value of each known attribute, from and to octets that have passed their rule.

import { type Family, type OctetWriter, type Origin, ValueError } from "@polybgp/core";
import {
  formatAddress,
  formatCommunity,
  listed,
  MAX_SEGMENT,
  type OctetReader,
  ORIGINS,
  parseAddress,
  parseCommunity,
  parseIpv4,
} from "@polybgp/core/toolkit";
import type { AsWidth } from "../edition.js";
import { readAll } from "../messages/lists.js";
import { layoutOf } from "../messages/nlri.js";
import type {
  Aggregator,
  AttributeValues,
  PathSegment,
  Reach,
  Unreach,
} from "../messages/types.js";
import { readReach, readUnreach, writeReach, writeUnreach } from "./multiprotocol.js";

/** What a value's layout depends on. */
export interface ValueFormat {
  readonly width: AsWidth;
  readonly addPath?: readonly Family[];
}

export interface ValueCodec<T> {
  /** `family` is that of a multiprotocol attribute. */
  read(reader: OctetReader, format: ValueFormat, family: Family): T;
  write(out: OctetWriter, value: T, format: ValueFormat): void;
  words(value: T): string;
}

/** In the order of their codes, which start at 1, each with the brackets that routers print. */
const SEGMENTS: readonly { type: PathSegment["type"]; name: string; marks: readonly string[] }[] = [
  { type: "set", name: "AS_SET", marks: ["{", ",", "}"] },
  { type: "sequence", name: "AS_SEQUENCE", marks: ["", " ", ""] },
  { type: "confed-sequence", name: "AS_CONFED_SEQUENCE", marks: ["(", " ", ")"] },
  { type: "confed-set", name: "AS_CONFED_SET", marks: ["[", ",", "]"] },
];
const SEGMENT_TYPES: readonly string[] = SEGMENTS.map(({ type }: { type: string }): string => type);

function indexIn(what: string, names: readonly string[], name: string): number {
  if (!names.includes(name)) throw new ValueError(`${what} is ${name}; use ${names.join(", ")}`);
  return names.indexOf(name);
}

function readAs(reader: OctetReader, width: AsWidth): number {
  return width === 4 ? reader.uint32("AS") : reader.uint16("AS");
}

function writeAs(out: OctetWriter, as: number, width: AsWidth): OctetWriter {
  return width === 4 ? out.checked32("an AS number", as) : out.checked16("a two-octet AS", as);
}

function segmentWords({ type, ases }: PathSegment): string {
  const [open, between, close] = SEGMENTS[SEGMENT_TYPES.indexOf(type)].marks;
  return open + ases.join(between) + close;
}

function readSegment(reader: OctetReader, width: AsWidth): PathSegment {
  const segment: PathSegment = reader.group("Path Segment", undefined, (): PathSegment => {
    const code: number = reader.uint8("Path Segment Type");
    const { type, name } = SEGMENTS[code - 1];
    reader.describe(`${code} (${name})`);
    const ases: number[] = [];
    const count: number = reader.uint8("Path Segment Length");
    while (ases.length < count) ases.push(readAs(reader, width));
    return { type, ases };
  });
  reader.describe(segmentWords(segment));
  return segment;
}

function path(fixed?: AsWidth): ValueCodec<readonly PathSegment[]> {
  return {
    read: (reader: OctetReader, { width }: ValueFormat): PathSegment[] =>
      readAll(reader, (): PathSegment => readSegment(reader, fixed ?? width)),
    write(out: OctetWriter, segments: readonly PathSegment[], { width }: ValueFormat): void {
      for (const { type, ases } of listed("a path", segments)) {
        out.uint8(indexIn("a segment's type", SEGMENT_TYPES, type) + 1);
        const { length } = listed("a segment's ases", ases);
        if (length === 0 || length > MAX_SEGMENT) {
          throw new ValueError(`a segment has ${length} ASes; it holds 1 to ${MAX_SEGMENT}`);
        }
        out.uint8(length);
        for (const as of ases) writeAs(out, as, fixed ?? width);
      }
    },
    words: (segments: readonly PathSegment[]): string =>
      segments.map(segmentWords).join(" ") || "empty",
  };
}

function aggregator(fixed?: AsWidth): ValueCodec<Aggregator> {
  return {
    read: (reader: OctetReader, { width }: ValueFormat): Aggregator => ({
      as: readAs(reader, fixed ?? width),
      address: reader.address("IP Address", 4),
    }),
    write: (out: OctetWriter, { as, address }: Aggregator, { width }: ValueFormat): unknown =>
      writeAs(out, as, fixed ?? width).uint32(parseIpv4(address)),
    words: ({ as, address }: Aggregator): string => `AS ${as} at ${address}`,
  };
}

function list(
  name: string,
  size: number,
  format: (item: Uint8Array) => string = formatCommunity,
  parse: (text: string) => Uint8Array = parseCommunity,
): ValueCodec<readonly string[]> {
  return {
    read: (reader: OctetReader): string[] =>
      readAll(reader, (): string => {
        const text: string = format(reader.octets(name, size));
        reader.describe(text);
        return text;
      }),
    write(out: OctetWriter, texts: readonly string[]): void {
      for (const text of listed(`the value that holds each ${name}`, texts)) {
        const item: Uint8Array = parse(text);
        if (item.length !== size) throw new ValueError(`${text} is no ${name}`);
        out.octets(item);
      }
    },
    words: (texts: readonly string[]): string => texts.join(" "),
  };
}

const origin: ValueCodec<Origin> = {
  read(reader: OctetReader): Origin {
    const code: number = reader.uint8("Attribute Value");
    reader.describe(`${code} (${origin.words(ORIGINS[code])})`);
    return ORIGINS[code];
  },
  write: (out: OctetWriter, value: Origin): unknown => out.uint8(indexIn("ORIGIN", ORIGINS, value)),
  words: (value: Origin): string => value.toUpperCase(),
};

const address: ValueCodec<string> = {
  read: (reader: OctetReader): string => reader.address("Attribute Value", 4),
  write: (out: OctetWriter, value: string): unknown => out.uint32(parseIpv4(value)),
  words: String,
};

const metric: ValueCodec<number> = {
  read: (reader: OctetReader): number => reader.uint32("Attribute Value"),
  write: (out: OctetWriter, value: number): unknown => out.checked32("an attribute's value", value),
  words: String,
};

const present: ValueCodec<true> = {
  read: (): true => true,
  write(_: OctetWriter, value: true): void {
    if (value !== true) throw new ValueError("the value of ATOMIC_AGGREGATE must be true");
  },
  words: (): string => "present",
};

const reach: ValueCodec<Reach> = {
  read: (reader: OctetReader, { addPath }: ValueFormat, family: Family): Reach =>
    readReach(reader, layoutOf(family, addPath)),
  write: (out: OctetWriter, value: Reach, { addPath }: ValueFormat): void =>
    writeReach(out, value, addPath),
  words: ({ family, nextHop }: Reach): string => `${family} via ${nextHop}`,
};

const unreach: ValueCodec<Unreach> = {
  read: (reader: OctetReader, { addPath }: ValueFormat, family: Family): Unreach =>
    readUnreach(reader, layoutOf(family, addPath)),
  write: (out: OctetWriter, value: Unreach, { addPath }: ValueFormat): void =>
    writeUnreach(out, value, addPath),
  words: ({ family }: Unreach): string => family,
};

const CODECS: { readonly [C in keyof AttributeValues]: ValueCodec<AttributeValues[C]> } = {
  1: origin,
  2: path(),
  3: address,
  4: metric,
  5: metric,
  6: present,
  7: aggregator(),
  8: list("Community", 4),
  9: address,
  10: list("CLUSTER_ID", 4, formatAddress, parseAddress),
  14: reach,
  15: unreach,
  16: list("Extended Community", 8),
  17: path(4),
  18: aggregator(4),
  32: list("Large Community", 12),
};

/** The codec of an attribute that has a readable value in messages. */
export function codecOf(code: number): ValueCodec<unknown> | undefined {
  return CODECS[code as keyof AttributeValues];
}
