// A message as lines of offset, octets and meaning.

import type { Field, FieldRole } from "@polybgp/core";
import { paint, type Style } from "@polybgp/daemon/text/style";
import { type DecodedMessage, describeReaction, type FieldRow, fieldRows } from "@polybgp/inspect";
import { pageWidth, paragraph, wrap } from "./layout.js";

const OCTETS_PER_LINE: number = 8;
const OFFSET_WIDTH: number = 5;
const OCTETS_WIDTH: number = OCTETS_PER_LINE * 3 - 1;
const MEANING_AT: number = OFFSET_WIDTH + OCTETS_WIDTH + 4;
/** The most that is shown of octets that could not be read. JSON has them all. */
const MOST_UNREAD: number = 256;

const ROLE_STYLES: Readonly<Partial<Record<FieldRole, Style>>> = {
  marker: "dim",
  as: "magenta",
  "as-path": "magenta",
  identifier: "blue",
  "next-hop": "blue",
  prefix: "green",
  withdrawal: "yellow",
  "error-code": "yellow",
  communities: "cyan",
  metric: "cyan",
};

/** The colour of a role, which is the same in every version. */
export function styleOfRole(role: FieldRole | undefined): Style | undefined {
  return role && ROLE_STYLES[role];
}

/** Hex in pairs, or as `ff × 16` for a long run of one octet. */
export function spaced(hex: string): string {
  const repeats: boolean = hex.length > OCTETS_PER_LINE * 2 && /^(..)\1+$/.test(hex);
  return repeats ? `${hex.slice(0, 2)} × ${hex.length / 2}` : hex.replace(/..(?!$)/g, "$& ");
}

function meaningLines({ name, depth, value, isGroup }: FieldRow, style?: Style): string[] {
  const indent: string = "  ".repeat(depth);
  const text: string = value === "" ? name : `${name}: ${value}`;
  const [first = "", ...rest]: string[] = wrap(text, pageWidth() - MEANING_AT - indent.length - 2);
  const split: number = name.length + 1;
  return [
    indent +
      paint(isGroup ? "bold" : undefined, first.slice(0, split)) +
      paint(style, first.slice(split)),
    ...rest.map((line: string): string => `${indent}  ${paint(style, line)}`),
  ];
}

function rowLines(row: FieldRow, message: string, faultAt: number | undefined): string[] {
  const { offset, length, isGroup, role } = row;
  const hex: string = message.slice(offset * 2, (offset + length) * 2);
  const atFault: boolean =
    !isGroup && faultAt !== undefined && faultAt >= offset && faultAt < offset + length;
  const style: Style | undefined = atFault ? "red" : styleOfRole(role);
  const octets: string[] = isGroup ? [] : wrap(spaced(hex), OCTETS_WIDTH);
  // An opaque value would only repeat its octets.
  const opaque: boolean = isGroup
    ? row.value.length > OCTETS_PER_LINE && hex.endsWith(row.value)
    : length > 1 && row.value === hex;
  const meanings: string[] = meaningLines(opaque ? { ...row, value: "" } : row, style);
  return Array.from(
    { length: Math.max(octets.length, meanings.length) },
    (_: unknown, at: number): string => {
      const place: string = at > 0 || isGroup ? "" : `${atFault ? ">" : ""}${offset}`;
      return [
        paint(atFault ? "red" : "dim", place.padStart(OFFSET_WIDTH)),
        paint(style, (octets[at] ?? "").padEnd(OCTETS_WIDTH)),
        meanings[at] ?? "",
      ]
        .join("  ")
        .trimEnd();
    },
  );
}

/** The octets from `offset` on, which belong to no field. */
export function unreadLines(hex: string, offset: number, faultAt?: number): string[] {
  const left: number = hex.length / 2 - offset;
  if (left <= 0) return [];
  const length: number = Math.min(left, MOST_UNREAD);
  const name: string = length < left ? `(not read; the first ${length} of ${left})` : "(not read)";
  return rowLines({ name, depth: 0, offset, length, value: "", isGroup: false }, hex, faultAt);
}

/** What is wrong with a message, and what would come of it. */
export function problemLines(message: DecodedMessage): string[] {
  const { problem } = message;
  if (!problem) return [];
  return [
    ...paragraph("  ", `Error at octet ${problem.offset}: ${problem.cause}.`, "red"),
    ...paragraph("  ", describeReaction(message) ?? ""),
  ];
}

/** A prefix takes one line, though it has a length and an address. */
function folded(field: Field): Field {
  const isPrefix: boolean = /^[\da-f:.]+\/\d+$/.test(field.value ?? "") && field.length <= 17;
  const hasRole: boolean = field.role === "prefix" || field.role === "withdrawal";
  return { ...field, children: isPrefix && hasRole ? [] : field.children?.map(folded) };
}

/** Every octet of a message, field by field. */
export function listingLines({ fields, hex, problem }: DecodedMessage): string[] {
  const rows: FieldRow[] = fieldRows(fields.map(folded));
  const last: FieldRow | undefined = rows.at(-1);
  return [
    ...rows.flatMap((row: FieldRow): string[] => rowLines(row, hex, problem?.offset)),
    ...unreadLines(hex, last ? last.offset + last.length : 0, problem?.offset),
  ];
}
