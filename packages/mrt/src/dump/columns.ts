// The columns of `bgpdump -m` that hold a route's attributes.

import { formatAsPath } from "@polybgp/core";
import {
  AS_SEQUENCE,
  AttributeCode,
  ORIGINS,
  uint16At,
  uint32At,
  WELL_KNOWN_COMMUNITIES,
} from "@polybgp/core/toolkit";
import type { RecordedAttributes } from "../parse/attributes.js";
import type { Path } from "../parse/parsed.js";
import { writeAddress } from "./addresses.js";
import type { TextBuffer } from "./text-buffer.js";

const { AS_PATH, LOCAL_PREF, MULTI_EXIT_DISC, COMMUNITIES, ATOMIC_AGGREGATE } = AttributeCode;

/** What parts the columns. */
export const BAR: number = 0x7c;
const SPACE: number = 0x20;
const COMMA: number = 0x2c;
const COLON: number = 0x3a;

const ORIGIN_NAMES: readonly string[] = ORIGINS.map((name: string): string => name.toUpperCase());

const COMMUNITY_NAMES: ReadonlyMap<number, string> = new Map([
  [WELL_KNOWN_COMMUNITIES["no-export"], "no-export"],
  [WELL_KNOWN_COMMUNITIES["no-advertise"], "no-advertise"],
  [WELL_KNOWN_COMMUNITIES["no-export-subconfed"], "local-AS"],
]);

// From segment type 1 on: a set, a sequence, and a confederation's sequence and set.
const SEGMENT_MARKS: readonly { open: string; between: number; close: string }[] = [
  { open: "{", between: COMMA, close: "}" },
  { open: "", between: SPACE, close: "" },
  { open: "(", between: SPACE, close: ")" },
  { open: "[", between: COMMA, close: "]" },
];

function writePath(out: TextBuffer, attributes: RecordedAttributes): void {
  const { octets, width } = attributes;
  const merged: boolean = attributes.usesAs4Path();
  const column: number = out.length;
  const last: number = attributes.valueEnd(AS_PATH);
  for (let at: number = attributes.valueStart(AS_PATH), end: number; at < last; at = end) {
    end = at + 2 + octets[at + 1] * width;
    if (merged && octets[at] <= AS_SEQUENCE) continue;
    const { open, between, close } = SEGMENT_MARKS[octets[at] - 1];
    if (out.length > column) out.char(SPACE);
    out.text(open);
    for (let as: number = at + 2; as < end; as += width) {
      if (as > at + 2) out.char(between);
      out.decimal(width === 4 ? uint32At(octets, as) : uint16At(octets, as));
    }
    out.text(close);
  }
  if (merged) out.text(out.length > column ? " " : "").text(formatAsPath(attributes.asPath()));
}

function writeCommunities(out: TextBuffer, attributes: RecordedAttributes): void {
  const { octets } = attributes;
  const start: number = attributes.valueStart(COMMUNITIES);
  const end: number = attributes.valueEnd(COMMUNITIES);
  for (let at: number = start; at < end; at += 4) {
    const as: number = uint16At(octets, at);
    const name: string | undefined =
      as === 0xffff ? COMMUNITY_NAMES.get(uint32At(octets, at)) : undefined;
    if (at > start) out.char(SPACE);
    if (name) out.text(name);
    else
      out
        .decimal(as)
        .char(COLON)
        .decimal(uint16At(octets, at + 2));
  }
}

/** The columns that follow a prefix. The BGP type has none for communities. */
export function writeColumns(out: TextBuffer, path: Path, withCommunities: boolean): void {
  const { attributes, nextHop } = path;
  writePath(out.char(BAR), attributes);
  out.char(BAR).text(ORIGIN_NAMES[attributes.origin()]).char(BAR);
  if (nextHop.length === 0) out.text("255.255.255.255");
  else writeAddress(out, nextHop);
  out.char(BAR).decimal(attributes.uint32(LOCAL_PREF) ?? 0);
  out.char(BAR).decimal(attributes.uint32(MULTI_EXIT_DISC) ?? 0);
  if (withCommunities) writeCommunities(out.char(BAR), attributes);
  out.text(attributes.has(ATOMIC_AGGREGATE) ? "|AG|" : "|NAG|");
  const aggregator: Uint8Array | undefined = attributes.aggregator();
  if (aggregator) out.decimal(uint32At(aggregator, 0)).char(SPACE).dotted(aggregator, 4);
  out.char(BAR);
}
