const CODES = {
  bold: 1,
  dim: 2,
  red: 31,
  green: 32,
  yellow: 33,
  blue: 34,
  magenta: 35,
  cyan: 36,
} as const;

/** A colour or a weight. */
export type Style = keyof typeof CODES;

/** Styles text if the stream is a terminal that wants colour, and else leaves it plain. */
export function paint(
  style: Style | undefined,
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  const wanted: boolean = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  return wanted && style && text ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
}
