import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type Order, type Row, Table } from "../controls/table.js";
import { formatCount } from "../words.js";

const PAGE: number = 25;

interface PagedProps<T> {
  readonly label: string;
  readonly headings: readonly string[];
  readonly items: readonly T[];
  readonly rowOf: (item: T) => Row;
  readonly order?: Order;
  readonly onSort?: (heading: string) => void;
}

/** A table that draws one page of its items at a time, and nothing if there are none. */
export function Paged<T>({ items, rowOf, ...table }: PagedProps<T>): JSX.Element | null {
  const [wanted, setWanted] = useState<number>(0);
  if (items.length === 0) return null;
  const last: number = Math.ceil(items.length / PAGE) - 1;
  const page: number = Math.min(wanted, last);
  const shown: readonly T[] = items.slice(page * PAGE, (page + 1) * PAGE);
  const turn = (words: string, to: number): JSX.Element => (
    <button
      type="button"
      aria-disabled={to < 0 || to > last}
      onClick={(): void => setWanted(Math.max(0, Math.min(to, last)))}
    >
      {words}
    </button>
  );
  return (
    <>
      <Table {...table} rows={shown.map(rowOf)} />
      {last > 0 && (
        <nav class="pager" aria-label={`Pages of ${table.label}`}>
          {turn("Previous", page - 1)}
          <span class="quiet">
            {page * PAGE + 1} to {page * PAGE + shown.length} of {formatCount(items.length)}
          </span>
          {turn("Next", page + 1)}
        </nav>
      )}
    </>
  );
}
