import type { FieldRow } from "@polybgp/inspect";
import type { JSX, TargetedKeyboardEvent } from "preact";
import { useState } from "preact/hooks";
import { encloses, type Marks, type Point, type Span } from "./marks.js";

interface FieldTreeProps {
  readonly label: string;
  readonly rows: readonly FieldRow[];
  readonly marks?: Marks;
  readonly onHover: Point;
  readonly onFocus: Point;
}

function keyOf({ offset, depth, name }: FieldRow): string {
  return `${offset} ${depth} ${name}`;
}

function rowsInSight(rows: readonly FieldRow[], isOpen: (row: FieldRow) => boolean): FieldRow[] {
  let foldedAt: number = Number.POSITIVE_INFINITY;
  return rows.filter((row: FieldRow): boolean => {
    if (row.depth > foldedAt) return false;
    foldedAt = isOpen(row) ? Number.POSITIVE_INFINITY : row.depth;
    return true;
  });
}

/** The fields of a message. It is one stop for Tab, and the arrow keys move and unfold within it. */
export function FieldTree({ label, rows, marks, onHover, onFocus }: FieldTreeProps): JSX.Element {
  const [opened, setOpened] = useState<Readonly<Record<string, boolean>>>({});
  const [stop, setStop] = useState<number>(0);
  // A group starts folded if its own value sums it up.
  const isOpen = (row: FieldRow): boolean =>
    row.isGroup && (opened[keyOf(row)] ?? row.value === "");
  const toggle = (row: FieldRow): void => setOpened({ ...opened, [keyOf(row)]: !isOpen(row) });
  const shown: FieldRow[] = rowsInSight(rows, isOpen);

  const press = (event: TargetedKeyboardEvent<HTMLElement>, row: FieldRow, index: number): void => {
    const go = (to: number): void =>
      (event.currentTarget.parentElement?.children[to] as HTMLElement | undefined)?.focus();
    const isParent = ({ depth }: FieldRow, at: number): boolean => at < index && depth < row.depth;
    const keys: Record<string, (() => void) | undefined> = {
      ArrowDown: (): void => go(index + 1),
      ArrowUp: (): void => go(index - 1),
      Home: (): void => go(0),
      End: (): void => go(shown.length - 1),
      ArrowRight: (): void => (isOpen(row) ? go(index + 1) : toggle(row)),
      ArrowLeft: (): void => (isOpen(row) ? toggle(row) : go(shown.findLastIndex(isParent))),
      Enter: (): void => toggle(row),
      " ": (): void => toggle(row),
    };
    const act: (() => void) | undefined = keys[event.key];
    if (!act || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    act();
  };

  const draw = (row: FieldRow, index: number): JSX.Element => {
    // A folded group stands for the fields within it.
    const isMarked = (span: Span): boolean =>
      encloses(span, row) || (!isOpen(row) && encloses(row, span));
    return (
      <div
        key={keyOf(row)}
        class="field"
        role="treeitem"
        aria-level={row.depth + 1}
        aria-expanded={row.isGroup ? isOpen(row) : undefined}
        tabIndex={index === Math.min(stop, shown.length - 1) ? 0 : -1}
        style={{ "--depth": row.depth }}
        data-role={row.role}
        data-mark={marks?.spans.some(isMarked) ? marks.kind : undefined}
        onPointerEnter={(): void => onHover(row)}
        onFocus={(): void => {
          setStop(index);
          onFocus(row);
        }}
        onBlur={(): void => onFocus(undefined)}
        onClick={(): void => toggle(row)}
        onKeyDown={(event: TargetedKeyboardEvent<HTMLElement>): void => press(event, row, index)}
      >
        <span>{row.name}</span> <code>{row.value.replace(/^(?:ff){16}$/, "ff × 16")}</code>
      </div>
    );
  };
  return (
    <div
      class="fields"
      role="tree"
      aria-label={label}
      onPointerLeave={(): void => onHover(undefined)}
    >
      {shown.map(draw)}
    </div>
  );
}
