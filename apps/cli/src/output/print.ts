import { causeOf, codeOf } from "@polybgp/daemon/failure";
import { escapeText, toJson } from "@polybgp/daemon/text/escape";
import type { JsonOptions } from "../registration.js";

/** A reader that has had enough, such as `head`, is no error. Any other lost result is one. */
export function exitOnClosedPipe(): void {
  process.stdout.on("error", (error: Error): void => {
    if (codeOf(error) === "EPIPE") process.exit(0);
    note(`polybgp: cannot write the result: ${causeOf(error)}`);
    process.exit(1);
  });
  // There is nowhere left to report that the logs are lost, and a daemon must outlive them.
  process.stderr.on("error", (): void => {});
}

/** Writes to standard output, and waits while its reader is behind. */
export async function write(data: string | Uint8Array): Promise<void> {
  if (process.stdout.write(data)) return;
  await new Promise((resolve: (value: unknown) => void): void => {
    process.stdout.once("drain", resolve);
  });
}

/** Writes whole lines to standard output. They are not escaped, since they may have colour. */
export async function printLines(lines: readonly string[]): Promise<void> {
  if (lines.length > 0) await write(`${lines.join("\n")}\n`);
}

/** Prints a result as JSON if that was asked for, and else as the lines that `render` gives. */
export function printResult<T>(
  options: JsonOptions,
  result: T,
  render: (result: T) => readonly string[],
): Promise<void> {
  return printLines(options.json ? [toJson(result, 2)] : render(result));
}

/** Prints one JSON array, an element to a line, without holding it in memory. */
export async function printJsonArray(batches: AsyncIterable<readonly unknown[]>): Promise<void> {
  let before = "[\n";
  for await (const batch of batches) {
    if (batch.length === 0) continue;
    await write(before + batch.map((element: unknown): string => toJson(element)).join(",\n"));
    before = ",\n";
  }
  await write(before === "[\n" ? "[]\n" : "\n]\n");
}

/** Tells the user something that is not the result, on standard error. */
export function note(text: string): void {
  process.stderr.write(`${escapeText(text)}\n`);
}

/** Tells the user that something was done, but may not work as they expect. */
export function warn(text: string): void {
  note(`polybgp: warning: ${text}`);
}
