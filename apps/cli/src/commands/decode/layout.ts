import { escapeText } from "@polybgp/daemon/text/escape";
import { paint, type Style } from "@polybgp/daemon/text/style";

/** A table's cell that holds text. */
export interface TextCell {
  readonly text: string;
  readonly style?: Style;
}

/** The columns to fill: the terminal's, within what reads well. */
export function pageWidth(): number {
  const columns: number = process.stdout.columns || Number(process.env.COLUMNS) || 100;
  return Math.max(60, Math.min(columns, 160));
}

/** Escaped lines of at most `width`, broken at spaces where there are any. */
export function wrap(text: string, width: number): string[] {
  const line: RegExp = new RegExp(`\\S.{0,${width - 1}}(?<! )(?= |$)|\\S{${width}}`, "gu");
  return escapeText(text).match(line) ?? [];
}

/** Words that fill the page behind `lead`, with later lines hanging under the first. */
export function paragraph(lead: string, text: string, style?: Style): string[] {
  return wrap(text, pageWidth() - lead.length).map(
    (line: string, index: number): string =>
      (index === 0 ? lead : " ".repeat(lead.length)) + paint(style, line),
  );
}

/** A table's row as several, each cell wrapped to its column's width. */
export function wrapRow(
  texts: readonly string[],
  widthOf: (column: number) => number,
  styleOf: (column: number) => Style | undefined = (): undefined => undefined,
): TextCell[][] {
  const columns: string[][] = texts.map((text: string, at: number): string[] =>
    wrap(text, widthOf(at)),
  );
  const height: number = Math.max(...columns.map(({ length }: string[]): number => length));
  return Array.from({ length: height }, (_: unknown, row: number): TextCell[] =>
    columns.map(
      (lines: string[], at: number): TextCell => ({ text: lines[row] ?? "", style: styleOf(at) }),
    ),
  );
}

/** Blocks of lines with a blank one between them. */
export function sections(...blocks: (readonly string[])[]): string[] {
  return blocks
    .flatMap((block: readonly string[]): string[] => (block.length > 0 ? ["", ...block] : []))
    .slice(1);
}
