// The <flags, code, length, value> triples of BGP-2 and later (RFC 1163 §4.3).

import { MessageError } from "../errors.js";
import { checkRange, type OctetWriter } from "./octet-writer.js";
import { NO_OCTETS, uint16At } from "./octets.js";

/** The Optional bit of Attribute Flags. */
export const OPTIONAL: number = 0x80;
/** The Transitive bit. */
export const TRANSITIVE: number = 0x40;
/** The Partial bit. */
export const PARTIAL: number = 0x20;
/** The Extended Length bit. */
export const EXTENDED_LENGTH: number = 0x10;

type Below<N extends number, Counted extends number[] = []> = Counted["length"] extends N
  ? Counted[number]
  : Below<N, [...Counted, Counted["length"]]>;

/** Every attribute type code but these. Unlike `number`, it lets a test of a code narrow a union. */
export type AttributeCodeExcept<Known extends number> = Exclude<Below<256>, Known>;

/** One attribute, with its value unread. */
export interface Attribute {
  readonly flags: number;
  readonly code: number;
  readonly value: Uint8Array;
}

/** Steps through an attribute list without allocating. */
export class AttributeCursor {
  octets: Uint8Array = NO_OCTETS;
  flags = 0;
  code = 0;
  /** Where the current attribute starts, where its value starts, and where both end. */
  start = 0;
  valueStart = 0;
  end = 0;
  private limit = 0;

  /** Stands before the first attribute of a list. */
  over(octets: Uint8Array, start = 0, end: number = octets.length): this {
    this.octets = octets;
    this.end = start;
    this.limit = end;
    return this;
  }

  get length(): number {
    return this.end - this.valueStart;
  }

  /** Moves on; false at the end. Throws a `MessageError` if the attribute overruns the list. */
  next(): boolean {
    const { octets, limit, end: start } = this;
    if (start === limit) return false;
    const flags: number = octets[start];
    const valueStart: number = start + (flags & EXTENDED_LENGTH ? 4 : 3);
    if (valueStart > limit) throw overrun(start);
    const length: number =
      flags & EXTENDED_LENGTH ? uint16At(octets, start + 2) : octets[start + 2];
    if (valueStart + length > limit) throw overrun(start);
    this.flags = flags;
    this.code = octets[start + 1];
    this.start = start;
    this.valueStart = valueStart;
    this.end = valueStart + length;
    return true;
  }

  /** Moves on to the attribute with this code; false if none follows. */
  seek(code: number): boolean {
    while (this.next()) if (this.code === code) return true;
    return false;
  }

  value(): Uint8Array {
    return this.octets.subarray(this.valueStart, this.end);
  }

  /** The type, length and value, as a NOTIFICATION quotes them. */
  whole(): Uint8Array {
    return this.octets.subarray(this.start, this.end);
  }
}

function overrun(offset: number): MessageError {
  const cause: string = "an attribute runs past the end of the attribute list";
  return new MessageError("malformed-attribute-list", cause, { offset });
}

/** Appends what precedes a value, with Extended Length only where it is needed. */
export function writeAttributeHeader(
  out: OctetWriter,
  flags: number,
  code: number,
  length: number,
): OctetWriter {
  const kept: number = flags & (OPTIONAL | TRANSITIVE | PARTIAL);
  if (length <= 0xff) return out.uint16((kept << 8) | code).uint8(length);
  checkRange(`the length of attribute ${code}`, length, 0xffff);
  return out.uint16(((kept | EXTENDED_LENGTH) << 8) | code).uint16(length);
}

/** The attributes of a list. Throws a `MessageError`. */
export function readAttributeList(octets: Uint8Array): Attribute[] {
  const list: Attribute[] = [];
  for (const cursor: AttributeCursor = new AttributeCursor().over(octets); cursor.next(); ) {
    list.push({ flags: cursor.flags, code: cursor.code, value: cursor.value() });
  }
  return list;
}

/** Appends attributes by ascending code. */
export function writeAttributeList(out: OctetWriter, list: readonly Attribute[]): void {
  const sorted: Attribute[] = list.toSorted(
    (a: Attribute, b: Attribute): number => a.code - b.code,
  );
  for (const { flags, code, value } of sorted) {
    writeAttributeHeader(out, flags, code, value.length).octets(value);
  }
}
