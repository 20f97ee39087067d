import type { Command } from "commander";
import { clientCommand } from "../registration.js";
import { append, flowCommand, PREFIXES } from "./announce/flags.js";
import type { AnnounceOptions } from "./announce/run.js";

/** `polybgp announce` */
export function registerAnnounce(program: Command): void {
  const announce: Command = clientCommand(
    program,
    "announce",
    "announce 10.0.0.0/8 --med 5 --community 65000:1",
    "announce - < prefixes.txt",
    "announce --ephemeral 10.0.0.53/32",
  )
    .description("originate routes or a FlowSpec rule")
    .argument("<prefix...>", PREFIXES)
    .option("--origin <origin>", "igp (the default), egp or incomplete")
    .option("--as-path <path>", 'the ASes behind ours, such as "64500 64501"')
    .option("--next-hop <address>", "default: our address")
    .option("--med <number>", "MULTI_EXIT_DISC")
    .option("--local-pref <number>", "LOCAL_PREF")
    .option("--community <community>", "standard, extended or large; may be repeated", append)
    .option("--ephemeral", "keep running, and withdraw the routes when this command ends")
    .action(
      async (prefixes: string[], options: AnnounceOptions): Promise<void> =>
        (await import("./announce/run.js")).announce(prefixes, options),
    );

  flowCommand(announce, "announce flow --destination 10.0.0.1/32 --protocol udp --then discard")
    .description("originate a FlowSpec rule (RFC 8955)")
    .action(
      async (options: AnnounceOptions): Promise<void> =>
        (await import("./announce/run.js")).announceFlow(options),
    );
}
