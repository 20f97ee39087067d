import type { Command } from "commander";
import { configOption, jsonOption, withExamples } from "../registration.js";
import type { PolicyTestOptions } from "./policy/run.js";

const EXAMPLES: readonly string[] = [
  "policy test -c polybgp.yaml --peer transit rib.bz2",
  "policy test --peer customer --export table.mrt",
];

/** `policy test`. */
export function registerPolicy(program: Command): void {
  const policy: Command = program.command("policy").description("try a policy before it is used");
  withExamples(policy, ...EXAMPLES);

  withExamples(policy.command("test"), ...EXAMPLES)
    .description("run a peer's policy over an MRT file, and count the routes that each rule takes")
    .argument("<mrt-file>", "plain, gzip or bzip2; - reads standard input")
    .addOption(configOption("the configuration that has the peer"))
    .requiredOption("--peer <peer>", "the peer's name or address")
    .option("--export", "test its export policy (default: its import policy)")
    .option("--from <address>", "only the routes that the file has from this address")
    .option("--rpki <file>", "a validator's JSON file (default: that of the configuration)")
    .addOption(jsonOption())
    .action(async (file: string, options: PolicyTestOptions): Promise<void> => {
      await (await import("./policy/run.js")).testPolicy(file, options);
    });
}
