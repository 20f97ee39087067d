// A parser needs hundreds of octets for each value, so the limits are first tested on the tokens.

import { CST, Lexer } from "yaml";

/** The most values in a configuration, with each alias counted as what it stands for. */
export const MAX_VALUES = 500_000;
/** The most levels of lists and keys. */
export const MAX_DEPTH = 32;
/** The most faults that are listed. */
export const MAX_FAULTS = 100;
const MAX_LINES = 1_000_000;

/** Something to say about a place in a text. */
export interface Remark {
  readonly offset: number;
  readonly message: string;
}

/** What has been seen of one entry between brackets or braces. */
type Entry = "nothing" | "key" | "colon" | "value";

/** The tokens that the lexer adds, which take no room in the text. */
const MARKERS: readonly string[] = [CST.SCALAR, CST.DOCUMENT, CST.FLOW_END];

/** The remark that a limit has been passed. */
export function pastLimit(offset: number, limit: string): Remark {
  return { offset, message: `the configuration is past the limit of ${limit}` };
}

/** Counts tokens. Each count is at most that of the values, so no file within the limits fails. */
class Tally {
  readonly faults: Remark[] = [];
  /** The entry that is open at each level of brackets and braces. */
  private readonly entries: Entry[] = [];
  private readonly counts: Map<string | null, number> = new Map();
  /** The items of lists and the values of keys. */
  private members = 0;

  /** Takes a token, and tells the limit that it passes, if any. */
  take(type: string | null, offset: number): string | undefined {
    const count: number = (this.counts.get(type) ?? 0) + 1;
    this.counts.set(type, count);
    if (type === "newline" || type === "comment") {
      return count > MAX_LINES ? `${MAX_LINES} lines` : undefined;
    }
    // A key is a scalar too, and has a colon beside it.
    const keys: number = type === "scalar" ? (this.counts.get("map-value-ind") ?? 0) + 1 : 0;
    this.follow(type, offset);
    if (Math.max(count - keys, this.members) > MAX_VALUES) return `${MAX_VALUES} values`;
    if (this.entries.length > MAX_DEPTH) return `${MAX_DEPTH} levels`;
    return this.faults.length >= MAX_FAULTS ? `${MAX_FAULTS} faults` : undefined;
  }

  private follow(type: string | null, offset: number): void {
    const { entries } = this;
    const entry: Entry | undefined = entries.at(-1);
    if (type === "seq-item-ind" || (type === "map-value-ind" && entry !== "key")) this.members++;
    const opens: boolean = type === "flow-seq-start" || type === "flow-map-start";
    if (entry && (opens || type === "scalar" || type === "alias" || type === "map-value-ind")) {
      const isColon: boolean = type === "map-value-ind";
      if (entry === "value" || entry === (isColon ? "colon" : "key")) {
        this.faults.push({ offset, message: "a comma is missing before this" });
      }
      if (entry === "nothing" && !isColon) this.members++;
      entries[entries.length - 1] = isColon ? "colon" : entry === "colon" ? "value" : "key";
    }
    if (opens) entries.push("nothing");
    else if (type === "flow-seq-end" || type === "flow-map-end") entries.pop();
    else if (type === "flow-error-end") entries.length = 0;
    else if (type === "comma" && entry) entries[entries.length - 1] = "nothing";
  }
}

/** Why a text is not worth parsing; nothing if it may be within the limits. */
export function screen(text: string): Remark[] {
  // Most long files have a value to a line, and lines are far quicker to count than tokens.
  let lines = 0;
  for (const { index } of text.matchAll(/^ *(?:-|[\w-]+:)(?: |$)/gm)) {
    if (++lines > MAX_VALUES) return [pastLimit(index, `${MAX_VALUES} values`)];
  }
  const tally: Tally = new Tally();
  let offset = 0;
  let isPlain = false;
  for (const token of new Lexer().lex(text)) {
    const type: string | null = isPlain ? "space" : CST.tokenType(token);
    if (type !== "space") {
      const limit: string | undefined = tally.take(
        type?.endsWith("d-scalar") ? "scalar" : type,
        offset,
      );
      if (limit) return [...tally.faults.slice(0, 3), pastLimit(offset, limit)];
    }
    if (isPlain || !MARKERS.includes(token)) offset += token.length;
    isPlain = !isPlain && token === CST.SCALAR;
  }
  return [];
}
