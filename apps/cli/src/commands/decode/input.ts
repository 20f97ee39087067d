import { createReadStream, existsSync, statSync } from "node:fs";
import { ValueError } from "@polybgp/core";
import { causeOf, Failure } from "@polybgp/daemon/failure";
import { note } from "../../output/print.js";

/** The input is held in memory, and as text it must fit one string. */
const MAX_INPUT: number = 500 * 2 ** 20;

/** What a message calls a file, or `-`. */
export function nameOf(path: string): string {
  return path === "-" ? "standard input" : path;
}

/** The octets of a file, or of standard input for `-`, as they come. */
export async function* chunksOf(path: string): AsyncGenerator<Uint8Array> {
  if (path === "-" && process.stdin.isTTY) note("Reading standard input; end it with Ctrl-D.");
  try {
    yield* path === "-" ? process.stdin : createReadStream(path, { highWaterMark: 2 ** 18 });
  } catch (error: unknown) {
    throw new Failure(`cannot read ${nameOf(path)}: ${causeOf(error)}`);
  }
}

function checkSize(path: string, size: number): void {
  if (size <= MAX_INPUT) return;
  throw new Failure(`${nameOf(path)} is larger than 500 MiB; filter it or split it first`);
}

/** Reads a whole file and parses it. What is wrong with it is told under its name. */
export async function parseFile<T>(path: string, parse: (octets: Uint8Array) => T): Promise<T> {
  if (path !== "-" && existsSync(path)) checkSize(path, statSync(path).size);
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunksOf(path)) {
    size += chunk.length;
    checkSize(path, size);
    chunks.push(chunk);
  }
  const { buffer, byteOffset } = Buffer.concat(chunks.splice(0));
  try {
    return parse(new Uint8Array(buffer, byteOffset, size));
  } catch (error: unknown) {
    if (error instanceof ValueError) throw new Failure(`${nameOf(path)}: ${error.message}`);
    throw error;
  }
}
