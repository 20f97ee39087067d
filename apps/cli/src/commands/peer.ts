import { Argument, type Command } from "commander";
import { clientCommand } from "../registration.js";
import type { PeerCommandOptions } from "./peer/run.js";

const ACTIONS: readonly string[] = ["up", "down", "reset", "refresh", "drain", "undrain"];

/** `polybgp peer` */
export function registerPeer(program: Command): void {
  clientCommand(
    program,
    "peer",
    'peer old-router down --message "back at noon"',
    "peer old-router up",
    "peer upstream drain",
  )
    .description("start, stop, reset or drain a peer, or exchange its routes again")
    .argument("<peer>", "a name or an address")
    .addArgument(new Argument("<action>", "what to do").choices(ACTIONS))
    .option("-m, --message <text>", "with down or reset: tell a BGP-4 peer's operator why")
    .action(
      async (peer: string, action: string, options: PeerCommandOptions): Promise<void> =>
        (await import("./peer/run.js")).controlPeer(peer, action, options),
    );
}
