import type { Command } from "commander";
import { clientCommand } from "../registration.js";
import type { ReloadOptions } from "./reload/run.js";

/** `polybgp reload` */
export function registerReload(program: Command): void {
  clientCommand(program, "reload", "reload", "reload --dry-run")
    .description("read the configuration again, and apply only the difference")
    .option("--dry-run", "change nothing, and show the peers and routes that would be affected")
    .action(
      async (options: ReloadOptions): Promise<void> =>
        (await import("./reload/run.js")).reload(options),
    );
}
