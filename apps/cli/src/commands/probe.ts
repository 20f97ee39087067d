import type { Command } from "commander";
import { jsonOption, withExamples } from "../registration.js";
import type { ProbeCommandOptions } from "./probe/run.js";

/** `polybgp probe` */
export function registerProbe(program: Command): void {
  withExamples(program.command("probe"), "probe 127.0.0.1 --port 2179 --as 65000")
    .description("find out which versions a peer speaks; announces nothing")
    .argument("<host>", "the peer's address or name; it must expect us as a peer")
    .requiredOption("--as <number>", "our AS: the one that the peer expects")
    .option("-p, --port <port>", "default: 179")
    .option("--local-address <address>", "the address to connect from")
    .option("--router-id <address>", "default: our address on the connection")
    .option("--link-type <type>", "for BGP-1: up, down or horizontal (the default)")
    .option("--password-file <file>", "a file that holds the TCP MD5 key")
    .option("--ttl-security", "for a peer that refuses packets from beyond the link")
    .option("--timeout <seconds>", "the wait for each connection and answer; default: 5")
    .addOption(jsonOption())
    .action(
      async (host: string, options: ProbeCommandOptions): Promise<void> =>
        (await import("./probe/run.js")).probePeer(host, options),
    );
}
