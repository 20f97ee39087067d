import type { Command } from "commander";
import { configOption, jsonOption, withExamples } from "../registration.js";
import type { InitOptions } from "./init/run.js";

/** `polybgp init` */
export function registerInit(program: Command): void {
  withExamples(program.command("init"), "init", "init -c bridge.yaml", "init -c - | less")
    .description("write a commented configuration to start from")
    .addOption(configOption("the file to write, or - for standard output"))
    .option("--force", "overwrite the file if it exists")
    .addOption(jsonOption())
    .action(
      async (options: InitOptions): Promise<void> => (await import("./init/run.js")).init(options),
    );
}
