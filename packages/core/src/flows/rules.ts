// A flow specification as octets (RFC 8955 §4): its checks, and its place among others (§5.1).

import { MessageError } from "../errors.js";
import type { Prefix } from "../routes/prefix.js";
import type { OctetWriter } from "../wire/octet-writer.js";
import { toHex, uint16At } from "../wire/octets.js";
import { type Component, componentOf } from "./components.js";
import { END_OF_LIST, valueSize } from "./operators.js";
import { type Pattern, patternSize, readPattern } from "./prefixes.js";
import type { FlowFamily } from "./types.js";

/** Both families of flows, IPv4 first. */
export const FLOW_FAMILIES: readonly FlowFamily[] = ["flow4", "flow6"];

/** From this length on, a rule's length takes two octets. */
const LONG_RULE: number = 0xf0;
export const MAX_RULE: number = 0xfff;

/** One component of a rule, with the octets that follow its type. */
export interface Part {
  readonly component: Component;
  readonly value: Uint8Array;
}

function malformed(flaw: string, offset: number): MessageError {
  return new MessageError("bad-network", `a flow specification ${flaw}`, { offset });
}

function listEnd(
  { key, maxSize }: Component,
  octets: Uint8Array,
  start: number,
  end: number,
): number {
  for (let at: number = start; at < end; ) {
    const operator: number = octets[at];
    const size: number = valueSize(operator);
    if (size > maxSize) throw malformed(`has a value of ${size} octets for ${key}`, at);
    at += 1 + size;
    if (operator & END_OF_LIST) return at;
  }
  return end + 1;
}

/** The components of the rule between two offsets. Throws a `MessageError`. */
export function partsOf(
  family: FlowFamily,
  octets: Uint8Array,
  start = 0,
  end: number = octets.length,
): Part[] {
  if (start === end) throw malformed("is empty", start);
  const parts: Part[] = [];
  for (let at: number = start; at < end; ) {
    const component: Component | undefined = componentOf(family, octets[at]);
    if (!component) throw malformed(`has a component of the unknown type ${octets[at]}`, at);
    if (component.type <= (parts.at(-1)?.component.type ?? 0)) {
      throw malformed(`has ${component.key} twice or out of order`, at);
    }
    const next: number =
      component.kind === "prefix"
        ? at + 1 + (patternSize(family, octets, at + 1) ?? end)
        : listEnd(component, octets, at + 1, end);
    if (next > end) throw malformed(`has a ${component.key} of an impossible length`, at);
    parts.push({ component, value: octets.subarray(at + 1, next) });
    at = next;
  }
  return parts;
}

/** Checks the NLRI between two offsets, and gives a view of each rule. Throws a `MessageError`. */
export function splitFlowRules(
  family: FlowFamily,
  octets: Uint8Array,
  start = 0,
  end: number = octets.length,
): Uint8Array[] {
  const rules: Uint8Array[] = [];
  for (let at: number = start; at < end; ) {
    const isLong: boolean = octets[at] >= LONG_RULE;
    const first: number = at + (isLong ? 2 : 1);
    const next: number = first + (isLong ? uint16At(octets, at) & MAX_RULE : octets[at]);
    if (next > end) throw malformed("runs past the end of its field", at);
    partsOf(family, octets, first, next);
    rules.push(octets.subarray(first, next));
    at = next;
  }
  return rules;
}

/** Appends a rule with its length, as NLRI. */
export function writeFlowRule(out: OctetWriter, rule: Uint8Array): OctetWriter {
  if (rule.length < LONG_RULE) return out.uint8(rule.length).octets(rule);
  return out.uint16(0xf000 | rule.length).octets(rule);
}

/** The destination of a well-formed rule, if it has one that is a plain prefix. */
export function flowDestination(family: FlowFamily, rule: Uint8Array): Prefix | undefined {
  const pattern: Pattern | undefined =
    rule[0] === 1 ? readPattern(family, rule.subarray(1)) : undefined;
  return pattern?.offset === 0 ? pattern : undefined;
}

function bitsOf({ address, offset, length }: Pattern): string {
  let bits = "";
  for (let bit: number = offset; bit < length; bit++) bits += (address[bit >> 3] >> (~bit & 7)) & 1;
  return toHex(Uint8Array.of(offset)) + bits;
}

/**
 * A text that sorts well-formed rules in the order in which routers apply them. Of two rules or
 * components that begin alike the longer comes first, so each ends in a character above all digits.
 */
export function flowOrder(family: FlowFamily, rule: Uint8Array): string {
  let text = "";
  for (const { component, value } of partsOf(family, rule)) {
    const digits: string =
      component.kind === "prefix" ? bitsOf(readPattern(family, value)) : toHex(value);
    text += `${component.type.toString(16)}${digits}~`;
  }
  return `${text}~`;
}
