// The formats of a set's file: one item a line, and what bgpq4 writes for routers and as JSON.

import { ValueError } from "@polybgp/core";
import { eachLine, type Format, lineCounter, plainItem, refusal, type Sink } from "./items.js";

const CUT_SHORT = "the list does not end; the file may have been cut short";
const PERMIT_AFTER_DENY =
  "a set cannot leave out what an earlier line denies; put the denied items in a set of their own";

function readLines(text: string, sink: Sink): void {
  eachLine(text, (line: string, number: number): void => {
    const item: string = line
      .replace(/[#;].*|^(?:!|\/\/).*/, "")
      .trim()
      .replace(/,$/, "")
      .replace(/^"(.*)"$/, "$1");
    if (item !== "") sink((): string => plainItem(item), number);
  });
}

/** One entry of bgpq4's JSON. */
interface JsonRange {
  readonly prefix?: unknown;
  readonly exact?: boolean;
  readonly "greater-equal"?: number;
  readonly "less-equal"?: number;
}

function jsonItem(json: string): string {
  let value: JsonRange | string | number;
  try {
    value = JSON.parse(json);
  } catch {
    throw new ValueError("this item is not valid JSON");
  }
  if (typeof value !== "object") return plainItem(`${value}`);
  const { prefix, exact, "greater-equal": least, "less-equal": most, ...others } = value;
  const isRange: boolean = least !== undefined || most !== undefined;
  if (typeof prefix !== "string" || Object.keys(others).length > 0 || exact === isRange) {
    throw new ValueError(
      'an item must have "prefix", and be "exact" or have "less-equal" or "greater-equal"',
    );
  }
  return `${prefix}${least === undefined ? "" : ` ge ${least}`}${most === undefined ? "" : ` le ${most}`}`;
}

/** Item by item, since the whole of a long list would take many times its size. */
function readJson(text: string, sink: Sink): void {
  const lineAt: (offset: number) => number = lineCounter(text);
  let at = 0;
  const take = (token: RegExp): RegExpExecArray | null => {
    token.lastIndex = at;
    const found: RegExpExecArray | null = token.exec(text);
    if (found) at = token.lastIndex;
    return found;
  };
  const isBare: boolean = take(/\s*\[\s*/y) !== null;
  const item: RegExp = /(\{[^{}]*\}|"[^"\n]*"|\d+)\s*(?:,\s*|(?=\]))/y;
  const opening: RegExp = /\s*(?:\}?\s*\{|,)\s*"[^"\n]*"\s*:\s*\[\s*/y;
  let isClosed = false;
  while (isBare ? !isClosed : take(opening)) {
    for (let found = take(item); found; found = take(item)) {
      const [, json] = found;
      sink((): string => jsonItem(json), lineAt(found.index));
    }
    isClosed = take(/\]/y) !== null;
    if (!isClosed) break;
  }
  if (isClosed && take(isBare ? /\s*$/y : /\s*\}\s*$/y)) return;
  const message: string = text.includes("]", at)
    ? "this is not the JSON that bgpq4 writes"
    : CUT_SHORT;
  sink(refusal(message), lineAt(at));
}

/** IOS, IOS XR, and those that follow them, as FRR and EOS do. */
function readCisco(text: string, sink: Sink): void {
  const heading: RegExp = /^(?:ip(?:v6)? (?:prefix-list|as-path access-list)|prefix-set) (\S+) ?/;
  const denying: Set<string> = new Set();
  let list = "";
  let open: number | undefined;
  eachLine(text, (written: string, number: number): void => {
    const line: string = written.replace(/\s+/g, " ");
    const [start = "", name] = heading.exec(line) ?? [];
    if (name) list = start.trim();
    if (start.startsWith("prefix-set")) open = number;
    if (line === "end-set") open = undefined;
    const rest: string = line.slice(start.length).replace(/^(?:seq )?\d+ (?=permit|deny)/, "");
    if (/^(?:$|[!#]|no |description |end(?:-set)?$|exit$)/.test(rest)) return;
    if (rest.startsWith("deny ")) denying.add(list);
    else if (denying.has(list)) sink(refusal(PERMIT_AFTER_DENY), number);
    else if (rest.startsWith("permit ")) sink((): string => plainItem(rest.slice(7)), number);
    else if (open) sink((): string => plainItem(rest.replace(/,$/, "")), number);
    else sink(refusal("this is no line of a prefix list"), number);
  });
  if (open) sink(refusal(CUT_SHORT), open);
}

/** The text with its comments blanked out, and every offset as it was. */
function withoutComments(text: string): string {
  return text.replace(/#.*|\/\*[\s\S]*?(?:\*\/|$)/g, (comment: string): string =>
    comment.replace(/./g, " "),
  );
}

function birdItem(item: string): string {
  if (!item.startsWith("(")) return plainItem(item.replace(/^(\d+)\s*\.\.\s*(\d+)$/, "$1-$2"));
  return item
    .replace(/[()\s]/g, "")
    .replaceAll(",", ":")
    .replaceAll("..", "-");
}

function readBird(written: string, sink: Sink): void {
  const text: string = withoutComments(written);
  const lineAt: (offset: number) => number = lineCounter(text);
  const tokens: RegExp =
    /(?:define\s+)?[\w-]+\s*=\s*\[|\]\s*;?|\([^()]*\)|[^\s,[\]{][^\n,[\]{]*(?:\{[^{}]*\})?|[[{]/g;
  let isOpen = false;
  for (const { 0: token, index } of text.matchAll(tokens)) {
    if (/=\s*\[$|^\]/.test(token)) isOpen = token.endsWith("[");
    else if (isOpen) sink((): string => birdItem(token.trim()), lineAt(index));
    else sink(refusal("this stands outside the brackets of a set"), lineAt(index));
  }
  if (isOpen) sink(refusal(CUT_SHORT), lineAt(text.trimEnd().length));
}

/** Both of its forms: blocks in braces, and `set` commands. */
function readJuniper(written: string, sink: Sink): void {
  const text: string = withoutComments(written);
  const lineAt: (offset: number) => number = lineCounter(text);
  const lead: RegExp =
    /^(?:set policy-options (?:(?:prefix|route-filter)-list \S+|policy-statement .*? from) )?(?:route-filter )?/;
  let depth = 0;
  let hasRejected = false;
  for (const { 0: token, index } of text.matchAll(/[^\s;{}][^\n;{}]*\{?|[{}]/g)) {
    const statement: string = token.trim().replace(/\s+/g, " ");
    const item: string = statement.replace(lead, "").replace(/ accept$/, "");
    if (statement.startsWith("inactive:") && statement.endsWith("{")) {
      sink(refusal("remove this inactive block, whose items would be read"), lineAt(index));
    }
    if (/[{}]$/.test(statement)) depth += statement === "}" ? -1 : 1;
    else if (
      /^(?:replace:$|inactive:|delete |(?:set .* )?then |accept$|reject$|(?:prefix|route-filter)-list \S+$)/.test(
        item,
      )
    )
      continue;
    else if (item.endsWith(" reject")) hasRejected = true;
    else
      sink(hasRejected ? refusal(PERMIT_AFTER_DENY) : (): string => plainItem(item), lineAt(index));
  }
  if (depth !== 0) sink(refusal(CUT_SHORT), lineAt(text.trimEnd().length));
}

/** Each format, by how its first line that is no comment starts. */
const FORMATS: readonly (readonly [RegExp, Format])[] = [
  [/^(?:\{|\[\s*(?:$|[\]{"]|\d+\s*[,\]]))/, readJson],
  [/^(?:no )?(?:ip(?:v6)? (?:prefix-list|as-path)|prefix-set) /, readCisco],
  [/^(?:define\s+)?[\w-]+\s*=/, readBird],
  [
    /^(?:(?:set |delete )?policy-options|replace:|prefix-list |route-filter|policy-statement |\/\*)/,
    readJuniper,
  ],
];

/** Gives each item of a text to a sink, in whichever format the text is. */
export function readItems(text: string, sink: Sink): void {
  const first: string =
    /^[ \t]*([^\s#;!].{0,200})/m.exec(withoutComments(text.slice(0, 1 << 16)))?.[1].trim() ?? "";
  const [, format = readLines] =
    FORMATS.find(([start]: readonly [RegExp, Format]): boolean => start.test(first)) ?? [];
  format(text, sink);
}
