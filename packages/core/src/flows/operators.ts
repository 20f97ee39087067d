// Lists of operators and values (RFC 8955 §4.2.1), from and to text.

import { ValueError } from "../errors.js";
import type { OctetWriter } from "../wire/octet-writer.js";
import { toHex } from "../wire/octets.js";
import { type Component, FLOW_LABEL } from "./components.js";
import type { FlowValues } from "./types.js";

export const END_OF_LIST: number = 0x80;
const AND: number = 0x40;
const NOT: number = 0x02;
const MATCH: number = 0x01;
/** By their lt, gt and eq bits. The first and last hold whatever the value. */
const COMPARISONS: readonly string[] = ["false", "eq", "gt", "ge", "lt", "le", "ne", "true"];
const [EQ, GE, LE]: readonly number[] = [1, 3, 5];

/** The low bits of an operator, and its value. */
type Test = readonly [bits: number, value: bigint];

/** The octets of the value that follows an operator. */
export function valueSize(operator: number): number {
  return 1 << ((operator >> 4) & 3);
}

function nameOf({ names }: Component, value: bigint): string | undefined {
  return Object.keys(names).find((name: string): boolean => BigInt(names[name]) === value);
}

function formatNumeric(component: Component, tests: readonly Test[]): number | string {
  const [[bits, value], second] = tests;
  if (!second && bits === EQ) {
    return nameOf(component, value) ?? (value > component.max ? `${value}` : Number(value));
  }
  const isRange: boolean = tests.length === 2 && bits === GE && second[0] === LE;
  if (isRange && value <= second[1]) return `${value}-${second[1]}`;
  return tests.map((test: Test): string => `${COMPARISONS[test[0]]} ${test[1]}`).join(" ");
}

function formatBitmask(component: Component, [bits, value]: Test): string {
  const flags: string[] = [];
  for (let bit = 1n; bit <= value; bit <<= 1n) {
    if (value & bit) flags.push(nameOf(component, bit) ?? `0x${bit.toString(16)}`);
  }
  const all: boolean = (bits & MATCH) !== 0;
  // All of no flags always holds, and any of them never does.
  const text: string = flags.join(all ? "+" : "|") || (all ? "true" : "false");
  return bits & NOT ? `!${text}` : text;
}

/** The readable form of a well-formed list. */
export function readOperators(component: Component, list: Uint8Array): FlowValues {
  const numeric: boolean = component.kind === "numeric";
  const groups: Test[][] = [];
  for (let at = 0; at < list.length; at += 1 + valueSize(list[at])) {
    const value: bigint = BigInt(`0x${toHex(list.subarray(at + 1, at + 1 + valueSize(list[at])))}`);
    if (at === 0 || !(list[at] & AND)) groups.push([]);
    groups[groups.length - 1].push([list[at] & (numeric ? 7 : 3), value]);
  }
  const alternatives: (number | string)[] = groups.map((tests: Test[]): number | string =>
    numeric
      ? formatNumeric(component, tests)
      : tests.map((test: Test): string => formatBitmask(component, test)).join(" "),
  );
  return alternatives.length === 1 ? alternatives[0] : alternatives;
}

function parseValue({ names, max }: Component, word = ""): bigint {
  if (Object.hasOwn(names, word)) return BigInt(names[word]);
  if (/^(\d+|0x[\da-f]+)$/.test(word) && BigInt(word) <= max) return BigInt(word);
  const choices: string = [...Object.keys(names), `a number from 0 to ${max}`].join(", ");
  throw new ValueError(`${JSON.stringify(word)} is not allowed; use ${choices}`);
}

function parseNumeric(component: Component, words: readonly string[]): Test[] {
  if (words.length === 1 && !COMPARISONS.includes(words[0])) {
    const range: RegExpExecArray | null = /^(\w+)-(\w+)$/.exec(words[0]);
    if (!range) return [[EQ, parseValue(component, words[0])]];
    const low: bigint = parseValue(component, range[1]);
    const high: bigint = parseValue(component, range[2]);
    if (low > high) throw new ValueError(`the range ${words[0]} is empty`);
    return [
      [GE, low],
      [LE, high],
    ];
  }
  const tests: Test[] = [];
  for (let at = 0; at < words.length; at += 2) {
    if (!COMPARISONS.includes(words[at]) || at + 1 === words.length) {
      const forms = "53, 1024-2048, ge 5 le 9, or a list of these";
      throw new ValueError(`${JSON.stringify(words.join(" "))} cannot be read; write ${forms}`);
    }
    tests.push([COMPARISONS.indexOf(words[at]), parseValue(component, words[at + 1])]);
  }
  return tests;
}

function parseBitmask(component: Component, word: string): Test {
  const flags: string = word.replace(/^!/, "");
  const not: number = flags === word ? 0 : NOT;
  if (flags === "true" || flags === "false") return [not | (flags === "true" ? MATCH : 0), 0n];
  const any: boolean = flags.includes("|");
  let value = 0n;
  for (const flag of flags.split(any ? "|" : "+")) value |= parseValue(component, flag);
  return [not | (any ? 0 : MATCH), value];
}

function parseAlternative(component: Component, given: unknown): Test[] {
  if (typeof given !== "string" && typeof given !== "number") {
    throw new ValueError("it must be a number, a text or a list of these");
  }
  const words: string[] = String(given).trim().toLowerCase().split(/\s+/);
  if (component.kind === "numeric") return parseNumeric(component, words);
  return words.map((word: string): Test => parseBitmask(component, word));
}

/** Appends the list for a readable form. Throws a `ValueError`. */
export function writeOperators(out: OctetWriter, component: Component, values: FlowValues): void {
  const groups: Test[][] = [values]
    .flat()
    .map((one: unknown): Test[] => parseAlternative(component, one));
  if (groups.length === 0) throw new ValueError("the list is empty");
  const last: Test | undefined = groups.at(-1)?.at(-1);
  for (const tests of groups) {
    for (const test of tests) {
      const [bits, value] = test;
      const flags: number =
        bits | (test === last ? END_OF_LIST : 0) | (test === tests[0] ? 0 : AND);
      if (component.type === FLOW_LABEL) out.uint8(flags | 0x20).uint32(Number(value));
      else if (value > 0xff) out.uint8(flags | 0x10).uint16(Number(value));
      else out.uint8(flags).uint8(Number(value));
    }
  }
}
