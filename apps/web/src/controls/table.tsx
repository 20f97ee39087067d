import type { ComponentChildren, JSX } from "preact";

/** The cells of a row, of which the first names it. */
export interface Row {
  readonly cells: readonly ComponentChildren[];
  readonly marked?: boolean;
}

interface TableProps {
  readonly label: string;
  readonly headings: readonly string[];
  readonly rows: readonly Row[];
}

/** A table. At phone width each row becomes a block, with the headings beside its cells. */
export function Table({ label, headings, rows }: TableProps): JSX.Element {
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
              <th key={heading} scope="col">
                {heading}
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
