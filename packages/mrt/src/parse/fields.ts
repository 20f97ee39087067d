import type { Family } from "@polybgp/core";
import { formatAddress, formatIpv4, uint16At, uint32At } from "@polybgp/core/toolkit";
import { malformed } from "../errors.js";

/** Reads the fields of a record in turn. Running past its end throws an `MrtError`. */
export class Fields {
  readonly source: Uint8Array;
  at: number;
  readonly end: number;

  constructor(source: Uint8Array, start: number = 0, end: number = source.length) {
    this.source = source;
    this.at = start;
    this.end = end;
  }

  /** Passes over a field, and gives its offset. */
  skip(name: string, length: number): number {
    const { at, end } = this;
    if (at + length > end) {
      throw malformed(`${name} needs ${length} octets, and ${end - at} are left`);
    }
    this.at += length;
    return at;
  }

  uint8(name: string): number {
    return this.source[this.skip(name, 1)];
  }

  uint16(name: string): number {
    return uint16At(this.source, this.skip(name, 2));
  }

  uint32(name: string): number {
    return uint32At(this.source, this.skip(name, 4));
  }

  as(name: string, width: 2 | 4): number {
    return width === 4 ? this.uint32(name) : this.uint16(name);
  }

  octets(name: string, length: number): Uint8Array {
    return this.source.subarray(this.skip(name, length), this.at);
  }

  address(name: string, family: Family): string {
    return family === "ipv4" ? formatIpv4(this.uint32(name)) : formatAddress(this.octets(name, 16));
  }

  /** All that is left, which stays unread. */
  rest(): Uint8Array {
    return this.source.subarray(this.at, this.end);
  }
}
