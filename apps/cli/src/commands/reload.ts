import type { Command } from "commander";
import { type ClientOptions, clientCommand } from "../registration.js";

/** `polybgp reload` */
export function registerReload(program: Command): void {
  clientCommand(program, "reload", "reload")
    .description("read the configuration again, and apply only the difference")
    .action(
      async (options: ClientOptions): Promise<void> =>
        (await import("./reload/run.js")).reload(options),
    );
}
