/** Prints a Markdown table under a heading. */
export function report(title: string, header: string[], rows: (string | number)[][]): void {
  const line = (cells: (string | number)[]): string => `| ${cells.join(" | ")} |`;
  const rule: string[] = header.map((): string => "---");
  console.log([`### ${title}`, "", ...[header, rule, ...rows].map(line), ""].join("\n"));
}

export const seconds = (value: number): string => `${value.toFixed(2)} s`;
export const mib = (value: number): string => `${Math.round(value)} MiB`;
export const count = (value: number): string => value.toLocaleString("en-US");

/** A ratio, with a note if it is over its target. */
export function ratio(
  ours: number,
  theirs: number,
  target: number = Number.POSITIVE_INFINITY,
): string {
  const value: number = ours / theirs;
  return value > target ? `${value.toFixed(2)}, over ${target}` : value.toFixed(2);
}
