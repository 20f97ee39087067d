import { describeChanges } from "@polybgp/daemon/text/changes";
import type { ConfigurationChanges } from "@polybgp/speaker";
import { ask } from "../../control/client.js";
import { printResult } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";

/** Has the daemon read its file again, and prints what changed. */
export async function reload(options: ClientOptions): Promise<void> {
  return printResult(options, await ask<ConfigurationChanges>(options, "reload"), describeChanges);
}
