// Which octets belong to the field that is pointed at, and which to its counterparts.

import type { Field } from "@polybgp/core";
import { type FieldRow, fieldRows, fieldsWithRole } from "@polybgp/inspect";

/** A stretch of a message. */
export type Span = Pick<Field, "name" | "offset" | "length">;

/** What is marked in one message. */
export interface Marks {
  /** `pointed` in the message that is pointed at, and `counterpart` in the others. */
  readonly kind: "pointed" | "counterpart";
  readonly spans: readonly Span[];
}

/** Told of the field that is pointed at, and of nothing when it is left. */
export type Point = (row: FieldRow | undefined) => void;

/** Whether a span has the octet at an offset. */
export function covers({ offset, length }: Span, at: number): boolean {
  return at >= offset && at < offset + length;
}

/** Whether the inner span lies wholly within the outer. */
export function encloses(outer: Span, inner: Span): boolean {
  return covers(outer, inner.offset) && inner.offset + inner.length <= outer.offset + outer.length;
}

// The texts differ in small ways: "Total Path Attribute(s) Length", "(Attribute) Value".
function plainName({ name }: Span): string {
  return name.replace(/s\b|^Attribute /g, "");
}

/** The fields of another message that say what `row` says in its own. */
export function counterpartsOf(
  row: FieldRow,
  own: readonly Field[],
  other: readonly Field[],
): Span[] {
  const namesakes: FieldRow[] = fieldRows(other).filter(
    (found: FieldRow): boolean => found.role === row.role && plainName(found) === plainName(row),
  );
  if (!row.role) return namesakes;
  const isWhole: boolean = fieldsWithRole(own, row.role).some((field: Field): boolean =>
    encloses(row, field),
  );
  if (isWhole || namesakes.length === 0) return fieldsWithRole(other, row.role);
  const equals: FieldRow[] = namesakes.filter(
    ({ value }: FieldRow): boolean => value === row.value,
  );
  return equals.length > 0 ? equals : namesakes;
}

/** Where the marks are, such as `AS_PATH, octets 25–31`. */
export function describeMarks({ spans }: Marks): string {
  if (spans.length === 0) return "No counterpart";
  const names: string = [...new Set(spans.map(({ name }: Span): string => name))].join(", ");
  const ranges: [first: number, last: number][] = [];
  for (const { offset, length } of spans.filter((span: Span): boolean => span.length > 0)) {
    const before: [number, number] | undefined = ranges.at(-1);
    if (before?.[1] === offset - 1) before[1] += length;
    else ranges.push([offset, offset + length - 1]);
  }
  if (ranges.length === 0) return `${names}, empty`;
  const places: string = ranges
    .map((range: number[]): string => [...new Set(range)].join("–"))
    .join(", ");
  return `${names}, ${/\D/.test(places) ? "octets" : "octet"} ${places}`;
}
