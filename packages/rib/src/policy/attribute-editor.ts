import type { OctetWriter } from "@polybgp/core";
import {
  AS_SEQUENCE,
  AttributeCode,
  AttributeCursor,
  attributeType,
  confedEnd,
  MAX_SEGMENT,
  TRANSITIVE,
  uint32At,
  writeAttributeHeader,
} from "@polybgp/core/toolkit";
import { Scratch } from "./scratch.js";

/** Copies canonical attributes with changes, which must come in ascending order of code. */
export class AttributeEditor {
  /** Stands on the attribute that `take` found. */
  readonly cursor: AttributeCursor = new AttributeCursor();
  private readonly scratch: Scratch = new Scratch();
  private readonly out: OctetWriter = this.scratch.out;
  /** How much of the original is dealt with. */
  private done = 0;

  begin(octets: Uint8Array): void {
    this.cursor.over(octets);
    this.scratch.reset();
    this.done = 0;
  }

  /** Copies all that precedes an attribute and leaves it out. False if the original has none. */
  take(code: number): boolean {
    const { cursor } = this;
    const { octets } = cursor;
    let end: number = this.done;
    cursor.over(octets, end);
    while (cursor.next() && cursor.code < code) end = cursor.end;
    if (end > this.done) this.out.octets(octets, this.done, end);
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

  /**
   * Puts copies of an AS, or of the path's first, before the path (RFC 4271 §5.1.2). A
   * confederation's segments stay in front. Throws a `ValueError`.
   */
  prepend(as: number | "first", count: number): void {
    this.take(AttributeCode.AS_PATH);
    const { octets, valueStart, end } = this.cursor;
    const start: number = confedEnd(octets, valueStart, end);
    const inSequence: boolean = start < end && octets[start] === AS_SEQUENCE;
    const copies: number = as === "first" && !inSequence ? 0 : count;
    const joins: boolean = inSequence && octets[start + 1] + copies <= MAX_SEGMENT;
    const rest: number = joins ? start + 2 : start;
    const added: number = Math.ceil(copies / MAX_SEGMENT) * 2 + copies * 4;
    const kept: number = copies > 0 ? rest : start;
    const out: OctetWriter = this.put(
      AttributeCode.AS_PATH,
      start - valueStart + added + end - kept,
      TRANSITIVE,
    );
    if (start > valueStart) out.octets(octets, valueStart, start);
    const repeated: number = as === "first" ? uint32At(octets, start + 2) : as;
    for (let left: number = copies; left > 0; left -= MAX_SEGMENT) {
      const length: number = Math.min(left, MAX_SEGMENT);
      out.uint8(AS_SEQUENCE).uint8(length + (joins ? octets[start + 1] : 0));
      for (let copy = 0; copy < length; copy++) out.uint32(repeated);
    }
    out.octets(octets, kept, end);
  }

  /** The result, valid until the next `begin`. */
  finish(): Uint8Array {
    this.out.octets(this.cursor.octets, this.done);
    return this.scratch.view();
  }
}
