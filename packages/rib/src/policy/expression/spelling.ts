import { formatAsPath } from "@polybgp/core";
import {
  AS_SEQUENCE,
  MAX_SEGMENT,
  readAsPath,
  readConfedPath,
  uint32At,
} from "@polybgp/core/toolkit";

/** The characters that a path is written in. A symbol is a place here, so a digit is itself. */
export const ALPHABET = "0123456789 ,{}()[]";
/** The symbol that lies before the first character and after the last. */
export const EDGE: number = ALPHABET.length;
/** A bit for each symbol that can part two AS numbers. */
export const SEPARATORS: number = (1 << EDGE) - (1 << 10);

const SPACE = 10;

/** Whether a symbol is a digit. */
export function isDigit(symbol: number): boolean {
  return symbol < 10;
}

/** An AS path as the symbols of its text, without the cost of a string. */
export class Spelling {
  /** They run from `start` to the last place, which holds `EDGE`, as does the one before them. */
  symbols: Uint8Array = new Uint8Array(MAX_SEGMENT * 11 + 1);
  start = 0;

  /** Spells the value of an AS_PATH attribute. */
  of(octets: Uint8Array, start: number, end: number): this {
    const isOneSequence: boolean =
      octets[start] === AS_SEQUENCE && end - start === 2 + octets[start + 1] * 4;
    if (isOneSequence) this.spellSequence(octets, start, end);
    else this.spellAny(octets.subarray(start, end));
    this.symbols[this.start - 1] = EDGE;
    this.symbols[this.symbols.length - 1] = EDGE;
    return this;
  }

  private spellSequence(octets: Uint8Array, start: number, end: number): void {
    const { symbols } = this;
    let first: number = symbols.length - 1;
    for (let at: number = end - 4; at > start; at -= 4) {
      let as: number = uint32At(octets, at);
      do {
        const tens: number = (as / 10) >>> 0;
        symbols[--first] = as - tens * 10;
        as = tens;
      } while (as > 0);
      symbols[--first] = SPACE;
    }
    this.start = first + 1;
  }

  private spellAny(value: Uint8Array): void {
    const text: string =
      value.length > 0 ? formatAsPath(readAsPath(value), readConfedPath(value)) : "";
    if (text.length + 2 > this.symbols.length) this.symbols = new Uint8Array(text.length + 2);
    this.start = this.symbols.length - 1 - text.length;
    for (let at = 0; at < text.length; at++) {
      this.symbols[this.start + at] = ALPHABET.indexOf(text[at]);
    }
  }
}
