import { EVENT_TYPES } from "@polybgp/daemon/event-types";
import { Argument, type Command } from "commander";
import { type ClientOptions, clientCommand } from "../registration.js";
import type { PeerCommandOptions, WatchOptions } from "./operate/run.js";

/** `polybgp peer`, `reload` and `watch` */
export function registerOperate(program: Command): void {
  clientCommand(
    program,
    "peer",
    'peer old-router down --message "back at noon"',
    "peer old-router up",
  )
    .description("start, stop or reset a peer, or exchange its routes again")
    .argument("<peer>", "a name or an address")
    .addArgument(new Argument("<action>", "what to do").choices(["up", "down", "reset", "refresh"]))
    .option("-m, --message <text>", "with down or reset: tell a BGP-4 peer's operator why")
    .action(
      async (peer: string, action: string, options: PeerCommandOptions): Promise<void> =>
        (await import("./operate/run.js")).controlPeer(peer, action, options),
    );

  clientCommand(program, "reload", "reload")
    .description("read the configuration again, and apply only the difference")
    .action(
      async (options: ClientOptions): Promise<void> =>
        (await import("./operate/run.js")).reload(options),
    );

  clientCommand(program, "watch", "watch", "watch --events peer-up,peer-down")
    .description("print the daemon's events as JSON lines, until interrupted")
    .option("--events <types>", `only these, of ${EVENT_TYPES.join(", ")}`)
    .action(
      async (options: WatchOptions): Promise<void> =>
        (await import("./operate/run.js")).watch(options),
    );
}
