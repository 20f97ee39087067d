import { OctetWriter } from "@polybgp/core";
import {
  AS_SEQUENCE,
  AttributeCode,
  AttributeCursor,
  attributeType,
  MAX_SEGMENT,
  TRANSITIVE,
  writeAttributeHeader,
} from "@polybgp/core/toolkit";

/** Copies canonical attributes with changes, which must come in ascending order of code. */
export class AttributeEditor {
  /** Stands on the attribute that `take` found. */
  readonly cursor: AttributeCursor = new AttributeCursor();
  private readonly out: OctetWriter = new OctetWriter(4096);
  /** How much of the original is dealt with. */
  private done = 0;

  begin(octets: Uint8Array): void {
    this.cursor.over(octets);
    this.out.reset();
    this.done = 0;
  }

  /** Copies all that precedes an attribute and leaves it out. False if the original has none. */
  take(code: number): boolean {
    const { cursor } = this;
    const { octets } = cursor;
    let end: number = this.done;
    cursor.over(octets, end);
    while (cursor.next() && cursor.code < code) end = cursor.end;
    this.out.octets(octets, this.done, end);
    const found: boolean = end < octets.length && cursor.code === code;
    this.done = found ? cursor.end : end;
    return found;
  }

  /** Starts an attribute in the place of the one taken. Its value goes to the writer returned. */
  put(code: number, length: number, flags: number = attributeType(code)?.flags ?? 0): OctetWriter {
    return writeAttributeHeader(this.out, flags, code, length);
  }

  replace(code: number, value: Uint8Array): void {
    this.take(code);
    this.put(code, value.length).octets(value);
  }

  replaceUint32(code: number, value: number): void {
    this.take(code);
    this.put(code, 4).uint32(value);
  }

  /** Puts up to 255 copies of an AS before the path (RFC 4271 §5.1.2). Throws a `ValueError`. */
  prepend(as: number, count: number): void {
    this.take(AttributeCode.AS_PATH);
    const { octets, valueStart, end, length } = this.cursor;
    const joins: boolean =
      length > 0 &&
      octets[valueStart] === AS_SEQUENCE &&
      octets[valueStart + 1] + count <= MAX_SEGMENT;
    const rest: number = joins ? valueStart + 2 : valueStart;
    this.put(AttributeCode.AS_PATH, 2 + count * 4 + end - rest, TRANSITIVE);
    this.out.uint8(AS_SEQUENCE).uint8(count + (joins ? octets[valueStart + 1] : 0));
    for (let copy = 0; copy < count; copy++) this.out.uint32(as);
    this.out.octets(octets, rest, end);
  }

  /** The result, valid until the next `begin`. */
  finish(): Uint8Array {
    return this.out.octets(this.cursor.octets, this.done).view();
  }
}
