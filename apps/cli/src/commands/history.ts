import type { Command } from "commander";
import { clientCommand } from "../registration.js";
import type { HistoryFlags } from "./history/run.js";

/** `polybgp history` */
export function registerHistory(program: Command): void {
  clientCommand(
    program,
    "history",
    "history 10.0.0.0/8",
    'history 10.1.2.3 --since "2h ago"',
    "history 62.140.65.0/24 --from-log archives/rrc00",
  )
    .description("tell who announced, changed and withdrew a prefix, and when")
    .argument("<prefix>", "a prefix, or an address for every prefix that holds it")
    .option("--since <time>", 'start here: 2024-01-31T16:00Z, "10m ago", or seconds since 1970')
    .option("--until <time>", "stop here")
    .option("--from-log <folder>", "read these MRT files, and not the running daemon's mrt-log")
    .action(async (prefix: string, options: HistoryFlags): Promise<void> => {
      await (await import("./history/run.js")).history(prefix, options);
    });
}
