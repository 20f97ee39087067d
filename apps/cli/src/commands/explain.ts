import type { Command } from "commander";
import { type ClientOptions, clientCommand } from "../registration.js";

/** `polybgp explain` */
export function registerExplain(program: Command): void {
  clientCommand(program, "explain", "explain 10.0.0.0/8", "explain 10.1.2.3")
    .description("show how a route was chosen, and what each peer was sent or why not")
    .argument("<target>", "a prefix, or an address for the longest match")
    .action(
      async (target: string, options: ClientOptions): Promise<void> =>
        (await import("./explain/run.js")).explain(target, options),
    );
}
