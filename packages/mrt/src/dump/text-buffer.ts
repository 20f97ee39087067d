/** The length at which a buffer is full. */
const PIECE_LENGTH: number = 256 * 1024;
/** No line is longer: a route's attributes have 65,535 octets, and none prints as more than four. */
const MAX_LINE: number = 4 * 0x10000 + 1024;

const ZERO: number = 0x30;
const DOT: number = 0x2e;

/** ASCII text, written straight into octets: strings would take three times as long. */
export class TextBuffer {
  length = 0;
  private readonly octets: Uint8Array = new Uint8Array(PIECE_LENGTH + MAX_LINE);

  /** Whether it must be taken before another line is written. */
  get isFull(): boolean {
    return this.length >= PIECE_LENGTH;
  }

  char(code: number): this {
    this.octets[this.length++] = code;
    return this;
  }

  text(text: string): this {
    const { octets, length } = this;
    for (let at = 0; at < text.length; at++) octets[length + at] = text.charCodeAt(at);
    this.length += text.length;
    return this;
  }

  /** An unsigned 32-bit number, with leading zeros up to `width`. */
  decimal(value: number, width = 1): this {
    const { octets, length: start } = this;
    let end: number = start + 1;
    for (let limit = 10; value >= limit || end - start < width; limit *= 10) end++;
    this.length = end;
    for (let rest: number = value >>> 0; end > start; ) {
      const tens: number = (rest / 10) >>> 0;
      octets[--end] = ZERO + (rest - tens * 10);
      rest = tens;
    }
    return this;
  }

  /** The four octets at `offset`, in dotted form. */
  dotted(source: Uint8Array, offset: number): this {
    const { octets } = this;
    let end: number = this.length;
    for (let at: number = offset; at < offset + 4; at++) {
      const value: number = source[at];
      if (value >= 100) octets[end++] = ZERO + ((value / 100) | 0);
      if (value >= 10) octets[end++] = ZERO + (((value / 10) | 0) % 10);
      octets[end++] = ZERO + (value % 10);
      octets[end++] = DOT;
    }
    this.length = end - 1;
    return this;
  }

  /** Once more, what was written between two lengths. */
  repeat(start: number, end: number): this {
    this.octets.copyWithin(this.length, start, end);
    this.length += end - start;
    return this;
  }

  /** A copy of the text. The buffer is empty afterwards. */
  take(): Uint8Array {
    const copy: Uint8Array = this.octets.slice(0, this.length);
    this.length = 0;
    return copy;
  }
}
