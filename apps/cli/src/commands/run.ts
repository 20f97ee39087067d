import { type Command, Option } from "commander";
import { configOption, withExamples } from "../registration.js";
import type { RunOptions } from "./run/run.js";

/** `polybgp run` */
export function registerRun(program: Command): void {
  withExamples(program.command("run"), "run -c polybgp.yaml", "run --log-level debug")
    .description("run the daemon in the foreground")
    .addOption(configOption("the configuration"))
    .option("--control <path>", "the control socket, in place of the configuration's")
    .addOption(
      new Option("--log-level <level>", "the least level to log")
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
      async (options: RunOptions): Promise<void> =>
        (await import("./run/run.js")).runInForeground(options),
    );
}
