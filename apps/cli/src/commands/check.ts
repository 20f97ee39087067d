import type { Command } from "commander";
import {
  configFile,
  configOption,
  type JsonOptions,
  jsonOption,
  withExamples,
} from "../registration.js";

/** `polybgp check` */
export function registerCheck(program: Command): void {
  withExamples(program.command("check"), "check", "check edge.yaml", "check edge.yaml --json")
    .description("validate a configuration, and list every fault in it")
    .argument("[file]", "the file to check, as with -c")
    .addOption(configOption("the file to check"))
    .addOption(jsonOption())
    .action(
      async (file: string | undefined, options: JsonOptions, command: Command): Promise<void> =>
        (await import("./check/run.js")).check(configFile(file, command), options),
    );
}
