import { type ChildProcess, type ExecFileException, execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { ConfigError, Failure } from "../failure.js";
import type { Config } from "./parse.js";
import { readOctets } from "./text.js";
import { decodeOutcome, type Outcome } from "./transfer.js";

const READER: string = fileURLToPath(new URL("config-reader.js", import.meta.url));
const TIMEOUT_MS: number = 120_000;

function runReader(file: string, octets: Uint8Array): Promise<Buffer> {
  return new Promise((resolve: (output: Buffer) => void, reject: (error: Error) => void): void => {
    const child: ChildProcess = execFile(
      process.execPath,
      [READER, file],
      { encoding: "buffer", maxBuffer: Number.POSITIVE_INFINITY, timeout: TIMEOUT_MS },
      (error: ExecFileException | null, output: Buffer): void => {
        if (error) reject(new Failure(`cannot read ${file}: ${error.message}`));
        else resolve(output);
      },
    );
    // A reader that has died is reported above.
    child.stdin?.on("error", (): void => {}).end(octets);
  });
}

/**
 * Reads and checks a file in a process of its own: the daemon then never holds the parsers in its
 * memory, and a long file does not hold up its KEEPALIVEs. Throws a `ConfigError`.
 */
export async function loadConfig(file: string): Promise<Config> {
  const outcome: Outcome = decodeOutcome(await runReader(file, await readOctets(file)));
  if ("problems" in outcome) throw new ConfigError(outcome.problems);
  return outcome.config;
}
