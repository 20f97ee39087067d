import { escapeText } from "@polybgp/daemon/text/escape";
import { paint, type Style } from "@polybgp/daemon/text/style";

/** What a table shows in one place. Its text is escaped for it. */
export type Cell = string | number | undefined | { readonly text: string; readonly style?: Style };

/** A whole number with its thousands marked: `112,986`. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

function textOf(cell: Cell): string {
  if (typeof cell === "number") return formatCount(cell);
  return escapeText(typeof cell === "object" ? cell.text : (cell ?? ""));
}

/** Aligned columns. Rows may come in batches; a column widens when it must, and never narrows. */
export class Table {
  private readonly widths: number[] = [];
  private readonly numeric: boolean[] = [];
  private pendingHeadings: readonly string[];

  constructor(headings: readonly string[] = []) {
    this.pendingHeadings = headings;
  }

  /** The lines of these rows, under the headings the first time. Numbers align to the right. */
  lines(rows: readonly (readonly Cell[])[]): string[] {
    const heading: Cell[] = this.pendingHeadings.map(
      (text: string): Cell => ({ text, style: "bold" }),
    );
    const all: readonly (readonly Cell[])[] = heading.length > 0 ? [heading, ...rows] : rows;
    this.pendingHeadings = [];
    const texts: string[][] = all.map((row: readonly Cell[]): string[] =>
      row.map((cell: Cell, column: number): string => {
        const text: string = textOf(cell);
        this.widths[column] = Math.max(this.widths[column] ?? 0, text.length);
        this.numeric[column] ||= typeof cell === "number";
        return text;
      }),
    );
    return all.map((row: readonly Cell[], index: number): string => this.line(row, texts[index]));
  }

  private line(row: readonly Cell[], texts: readonly string[]): string {
    let line = "";
    for (const [column, cell] of row.entries()) {
      if (this.widths[column] === 0) continue;
      const padding: string = " ".repeat(this.widths[column] - texts[column].length);
      const text: string = paint(typeof cell === "object" ? cell.style : undefined, texts[column]);
      line += this.numeric[column] ? `${padding}${text}  ` : `${text}${padding}  `;
    }
    return line.trimEnd();
  }
}

/** The lines of a whole table. With no headings it is a list of aligned fields. */
export function tableLines(
  headings: readonly string[],
  rows: readonly (readonly Cell[])[],
): string[] {
  return new Table(headings).lines(rows);
}

/** The same lines, two spaces in. */
export function indent(lines: readonly string[]): string[] {
  return lines.map((line: string): string => (line === "" ? line : `  ${line}`));
}
