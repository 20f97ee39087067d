import { concat, NO_OCTETS } from "../wire/octets.js";
import type { Dialect } from "./dialect.js";

/** Cuts a stream into messages. Only a message that spans two reads is copied. */
export class Framer {
  private readonly dialect: Dialect;
  private input: Uint8Array = NO_OCTETS;
  private offset = 0;
  /** The start of a message from earlier reads: room for its header, or for all of it. */
  private partial: Uint8Array | undefined;
  private filled = 0;

  constructor(dialect: Dialect) {
    this.dialect = dialect;
  }

  /** Takes the next read. Call `next` until it gives nothing before the next one. */
  push(octets: Uint8Array): void {
    // A plain view, since Node's subclass of Uint8Array is slow to cut.
    this.input = new Uint8Array(octets.buffer, octets.byteOffset, octets.length);
    this.offset = 0;
  }

  /** The next whole message, if there is one. Throws a `MessageError` for a bad header. */
  next(): Uint8Array | undefined {
    const { dialect, input, offset } = this;
    const left: number = input.length - offset;
    if (left === 0) {
      this.input = NO_OCTETS;
      this.offset = 0;
      return undefined;
    }
    if (!this.partial && left >= dialect.headerLength) {
      const length: number = dialect.measure(input, offset);
      if (length <= left) {
        this.offset += length;
        return input.subarray(offset, this.offset);
      }
    }
    return this.assemble() ?? this.next();
  }

  private assemble(): Uint8Array | undefined {
    const { headerLength } = this.dialect;
    const partial: Uint8Array = this.partial ?? new Uint8Array(headerLength);
    const count: number = Math.min(partial.length - this.filled, this.input.length - this.offset);
    partial.set(this.input.subarray(this.offset, this.offset + count), this.filled);
    this.offset += count;
    this.filled += count;
    this.partial = partial;
    if (this.filled < partial.length) return undefined;
    const length: number =
      partial.length === headerLength ? this.dialect.measure(partial, 0) : partial.length;
    if (length > partial.length) {
      this.partial = concat(partial, new Uint8Array(length - headerLength));
      return undefined;
    }
    this.partial = undefined;
    this.filled = 0;
    return partial;
  }
}
