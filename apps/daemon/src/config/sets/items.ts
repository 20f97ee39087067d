// The ways in which lists and other daemons write a range of prefixes, turned into ours.

import { ValueError } from "@polybgp/core";
import { parseIpv4 } from "@polybgp/core/toolkit";

/** Takes one item of a set, from a line. It may throw a `ValueError`. */
export type Sink = (item: () => string, line: number) => void;

/** Reads a text in one format. */
export type Format = (text: string, sink: Sink) => void;

const NETMASK: RegExp =
  /^([\d.]+)(?:\s*\/\s*|\s+(?:(?:net)?mask\s+)?)(\d+\.\d+\.\d+\.\d+)(?![\d./])/i;
const PLAIN: RegExp = /^[\da-f.:]+\/\d+(?: ge \d+)?(?: le \d+)?$/;

/** Each form of bounds, and the lengths that it means for a prefix of a length, out of so many bits. */
type Bounds = (length: number, bits: number, a: number, b: number) => [number, number];
const BOUNDS: readonly (readonly [RegExp, Bounds])[] = [
  [/^(?:exact)?$/, (length: number): [number, number] => [length, length]],
  [/^(?:\^?\+|orlonger)$/, (length: number, bits: number): [number, number] => [length, bits]],
  [/^(?:\^-|longer)$/, (length: number, bits: number): [number, number] => [length + 1, bits]],
  [
    /^(?:le |upto \/)(\d+)$/,
    (length: number, _: number, a: number): [number, number] => [length, a],
  ],
  [/^ge (\d+)$/, (_: number, bits: number, a: number): [number, number] => [a, bits]],
  [/^(?:eq |\^)(\d+)$/, (_: number, __: number, a: number): [number, number] => [a, a]],
  [
    /^le (\d+) ge (\d+)$/,
    (_: number, __: number, a: number, b: number): [number, number] => [b, a],
  ],
  [
    /^(?:ge |\^|\{ ?|prefix-length-range \/)(\d+)(?: le |-\/?| ?, ?)(\d+)(?: ?\})?$/,
    (_: number, __: number, a: number, b: number): [number, number] => [a, b],
  ],
];

function lengthOf(netmask: string): number {
  const hosts: number = ~parseIpv4(netmask);
  if ((hosts & (hosts + 1)) === 0) return Math.clz32(hosts);
  throw new ValueError(`${netmask} is not a netmask`);
}

/** An item as a rule would have it. What is no prefix stays as it is. Throws a `ValueError`. */
export function plainItem(written: string): string {
  if (PLAIN.test(written)) return written;
  const text: string = written.replace(
    NETMASK,
    (_: string, address: string, netmask: string): string => `${address}/${lengthOf(netmask)}`,
  );
  const [, prefix, length, rest] = /^([\da-f.:]+\/(\d+))\s*(.*)$/i.exec(text) ?? [];
  if (!prefix) return text;
  const words: string = rest.toLowerCase().replace(/\s+/g, " ");
  for (const [form, bounds] of BOUNDS) {
    const parts: RegExpExecArray | null = form.exec(words);
    if (!parts) continue;
    const bits: number = prefix.includes(":") ? 128 : 32;
    const [least, most] = bounds(Number(length), bits, Number(parts[1]), Number(parts[2]));
    return words === "" ? prefix : `${prefix} ge ${least} le ${most}`;
  }
  throw new ValueError(`${JSON.stringify(text)} is not a range such as 10.0.0.0/8 ge 16 le 24`);
}

/** Calls a function for each line that is not blank, with its number. */
export function eachLine(text: string, take: (line: string, number: number) => void): void {
  for (let at = 0, number = 1; at < text.length; number++) {
    const next: number = text.indexOf("\n", at);
    const end: number = next < 0 ? text.length : next;
    const line: string = text.slice(at, end).trim();
    if (line !== "") take(line, number);
    at = end + 1;
  }
}

/** Gives the line of each of a series of ascending offsets. */
export function lineCounter(text: string): (offset: number) => number {
  let [line, next] = [1, text.indexOf("\n")];
  return (offset: number): number => {
    for (; next >= 0 && next < offset; next = text.indexOf("\n", next + 1)) line++;
    return line;
  };
}

/** An item that is a fault. */
export function refusal(message: string): () => never {
  return (): never => {
    throw new ValueError(message);
  };
}
