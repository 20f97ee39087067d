import type { Command } from "commander";
import { type ClientOptions, clientCommand } from "../registration.js";
import type { AnnounceOptions } from "./announce/run.js";

const PREFIXES: string = "prefixes, or - to read one from each line of standard input";

function append(value: string, earlier = ""): string {
  return `${earlier} ${value}`;
}

/** `polybgp announce` and `withdraw` */
export function registerAnnounce(program: Command): void {
  clientCommand(
    program,
    "announce",
    "announce 10.0.0.0/8 --med 5 --community 65000:1",
    "announce - < prefixes.txt",
  )
    .description("originate routes, until they are withdrawn or the daemon stops")
    .argument("<prefix...>", PREFIXES)
    .option("--origin <origin>", "igp (the default), egp or incomplete")
    .option("--as-path <path>", 'the ASes behind ours, such as "64500 64501"')
    .option("--next-hop <address>", "default: our address")
    .option("--med <number>", "MULTI_EXIT_DISC")
    .option("--local-pref <number>", "LOCAL_PREF")
    .option("--community <community>", "standard, extended or large; may be repeated", append)
    .action(
      async (prefixes: string[], options: AnnounceOptions): Promise<void> =>
        (await import("./announce/run.js")).announce(prefixes, options),
    );

  clientCommand(program, "withdraw", "withdraw 10.0.0.0/8", "withdraw - < prefixes.txt")
    .description("withdraw routes of our own")
    .argument("<prefix...>", PREFIXES)
    .action(
      async (prefixes: string[], options: ClientOptions): Promise<void> =>
        (await import("./announce/run.js")).withdraw(prefixes, options),
    );
}
