import type { Family } from "@polybgp/core";
import { addressSize, formatAddress, uint16At, uint32At } from "@polybgp/core/toolkit";
import { malformed } from "../errors.js";

// Record after record names the same few peers, so the text of recent addresses is kept.
const recent: ({ octets: Uint8Array; text: string } | undefined)[] = Array(256).fill(undefined);

function addressText(source: Uint8Array, start: number, end: number): string {
  const slot: number = (source[end - 1] + 31 * source[end - 2]) & 0xff;
  const known: (typeof recent)[number] = recent[slot];
  if (known?.octets.length === end - start) {
    let at: number = start;
    while (at < end && source[at] === known.octets[at - start]) at++;
    if (at === end) return known.text;
  }
  const octets: Uint8Array = source.slice(start, end);
  recent[slot] = { octets, text: formatAddress(octets) };
  return recent[slot].text;
}

/** Reads the fields of a record in turn. Running past its end throws an `MrtError`. */
export class Fields {
  readonly source: Uint8Array;
  at: number;
  readonly end: number;

  constructor(source: Uint8Array, start = 0, end: number = source.length) {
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
    return addressText(this.source, this.skip(name, addressSize(family)), this.at);
  }

  /** All that is left, which stays unread. */
  rest(): Uint8Array {
    return this.source.subarray(this.at, this.end);
  }
}
