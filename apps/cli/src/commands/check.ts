import type { Command } from "commander";
import {
  type ConfigOptions,
  configOption,
  type JsonOptions,
  jsonOption,
  withExamples,
} from "../registration.js";

/** `polybgp check` */
export function registerCheck(program: Command): void {
  withExamples(program.command("check"), "check -c polybgp.yaml")
    .description("validate a configuration, and list every fault in it")
    .addOption(configOption("the file to check"))
    .addOption(jsonOption())
    .action(
      async (options: ConfigOptions & JsonOptions): Promise<void> =>
        (await import("./check/run.js")).check(options),
    );
}
