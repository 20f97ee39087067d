import { EVENT_TYPES } from "@polybgp/daemon/event-types";
import type { Command } from "commander";
import { clientCommand } from "../registration.js";
import type { WatchOptions } from "./watch/run.js";

/** `polybgp watch` */
export function registerWatch(program: Command): void {
  clientCommand(
    program,
    "watch",
    "watch",
    "watch --events peer-up,peer-down",
    "watch --events update",
  )
    .description("print the daemon's events as JSON lines, until interrupted")
    .option("--events <types>", `some of ${EVENT_TYPES.join(", ")}; default: all but update`)
    .action(
      async (options: WatchOptions): Promise<void> =>
        (await import("./watch/run.js")).watch(options),
    );
}
