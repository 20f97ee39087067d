import { type Command, Option } from "commander";
import { configFile, configOption, withExamples } from "../registration.js";
import type { RunOptions } from "./run/run.js";

/** `polybgp run` */
export function registerRun(program: Command): void {
  withExamples(program.command("run"), "run polybgp.yaml", "run --log-level debug")
    .description("run the daemon in the foreground")
    .argument("[file]", "the configuration")
    .addOption(configOption("the same, as a flag"))
    .option("--control <path>", "the control socket, in place of the configuration's")
    .addOption(
      new Option("--log-level <level>", "the lowest level to log")
        .choices(["debug", "info", "warn", "error"])
        .default("info"),
    )
    .addOption(
      new Option("--log-format <format>", "default: text on a terminal, else json").choices([
        "text",
        "json",
      ]),
    )
    .action(
      async (file: string | undefined, options: RunOptions, command: Command): Promise<void> =>
        (await import("./run/run.js")).runInForeground({
          ...options,
          config: configFile(file, command),
        }),
    );
}
