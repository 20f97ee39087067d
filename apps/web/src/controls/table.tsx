import type { ComponentChildren, JSX } from "preact";

/** The cells of a row, of which the first names it. */
export interface Row {
  readonly cells: readonly ComponentChildren[];
  readonly marked?: boolean;
}

/** The column that the rows are in the order of. */
export interface Order {
  readonly heading: string;
  readonly descending: boolean;
}

interface TableProps {
  readonly label: string;
  readonly headings: readonly string[];
  readonly rows: readonly Row[];
  readonly order?: Order;
  /** Makes each heading a button. */
  readonly onSort?: (heading: string) => void;
}

/** A table. At phone width each row becomes a block, with the headings beside its cells. */
export function Table({ label, headings, rows, order, onSort }: TableProps): JSX.Element {
  const direction: "descending" | "ascending" = order?.descending ? "descending" : "ascending";
  const cellOf = (cell: ComponentChildren, column: number): JSX.Element =>
    column === 0 ? (
      <th scope="row">{cell}</th>
    ) : (
      <td data-heading={headings[column]}>
        <div>{cell}</div>
      </td>
    );
  return (
    <table aria-label={label}>
      <thead>
        <tr>
          {headings.map(
            (heading: string): JSX.Element => (
              <th
                key={heading}
                scope="col"
                aria-sort={order?.heading === heading ? direction : undefined}
              >
                {onSort ? (
                  <button type="button" onClick={(): void => onSort(heading)}>
                    {heading}
                  </button>
                ) : (
                  heading
                )}
              </th>
            ),
          )}
        </tr>
      </thead>
      <tbody>
        {rows.map(
          ({ cells, marked }: Row, index: number): JSX.Element => (
            <tr key={index} class={marked ? "marked" : undefined}>
              {cells.map(cellOf)}
            </tr>
          ),
        )}
      </tbody>
    </table>
  );
}
