import type { Command } from "commander";
import { jsonOption, withExamples } from "../registration.js";
import type { DemoOptions } from "./demo/run.js";

/** `polybgp demo` */
export function registerDemo(program: Command): void {
  withExamples(program.command("demo"), "demo", "demo --keep")
    .description("run a bridge and one peer of each version on this machine, and show the result")
    .option("--keep", "leave it running, to try the other commands and the page on")
    .option("--control <path>", "with --keep: the bridge's control socket")
    .addOption(jsonOption())
    .action(
      async (options: DemoOptions): Promise<void> =>
        (await import("./demo/run.js")).runDemo(options),
    );
}
