import type { StopOutcome } from "@polybgp/daemon/actions";
import { named } from "@polybgp/daemon/text/names";
import { NoAnswer, request } from "../../control/client.js";
import { printResult, warn } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";

/** The flags of `polybgp stop`. */
export interface StopCommandOptions extends ClientOptions {
  readonly graceful?: boolean;
  readonly message?: string;
}

/** Stops the daemon. When this returns, another can be started. */
export async function stop(options: StopCommandOptions): Promise<void> {
  const { graceful, message } = options;
  let outcome: StopOutcome | undefined;
  try {
    for await ([outcome] of request<StopOutcome>(options, "stop", { graceful, message }));
  } catch (error: unknown) {
    // Closing the control socket is the last thing that the daemon does.
    if (!outcome || !(error instanceof NoAnswer)) throw error;
  }
  const without: readonly string[] = outcome?.withoutRestart ?? [];
  if (without.length > 0) {
    warn(`these peers have not agreed on graceful restart, and drop our routes: ${named(without)}`);
  }
  await printResult(options, outcome, (): string[] => [
    graceful ? "stopped gracefully" : "stopped",
  ]);
}
