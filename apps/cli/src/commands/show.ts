import type { Command } from "commander";
import { type ClientOptions, clientCommand, withExamples } from "../registration.js";
import type { RoutesOptions } from "./show/run.js";

/** `polybgp show` */
export function registerShow(program: Command): void {
  const show: Command = withExamples(
    program.command("show"),
    "show peers",
    "show routes",
  ).description("show the running daemon's peers or routes");

  clientCommand(show, "peers", "show peers", "show peers old-router")
    .aliases(["neighbors", "peer"])
    .description("list the peers, or tell all about one")
    .argument("[peer]", "a name or an address")
    .action(
      async (peer: string | undefined, options: ClientOptions): Promise<void> =>
        (await import("./show/run.js")).showPeers(peer, options),
    );

  clientCommand(show, "routes", "show routes 10.1.2.3", "show routes --to old-router --withheld")
    .aliases(["route", "rib"])
    .description("list every path in the table, with * on the best")
    .argument("[target]", "a prefix, matched exactly; or an address, by the longest match")
    .option("--from <peer>", "only the routes of this peer")
    .option("--to <peer>", "the routes that this peer is sent, as it reads them")
    .option("--withheld", "with --to: those that it cannot be sent, and why")
    .action(
      async (target: string | undefined, options: RoutesOptions): Promise<void> =>
        (await import("./show/run.js")).showRoutes(target, options),
    );
}
