// Dumps whose lines start with an offset: xxd, hexdump -C, od, tcpdump -x and Wireshark's.

import { OctetWriter, ValueError } from "@polybgp/core";
import { fromHex } from "@polybgp/core/toolkit";
import { quote } from "./text.js";

/** The most octets that the `*` lines of one dump may stand for. */
const MAX_REPEATED: number = 1 << 20;
/** xxd's widest line. No wider one has a text column. */
const MAX_COLUMNS: number = 256;

const LINE: RegExp = /^(\s*)(?:0x)?([\da-f]{4,16})(?::?(\s+[\da-f]{2}.*)|\s*)$/is;
const FIRST_LINE: RegExp =
  /^\s*(?:0x)?(?:0{4,16}:?\s+|[\da-f]{4,16}:\s+|0[\da-f]{3,15}\s{2,}(?=\S\S\s))[\da-f]{2}/i;
/** A line of Wireshark's details, such as `0000 00.. = Differentiated Services Codepoint`. */
const BIT_FIELD: RegExp = /^\s*(?:[01.]{4} ){1,16}= /;
const PLAIN_LINE: RegExp = /^\s*(?:0x|\\x)?[\da-f]{2}[\da-fx\\\s:,]*$/i;

/** What a dump's own lines do not tell about it. */
export interface DumpStyle {
  /** Each word has its octets in reverse, as hexdump, od -x and xxd -e print them on a PC. */
  readonly swapped?: boolean;
  /** Of offsets with seven digits: od counts in octal, and hexdump in hex. Default: either. */
  readonly radix?: 8 | 16;
}

/** Whether the first line of hex starts with an offset. */
export function isDump(lines: readonly string[]): boolean {
  for (const line of lines) {
    if (FIRST_LINE.test(line)) return true;
    if (PLAIN_LINE.test(line)) return false;
  }
  return false;
}

/** The text column can look like hex, so it is told by spelling the octets before it. */
function spells(rest: string, octets: Uint8Array): boolean {
  if (octets.length > MAX_COLUMNS || rest.length > 4 * MAX_COLUMNS) return false;
  const visible = (text: string): string => text.replace(/[^!-~]|[.|<>]/g, "");
  const expected: string = visible(String.fromCharCode(...octets));
  return expected !== "" && visible(rest) === expected;
}

function readRow(text: string, line: number, swapped: boolean): Uint8Array {
  const row: OctetWriter = new OctetWriter();
  for (const { 1: gap, 2: word, index } of text.trimEnd().matchAll(/(\s+)(\S+)/g)) {
    const isHex: boolean = word.length % 2 === 0 && !/[^\da-f]/i.test(word);
    if (row.length > 0) {
      // hexdump -x sets its words far apart, and xxd -e pads its last one on the left.
      if (gap.length > 1 && (!isHex || (gap.length > 2 && !swapped))) break;
      if (spells(text.slice(index), row.view()) || /^[.|·]/.test(word)) break;
    }
    if (!isHex) throw new ValueError(`line ${line}: ${quote(word)} is not pairs of hex digits`);
    row.octets(swapped ? fromHex(word).reverse() : fromHex(word));
  }
  return row.take();
}

/** Gathers rows into blocks, and holds each row's offset against what came before it. */
class Blocks {
  private readonly done: Uint8Array[] = [];
  private readonly block: OctetWriter = new OctetWriter();
  private indent: string | undefined;
  private base = 0;
  private last: Uint8Array = new Uint8Array(0);
  private repeated = 0;
  /** The line before was `*`: the last row again, up to the next offset. */
  repeating = false;
  private readonly style: DumpStyle;

  constructor(style: DumpStyle) {
    this.style = style;
  }

  add(indent: string, offsetText: string, row: Uint8Array, line: number): void {
    // od counts in octal, with seven digits.
    const offset: number = Number.parseInt(
      offsetText,
      offsetText.length === 7 ? this.radix(offsetText) : 16,
    );
    // Wireshark indents the other direction of a stream, which has offsets of its own.
    if (offset === 0 || (indent !== this.indent && offset !== this.next)) {
      this.flush();
      this.base = offset;
    }
    if (this.repeating) this.repeatUpTo(offset, line);
    // The last word of a swapped dump is filled with zeros, which its closing offset leaves out.
    const filled: number = this.style.swapped && row.length === 0 ? this.next - offset : 0;
    if (filled > 0 && filled < Math.min(8, this.last.length)) this.block.length -= filled;
    if (offset !== this.next) {
      const expected: string = this.next.toString(16).padStart(offsetText.length, "0");
      throw new ValueError(
        `line ${line}: the offset is ${offsetText}, but the lines before it end at ${expected}`,
      );
    }
    this.block.octets(row);
    this.indent = indent;
    this.last = row;
  }

  take(): Uint8Array[] {
    this.flush();
    return this.done;
  }

  private get next(): number {
    return this.base + this.block.length;
  }

  private radix(offsetText: string): number {
    return this.style.radix ?? (Number.parseInt(offsetText, 16) === this.next ? 16 : 8);
  }

  private repeatUpTo(offset: number, line: number): void {
    this.repeating = false;
    this.repeated += Math.max(0, offset - this.next);
    if (this.repeated > MAX_REPEATED) {
      throw new ValueError(`line ${line}: "*" stands for more than 1 MiB; dump with -v`);
    }
    while (this.last.length > 0 && this.next < offset) this.block.octets(this.last);
  }

  private flush(): void {
    if (this.block.length > 0) this.done.push(this.block.take());
  }
}

/** The blocks of a dump: a new one starts where the offsets do. Headings are passed over. */
export function readDump(lines: readonly string[], style: DumpStyle = {}): Uint8Array[] {
  const blocks: Blocks = new Blocks(style);
  for (const [index, line] of lines.entries()) {
    if (BIT_FIELD.test(line)) continue;
    const parts: RegExpExecArray | null = LINE.exec(line);
    if (parts) {
      const row: Uint8Array = readRow(parts[3] ?? "", index + 1, style.swapped ?? false);
      blocks.add(parts[1], parts[2], row, index + 1);
    } else if (line.trim() === "*") blocks.repeating = true;
    else if (PLAIN_LINE.test(line)) {
      throw new ValueError(`line ${index + 1} has no offset, though the lines before it have`);
    }
  }
  return blocks.take();
}
