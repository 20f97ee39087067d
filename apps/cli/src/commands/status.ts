import type { Command } from "commander";
import { type ClientOptions, clientCommand } from "../registration.js";

/** `polybgp status` */
export function registerStatus(program: Command): void {
  clientCommand(program, "status", "status", "status --json")
    .description("show on one screen how the daemon stands, and what is wrong")
    .action(
      async (options: ClientOptions): Promise<void> =>
        (await import("./status/run.js")).showStatus(options),
    );
}
