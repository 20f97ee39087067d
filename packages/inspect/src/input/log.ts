// Messages in a router's or a daemon's log. Each starts at a Marker, behind whatever the line starts
// with, and goes on through the lines that start alike until its Length is reached.

import { OctetWriter } from "@polybgp/core";
import {
  fromHex,
  HEADER_LENGTH,
  hasPlainMarker,
  lengthAt,
  MARKER_LENGTH,
} from "@polybgp/core/toolkit";
import { counted } from "../words.js";
import type { Found } from "./found.js";
import { quote } from "./text.js";

/** A word of a line. */
interface Word {
  readonly text: string;
  /** Its digits, if it is octets in hex. */
  readonly hex?: string;
  /** The characters between it and the word before. */
  readonly gap: number;
}

/** A message, or several end to end, of which more may follow. */
interface Open {
  readonly line: number;
  /** The shapes of the words before it. */
  readonly lead: readonly string[];
  /** Whether something follows the hex on its lines, such as a column of text. */
  readonly trailed: boolean;
  readonly out: OctetWriter;
  /** Where the first message that is not yet whole starts. */
  start: number;
  /** What is almost hex, and stood where more of it should have. */
  stray?: string;
}

const WORD: RegExp = /[^\s,;=|"'`()[\]{}<>]+/g;
const MONTH: RegExp = /^\*?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$/i;
/** So many ones start a Marker, though the line may end before the rest. */
const ONES: string = "f".repeat(16);
/** A run of hex that is this long is worth a word when it is skipped. */
const NOTABLE = 4;
const MAX_NOTES = 10;

function hexOf(text: string): string | undefined {
  const bare: string = text.replace(/^0x(?=.$)/i, "0").replace(/^0x/i, "");
  const parted: boolean = /^(..[:-]){3}/.test(bare) && bare.length % 3 !== 1;
  const digits: string = parted ? bare.replace(/(..)[:-]/g, "$1") : bare.replace(/\.$/, "");
  return digits !== "" && digits.length % 2 === 0 && !/[^\da-f]/i.test(digits)
    ? digits.toLowerCase()
    : undefined;
}

function wordsOf(line: string): Word[] {
  let end = 0;
  // A label may end in a colon with no space behind it.
  return [...line.replace(/(?<=[g-z][a-f]{0,8}:)(?=(?:0x)?ff)/gi, " ").matchAll(WORD)].map(
    ({ 0: text, index }: RegExpExecArray): Word => {
      const gap: number = index - end;
      end = index + text.length;
      return { text, hex: hexOf(text), gap };
    },
  );
}

/** What stays the same from line to line, while times, counters and offsets change. */
function shapeOf({ text }: Word): string {
  if (MONTH.test(text)) return "month";
  return text.replace(/[\da-f]+/gi, (run: string): string => (/\d/.test(run) ? "9" : run));
}

/** Where the run of hex that starts at a word ends. A wide gap parts it from a column of text. */
function runEnd(words: readonly Word[], start: number): number {
  let end: number = start;
  while (words[end]?.hex && (end === start || words[end].gap <= 2)) end++;
  return end;
}

function octetsOf(words: readonly Word[]): Uint8Array {
  return fromHex(words.map(({ hex }: Word): string | undefined => hex).join(""));
}

function startsMarker(words: readonly Word[], at: number): boolean {
  let digits = "";
  for (let next: number = at; words[next]?.hex && digits.length < ONES.length; next++) {
    digits += words[next].hex;
  }
  return digits.startsWith(ONES);
}

class LogReader {
  private readonly blocks: Uint8Array[] = [];
  private readonly notes: string[] = [];
  private open?: Open;
  private passed = 0;
  private short = 0;
  private skipped = 0;
  private readonly skippedHex: number[] = [];

  read(text: string, line: number): void {
    const words: Word[] = wordsOf(text);
    let at: number = this.open ? this.continuation(this.open, words) : 0;
    let used: boolean = at > 0;
    for (; at < words.length; at++) {
      if (!startsMarker(words, at)) continue;
      this.close();
      const end: number = runEnd(words, at);
      const lead: Word[] = used ? [] : words.slice(0, at);
      if (this.blocks.length === 0 && runEnd(lead, 0) === at) this.passed += octetsOf(lead).length;
      const trailed: boolean = end < words.length;
      this.open = { line, lead: lead.map(shapeOf), trailed, out: new OctetWriter(), start: 0 };
      this.append(this.open, words, at, end);
      [at, used] = [end - 1, true];
    }
    if (!used && words.length > 0) this.skip(words, line);
  }

  finish(): Found {
    this.close();
    const { blocks, notes, passed, short, skipped, skippedHex } = this;
    if (short > MAX_NOTES) notes.push(`skipped ${short - MAX_NOTES} more that are cut short`);
    const withHex: string = `; ${skippedHex.length} of them with hex but no Marker, from line ${skippedHex[0]} on`;
    if (skipped > 0) {
      notes.push(
        `skipped ${counted(skipped, "line")} of other text${skippedHex.length > 0 ? withHex : ""}`,
      );
    }
    return { blocks, notes, passed };
  }

  /** Takes the words of a line that go on from the open message, and gives where they end. */
  private continuation(open: Open, words: readonly Word[]): number {
    const { lead, trailed, out, start } = open;
    const isBare: boolean =
      runEnd(words, 0) === words.length && lead.some((it: string): boolean => it !== "9");
    let at = 0;
    while (!isBare && at < lead.length && words[at] && shapeOf(words[at]) === lead[at]) at++;
    const end: number = runEnd(words, at);
    const ends: boolean =
      end === words.length || (at === lead.length && (trailed || isNearlyHex(words[end])));
    const startsAnother: boolean =
      out.length - start >= HEADER_LENGTH && hasPlainMarker(octetsOf(words.slice(at, end)), 0);
    if (end === at || !ends || startsAnother) return 0;
    this.append(open, words, at, end);
    return end;
  }

  private append(open: Open, words: readonly Word[], at: number, end: number): void {
    const { out } = open;
    out.octets(octetsOf(words.slice(at, end)));
    for (const octets: Uint8Array = out.view(); out.length - open.start >= HEADER_LENGTH; ) {
      const length: number = lengthAt(octets, open.start);
      if (open.start + length > out.length && hasPlainMarker(octets, open.start)) break;
      const next: Uint8Array = octets.subarray(open.start + length).subarray(0, MARKER_LENGTH);
      // Where a Length leads to no Marker, the message is at fault, and has what the line has.
      const believed: boolean =
        length >= HEADER_LENGTH &&
        hasPlainMarker(octets, open.start) &&
        next.every((octet: number): boolean => octet === 0xff);
      open.start = believed ? open.start + length : out.length;
    }
    if (end < words.length && isNearlyHex(words[end])) open.stray = words[end].text;
    if (open.start === out.length || open.stray) this.close();
  }

  private close(): void {
    if (!this.open) return;
    const { line, out, start, stray } = this.open;
    const rest: Uint8Array = out.view(start);
    this.open = undefined;
    if (start > 0) this.blocks.push(out.view().subarray(0, start));
    if (rest.length === 0) return;
    this.passed += rest.length;
    const due: string =
      rest.length < HEADER_LENGTH ? "" : `, though its Length is ${lengthAt(rest, 0)}`;
    const cause: string = stray ? `; ${quote(stray)} is not pairs of hex digits` : "";
    const has: string = `the text has only ${counted(rest.length, "octet")} of a message`;
    if (++this.short <= MAX_NOTES) this.notes.push(`line ${line}: ${has}${due}${cause}`);
  }

  private skip(words: readonly Word[], line: number): void {
    const { length } = trailingRun(words);
    this.skipped++;
    if (length >= NOTABLE) this.skippedHex.push(line);
    if (runEnd(words, 0) === words.length) this.passed += length;
  }
}

/** A slip of the hand in hex, as against a word or a column of text. */
function isNearlyHex({ text, gap }: Word): boolean {
  return (
    gap === 1 &&
    /^\w+$/.test(text) &&
    /\d|ff/i.test(text) &&
    text.replace(/[\da-f]/gi, "").length <= 2
  );
}

function trailingRun(words: readonly Word[]): Uint8Array {
  return octetsOf(words.slice(words.findLastIndex(({ hex }: Word): boolean => !hex) + 1));
}

/** The whole messages in the lines of a log, and notes on all that is not. */
export function readLog(text: string): Found {
  const reader: LogReader = new LogReader();
  // IOS breaks a long entry wherever its buffer ends, even within an octet.
  const joined: string = text.replace(
    /\*\*MSG \d+ TRUNCATED\*\*\s+\*\*MSG \d+ CONTINUATION #\d+\*\*/g,
    "",
  );
  for (const [index, line] of joined.split("\n").entries()) {
    if (!/^\s*(#|\/\/)/.test(line)) reader.read(line, index + 1);
  }
  return reader.finish();
}

/** The hex that a line ends with, behind its last other word or closing bracket. */
export function readLineEnd(line: string): Uint8Array {
  return trailingRun(
    wordsOf(line.slice(Math.max(line.lastIndexOf(")"), line.lastIndexOf("]")) + 1)),
  );
}
