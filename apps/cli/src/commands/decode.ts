import { type Command, Option } from "commander";
import { jsonOption, withExamples } from "../registration.js";
import type { DecodeFlags } from "./decode/run.js";

/** `polybgp decode`. */
export function registerDecode(program: Command): void {
  const command: Command = program
    .command("decode")
    .description("show the BGP and BMP messages in a capture, a log or hex, field by field")
    .argument("<input...>", "a file, - for standard input, or the pasted text itself")
    .option("--brief", "print one line for each message")
    .addOption(jsonOption().conflicts("brief"))
    .option("--version <version>", "read every message as this version, 1 to 4")
    .option("--edition <edition>", "read BGP-4 as rfc1654, rfc1771 or rfc4271")
    .addOption(new Option("--as-width <octets>", "the size of an AS number").choices(["2", "4"]))
    .option(
      "--add-path <families>",
      "the families with path identifiers, such as ipv4,vpnv4, or none",
    )
    .option("--port <ports>", "read only the TCP connections on these ports")
    .action(async (input: string[], flags: DecodeFlags): Promise<void> => {
      await (await import("./decode/run.js")).runDecode(input, flags);
    });
  withExamples(
    command,
    "decode ffffffffffffffffffffffffffffffff 0015 03 0602",
    "decode session.pcapng.gz --brief",
    "decode router.log",
    "decode midstream.pcap --as-width 2 --json",
  );
}
