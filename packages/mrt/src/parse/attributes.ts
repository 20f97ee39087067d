import { type AsPath, MessageError } from "@polybgp/core";
import {
  AS_SEQUENCE,
  AS_SET,
  AS_TRANS,
  AttributeCode,
  AttributeCursor,
  attributeType,
  concat,
  EXTENDED_LENGTH,
  isAsPath,
  mergeAs4Path,
  NO_OCTETS,
  ORIGINS,
  readAsPath,
  uint16At,
  uint32At,
} from "@polybgp/core/toolkit";
import { malformed } from "../errors.js";

const { ORIGIN, AS_PATH, NEXT_HOP, AGGREGATOR, AS4_PATH, AS4_AGGREGATOR } = AttributeCode;

// RFC 5065 §3.
const AS_CONFED_SET: number = 4;

const FIXED_LENGTHS: Readonly<Record<number, number | undefined>> = {
  [ORIGIN]: 1,
  [AttributeCode.MULTI_EXIT_DISC]: 4,
  [AttributeCode.LOCAL_PREF]: 4,
  [AttributeCode.ORIGINATOR_ID]: 4,
};

const cursor: AttributeCursor = new AttributeCursor();

function isSegmentList({ octets, valueStart, end }: AttributeCursor, width: 2 | 4): boolean {
  let at: number = valueStart;
  while (at + 2 <= end && octets[at] >= AS_SET && octets[at] <= AS_CONFED_SET) {
    at += 2 + octets[at + 1] * width;
  }
  return at === end;
}

/** Throws unless a next hop is missing, IPv4, IPv6, or IPv6 with a link-local address. */
export function checkNextHopLength(length: number): void {
  if (length !== 0 && length !== 4 && length !== 16 && length !== 32) {
    throw malformed(`a next hop cannot have ${length} octets`);
  }
}

/** Whether the attribute under the cursor says anything. Throws if it spoils the route. */
function isUsable(width: 2 | 4): boolean {
  const { code, length, octets, valueStart } = cursor;
  // RFC 7606 §7.7 and RFC 6793 §6 discard these and keep the route.
  if (code === AGGREGATOR) return length === 6 || length === 8;
  if (code === AS4_AGGREGATOR) return width === 2 && length === 8;
  if (code === AS4_PATH) return width === 2 && isSegmentList(cursor, 4);
  if (code === AS_PATH && !isSegmentList(cursor, width)) {
    throw malformed(`AS_PATH is not made of whole segments of ${width}-octet AS numbers`);
  }
  if (code === NEXT_HOP) checkNextHopLength(length);
  const itemSize: number | undefined = attributeType(code)?.itemSize;
  if (itemSize ? length % itemSize !== 0 : length !== (FIXED_LENGTHS[code] ?? length)) {
    throw malformed(`${attributeType(code)?.name} cannot have ${length} octets`);
  }
  if (code === ORIGIN && octets[valueStart] >= ORIGINS.length) {
    throw malformed(`ORIGIN is ${octets[valueStart]}, which is not defined`);
  }
  return code !== AttributeCode.BGP1_PATH && (length > 0 || !itemSize);
}

/** A path without its empty segments and those of a confederation (RFC 5065 §5). */
function outerPath(value: Uint8Array, width: 2 | 4): AsPath {
  if (isAsPath(value, 0, value.length, width)) return readAsPath(value, width);
  const kept: Uint8Array[] = [];
  for (let at = 0; at < value.length; ) {
    const end: number = at + 2 + value[at + 1] * width;
    if (value[at] <= AS_SEQUENCE && end > at + 2) kept.push(value.subarray(at, end));
    at = end;
  }
  return readAsPath(concat(...kept), width);
}

/**
 * An attribute list as it was recorded. An archive holds what a speaker would refuse, such as wrong
 * flags or a route with no next hop, so only what cannot be read at all is an error here.
 */
export class RecordedAttributes {
  readonly octets: Uint8Array;
  /** The octets of each AS number in AS_PATH. */
  readonly width: 2 | 4;
  /** The codes that are present, and where the attribute of each starts. */
  readonly codes: number[] = [];
  private readonly starts: number[] = [];
  private readonly start: number;
  private readonly length: number;

  /** Throws an `MrtError`. */
  constructor(octets: Uint8Array, start: number, end: number, width: 2 | 4) {
    this.octets = octets;
    this.width = width;
    this.start = start;
    this.length = end - start;
    try {
      for (cursor.over(octets, start, end); cursor.next(); ) {
        // RFC 7606 §3: of repeated attributes, the first counts.
        if (this.has(cursor.code) || !isUsable(width)) continue;
        this.codes.push(cursor.code);
        this.starts.push(cursor.start);
      }
    } catch (error: unknown) {
      throw error instanceof MessageError ? malformed(error.message) : error;
    }
  }

  /** Whether another list has the same octets. */
  is(octets: Uint8Array, start: number, end: number): boolean {
    if (end - start !== this.length) return false;
    let at = 0;
    while (at < this.length && this.octets[this.start + at] === octets[start + at]) at++;
    return at === this.length;
  }

  has(code: number): boolean {
    return this.codes.includes(code);
  }

  /** The flags of an attribute that is present. */
  flags(code: number): number {
    return this.octets[this.starts[this.codes.indexOf(code)]];
  }

  /** Where an attribute's value starts, or 0 if it is missing. */
  valueStart(code: number): number {
    const index: number = this.codes.indexOf(code);
    if (index < 0) return 0;
    const start: number = this.starts[index];
    return start + (this.octets[start] & EXTENDED_LENGTH ? 4 : 3);
  }

  /** Where an attribute's value ends, or 0 if it is missing. */
  valueEnd(code: number): number {
    const start: number = this.valueStart(code);
    if (start === 0) return 0;
    const extended: boolean = (this.flags(code) & EXTENDED_LENGTH) !== 0;
    return start + (extended ? uint16At(this.octets, start - 2) : this.octets[start - 1]);
  }

  /** A view of a value, which is empty if the attribute is missing. */
  value(code: number): Uint8Array {
    if (!this.has(code)) return NO_OCTETS;
    return this.octets.subarray(this.valueStart(code), this.valueEnd(code));
  }

  /** A value of four octets, if it is present. */
  uint32(code: number): number | undefined {
    const start: number = this.valueStart(code);
    return start === 0 ? undefined : uint32At(this.octets, start);
  }

  /** The code of the ORIGIN, which is INCOMPLETE if none was recorded. */
  origin(): number {
    const start: number = this.valueStart(ORIGIN);
    return start === 0 ? ORIGINS.indexOf("incomplete") : this.octets[start];
  }

  /** Whether AS4_PATH has a part in the path (RFC 6793 §4.2.3). */
  usesAs4Path(): boolean {
    return this.has(AS4_PATH) && !this.aggregatedByOldSpeaker();
  }

  /** The path outside any confederation, with its four-octet AS numbers restored. */
  asPath(): AsPath {
    const path: AsPath = outerPath(this.value(AS_PATH), this.width);
    return this.usesAs4Path() ? mergeAs4Path(path, outerPath(this.value(AS4_PATH), 4)) : path;
  }

  /** The aggregator's AS in four octets and its address, if there is one. */
  aggregator(): Uint8Array | undefined {
    if (!this.has(AGGREGATOR)) return undefined;
    if (this.has(AS4_AGGREGATOR) && !this.aggregatedByOldSpeaker()) {
      return this.value(AS4_AGGREGATOR);
    }
    const value: Uint8Array = this.value(AGGREGATOR);
    return value.length === 8 ? value : concat(new Uint8Array(2), value);
  }

  private aggregatedByOldSpeaker(): boolean {
    if (!this.has(AGGREGATOR) || !this.has(AS4_AGGREGATOR)) return false;
    return uint16At(this.octets, this.valueEnd(AGGREGATOR) - 6) !== AS_TRANS;
  }
}
