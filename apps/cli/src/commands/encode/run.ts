import { toHex } from "@polybgp/core/toolkit";
import { UsageError } from "@polybgp/daemon/failure";
import { toJson } from "@polybgp/daemon/text/escape";
import { encode } from "@polybgp/inspect";
import { printLines, write } from "../../output/print.js";
import type { JsonOptions } from "../../registration.js";
import { parseFile } from "../decode/input.js";

export interface EncodeFlags extends JsonOptions {
  readonly raw?: boolean;
}

export async function runEncode(input: string, { raw, json }: EncodeFlags): Promise<void> {
  if (raw && process.stdout.isTTY) {
    throw new UsageError("--raw would write binary to the terminal; send it to a file or a pipe");
  }
  const messages: Uint8Array[] = /^\s*\{/.test(input)
    ? encode(input)
    : await parseFile(input, encode);
  if (raw) return write(Buffer.concat(messages));
  const lines: string[] = messages.map(toHex);
  return printLines(json ? lines.map((hex: string): string => toJson({ hex })) : lines);
}
