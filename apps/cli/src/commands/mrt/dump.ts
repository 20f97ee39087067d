import { toJson } from "@polybgp/daemon/text/escape";
import { dumpLines, readRecords } from "@polybgp/mrt";
import { write } from "../../output/print.js";
import type { JsonOptions } from "../../registration.js";
import { Progress } from "./progress.js";
import { Source } from "./source.js";

const JSON_PIECE: number = 64 * 1024;

async function printRecords(source: Source): Promise<void> {
  let text = "";
  try {
    for await (const record of readRecords(source.chunks(), source.options)) {
      text += `${toJson(record)}\n`;
      if (text.length < JSON_PIECE) continue;
      await write(text);
      text = "";
    }
  } finally {
    await write(text);
  }
}

async function printText(source: Source): Promise<void> {
  for await (const lines of dumpLines(source.chunks(), source.options)) await write(lines);
}

/** `mrt dump`. */
export function dump(file: string, { json }: JsonOptions): Promise<void> {
  // Lines on the terminal are progress enough.
  const source: Source = new Source(file, new Progress(!process.stdout.isTTY));
  return source.use((): Promise<void> => (json ? printRecords(source) : printText(source)));
}
