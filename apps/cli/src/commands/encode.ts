import type { Command } from "commander";
import { jsonOption, withExamples } from "../registration.js";
import type { EncodeFlags } from "./encode/run.js";

/** `polybgp encode`. */
export function registerEncode(program: Command): void {
  const command: Command = program
    .command("encode")
    .description("turn lines of JSON, as decode --json prints them, back into octets")
    .argument("[input]", "a file, - for standard input, or one JSON object", "-")
    .option("--raw", "write the octets themselves instead of a line of hex for each message")
    .addOption(jsonOption().conflicts("raw"))
    .action(async (input: string, flags: EncodeFlags): Promise<void> => {
      await (await import("./encode/run.js")).runEncode(input, flags);
    });
  withExamples(
    command,
    `encode '{"version":3,"type":"keepalive"}'`,
    "decode session.pcap --json | polybgp encode --raw > messages.bin",
  );
}
