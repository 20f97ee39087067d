import type { Command } from "commander";
import { clientCommand } from "../registration.js";
import type { StopCommandOptions } from "./stop/run.js";

/** `polybgp stop` */
export function registerStop(program: Command): void {
  clientCommand(program, "stop", "stop", "stop --graceful")
    .description("stop the daemon, and wait until it has stopped")
    .option("--graceful", "have peers and the kernel keep our routes for the next start")
    .option("-m, --message <text>", "tell the operators of BGP-4 peers why")
    .action(
      async (options: StopCommandOptions): Promise<void> =>
        (await import("./stop/run.js")).stop(options),
    );
}
