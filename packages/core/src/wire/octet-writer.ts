import { ValueError } from "../errors.js";

// Below this size a loop beats making a view for `set`.
const SHORT_COPY: number = 48;

/** Throws a `ValueError` unless the value is a whole number from 0 to `max`. */
export function checkRange(what: string, value: number, max: number): void {
  if (!Number.isInteger(value) || value < 0 || value > max) {
    throw new ValueError(`${what} is ${value}; it must be a whole number from 0 to ${max}`);
  }
}

/** A growing run of octets, written in network order. */
export class OctetWriter {
  /** How much has been written. Lower it to take octets back. */
  length = 0;
  private buffer: Uint8Array;

  constructor(capacity = 64) {
    this.buffer = new Uint8Array(capacity);
  }

  uint8(value: number): this {
    const at: number = this.extend(1);
    this.buffer[at] = value;
    return this;
  }

  uint16(value: number): this {
    this.setUint16(this.extend(2), value);
    return this;
  }

  uint32(value: number): this {
    const at: number = this.extend(4);
    this.setUint16(at, value >>> 16);
    this.setUint16(at + 2, value);
    return this;
  }

  /** Like `uint8`, for a value that a caller supplied. */
  checked8(what: string, value: number): this {
    checkRange(what, value, 0xff);
    return this.uint8(value);
  }

  checked16(what: string, value: number): this {
    checkRange(what, value, 0xffff);
    return this.uint16(value);
  }

  checked32(what: string, value: number): this {
    checkRange(what, value, 0xffffffff);
    return this.uint32(value);
  }

  octets(source: Uint8Array, start = 0, end: number = source.length): this {
    let at: number = this.extend(end - start);
    const buffer: Uint8Array = this.buffer;
    if (end - start === source.length && end > 12) buffer.set(source, at);
    else if (end - start > SHORT_COPY) buffer.set(source.subarray(start, end), at);
    else for (let from: number = start; from < end; from++) buffer[at++] = source[from];
    return this;
  }

  /** Fills in an octet that was written earlier. */
  setUint8(offset: number, value: number): void {
    this.buffer[offset] = value;
  }

  setUint16(offset: number, value: number): void {
    this.buffer[offset] = value >>> 8;
    this.buffer[offset + 1] = value;
  }

  /** Empties the writer and keeps its memory. */
  reset(): this {
    this.length = 0;
    return this;
  }

  /** What has been written from `start` on, valid until the next write. */
  view(start = 0): Uint8Array {
    return this.buffer.subarray(start, this.length);
  }

  /** A copy of what has been written. The writer is empty afterwards. */
  take(): Uint8Array {
    const copy: Uint8Array = this.buffer.slice(0, this.length);
    this.length = 0;
    return copy;
  }

  private extend(count: number): number {
    const at: number = this.length;
    this.length += count;
    if (this.length > this.buffer.length) this.grow();
    return at;
  }

  private grow(): void {
    const larger: Uint8Array = new Uint8Array(Math.max(this.length, this.buffer.length * 2));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
