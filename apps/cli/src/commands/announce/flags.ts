// The arguments and flags that `announce` and `withdraw` share.

import { FLOW_MATCH_KEYS } from "@polybgp/core/toolkit";
import { type Command, Option } from "commander";
import { clientCommand } from "../../registration.js";

/** The help of their prefixes. */
export const PREFIXES = "prefixes or host addresses, or - to read them from standard input";

/** Gathers the values of a flag that may be repeated. */
export function append(value: string, earlier?: string): string {
  return earlier === undefined ? value : `${earlier},${value}`;
}

/** Adds the subcommand `flow`. Both take every flag, so that one word turns one into the other. */
export function flowCommand(parent: Command, ...examples: string[]): Command {
  const command: Command = clientCommand(parent, "flow", ...examples).optionsGroup(
    'What to match. A value is 53, 1024-2048 or "ge 5", and commas separate alternatives:',
  );
  for (const { key, kind, description } of FLOW_MATCH_KEYS) {
    // Not `kebabCase`, whose module would make every command load the speaker.
    const name: string = key.replace(/[A-Z]/g, "-$&").toLowerCase();
    const flags = `--${name} <${kind === "prefix" ? "prefix" : "values"}>`;
    command.option(flags, description.replaceAll("`", '"'), append);
  }
  return command
    .addOption(
      new Option("--family <family>", "Default: that of the prefixes.").choices(["flow4", "flow6"]),
    )
    .optionsGroup("What routers should do with the traffic:")
    .addOption(new Option("--then <verdict>", "Default: accept.").choices(["accept", "discard"]))
    .option("--rate-limit <bytes>", "Limit it to so many bytes a second.")
    .option("--packet-rate-limit <packets>", "Limit it to so many packets a second.")
    .option("--redirect <target>", "Send it to the VRF with this route target, such as 65000:1.")
    .option("--mark <dscp>", "Give it this DSCP.")
    .option("--sample", "Sample and log it.")
    .option("--continue", "Apply the later flows that match it too.")
    .option("--community <community>", "A community for the flow; may be repeated.", append);
}
