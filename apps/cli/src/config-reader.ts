// The program behind config/load.ts: a file's octets on standard input, the outcome on standard output.

import { buffer } from "node:stream/consumers";
import type { Outcome } from "@polybgp/daemon/config/load";
import { parseConfig } from "@polybgp/daemon/config/parse";
import { ConfigError } from "@polybgp/daemon/failure";

function read(file: string, octets: Uint8Array): Outcome {
  try {
    return { config: parseConfig(file, octets) };
  } catch (error: unknown) {
    if (error instanceof ConfigError) return { problems: error.message };
    throw error;
  }
}

process.stdout.write(JSON.stringify(read(process.argv[2], await buffer(process.stdin))));
