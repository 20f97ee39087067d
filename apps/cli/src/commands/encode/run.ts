import { toHex } from "@polybgp/core/toolkit";
import { UsageError } from "@polybgp/daemon/failure";
import { toJson } from "@polybgp/daemon/text/escape";
import { type EncodeOptions, encode } from "@polybgp/inspect";
import { note, printLines, write } from "../../output/print.js";
import type { JsonOptions } from "../../registration.js";
import { parseFile } from "../decode/input.js";

export interface EncodeFlags extends JsonOptions {
  readonly raw?: boolean;
}

export async function runEncode(input: string, { raw, json }: EncodeFlags): Promise<void> {
  if (raw && process.stdout.isTTY) {
    throw new UsageError("--raw would write binary to the terminal; send it to a file or a pipe");
  }
  const options: EncodeOptions = { onWarning: (text: string): void => note(`polybgp: ${text}`) };
  const messages: Uint8Array[] = /^\s*\{/.test(input)
    ? encode(input, options)
    : await parseFile(input, (file: Uint8Array): Uint8Array[] => encode(file, options));
  if (raw) return write(Buffer.concat(messages));
  const lines: string[] = messages.map(toHex);
  return printLines(json ? lines.map((hex: string): string => toJson({ hex })) : lines);
}
