// The program behind config/load.ts: a file's octets on standard input, the outcome on standard output.

import "@polybgp/daemon/no-debugger";
import { buffer } from "node:stream/consumers";
import { parseConfig } from "@polybgp/daemon/config/parse";
import { encodeOutcome, type Outcome } from "@polybgp/daemon/config/transfer";
import { ConfigError } from "@polybgp/daemon/failure";

function read(file: string, octets: Uint8Array): Outcome {
  try {
    return { config: parseConfig(file, octets) };
  } catch (error: unknown) {
    if (error instanceof ConfigError) return { problems: error.message };
    throw error;
  }
}

process.stdout.write(encodeOutcome(read(process.argv[2], await buffer(process.stdin))));
