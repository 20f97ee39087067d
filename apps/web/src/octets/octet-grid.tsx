import "./octets.css";
import type { FieldRow } from "@polybgp/inspect";
import type { JSX, RefObject } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { counted } from "../words.js";
import { covers, describeMarks, type Marks, type Point, type Span } from "./marks.js";

/** The most octets that are drawn: those of the longest message without RFC 8654. */
export const MOST_DRAWN: number = 4096;
const PER_LINE: number = 8;

interface OctetGridProps {
  readonly hex: string;
  readonly rows: readonly FieldRow[];
  readonly marks?: Marks;
  readonly faultAt?: number;
  readonly onHover?: Point;
}

/** The innermost field of each octet. */
function ownersOf(rows: readonly FieldRow[], size: number): (FieldRow | undefined)[] {
  const owners: (FieldRow | undefined)[] = new Array(size);
  for (const row of rows) owners.fill(row, row.offset, row.offset + row.length);
  return owners;
}

/** Scrolls a long dump to its first mark or fault, unless the pointer is on it. */
function reveal(grid: HTMLElement): void {
  const octet: HTMLElement | null =
    grid.querySelector("[data-mark]") ?? grid.querySelector("[data-fault]");
  if (!octet || grid.matches(":hover")) return;
  const top: number = octet.offsetTop - grid.scrollTop;
  if (top < 0 || top + octet.offsetHeight > grid.clientHeight)
    grid.scrollTop += top - grid.clientHeight / 2;
}

/** A message as a hex dump, in which each field is one tile in the colour of its role. */
export function OctetGrid({ hex, rows, marks, faultAt, onHover }: OctetGridProps): JSX.Element {
  const octets: string[] = hex.slice(0, MOST_DRAWN * 2).match(/../g) ?? [];
  const owners: (FieldRow | undefined)[] = ownersOf(rows, octets.length);
  const grid: RefObject<HTMLDivElement | null> = useRef<HTMLDivElement>(null);
  useEffect((): void => {
    if (grid.current) reveal(grid.current);
  }, [marks?.spans[0]?.offset]);
  const draw = (octet: string, at: number): JSX.Element => {
    const owner: FieldRow | undefined = owners[at];
    const isMarked: boolean = marks?.spans.some((span: Span): boolean => covers(span, at)) ?? false;
    return (
      <span
        key={at}
        class="octet"
        data-offset={at % PER_LINE === 0 ? at : undefined}
        data-role={owner?.role}
        data-mark={isMarked ? marks?.kind : undefined}
        data-last={owners[at + 1] !== owner || undefined}
        data-fault={at === faultAt || undefined}
        onPointerEnter={(): void => onHover?.(owner)}
      >
        {`${octet} `}
      </span>
    );
  };
  const size: string = counted(hex.length / 2, "octet");
  const whole: string =
    octets.length < hex.length / 2 ? `The first ${MOST_DRAWN} of ${size}` : size;
  return (
    <figure class="dump" data-pointing={marks && true}>
      <div class="octets" ref={grid} onPointerLeave={(): void => onHover?.(undefined)}>
        {octets.map(draw)}
      </div>
      <figcaption>{marks ? describeMarks(marks) : whole}</figcaption>
    </figure>
  );
}
