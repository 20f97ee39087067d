import type { DaemonStatus } from "@polybgp/daemon/status";
import { ask } from "../../control/client.js";
import { printResult } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";
import { statusLines } from "../../views/status.js";

/** Prints how the daemon stands. */
export async function showStatus(options: ClientOptions): Promise<void> {
  return printResult(options, await ask<DaemonStatus>(options, "status"), statusLines);
}
