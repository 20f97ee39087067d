import type { Command } from "commander";
import { type ClientOptions, clientCommand } from "../registration.js";
import { flowCommand, PREFIXES } from "./announce/flags.js";

/** `polybgp withdraw` */
export function registerWithdraw(program: Command): void {
  const withdraw: Command = clientCommand(
    program,
    "withdraw",
    "withdraw 10.0.0.0/8",
    "withdraw - < prefixes.txt",
  )
    .description("withdraw routes or a FlowSpec rule of our own")
    .argument("<prefix...>", PREFIXES)
    .action(
      async (prefixes: string[], options: ClientOptions): Promise<void> =>
        (await import("./withdraw/run.js")).withdraw(prefixes, options),
    );

  flowCommand(withdraw, "withdraw flow --destination 10.0.0.1/32 --protocol udp")
    .description("withdraw our FlowSpec rule that has this match")
    .action(
      async (options: ClientOptions & Record<string, unknown>): Promise<void> =>
        (await import("./withdraw/run.js")).withdrawFlow(options),
    );
}
