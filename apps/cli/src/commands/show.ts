import { type Command, Option } from "commander";
import { type ClientOptions, clientCommand, withExamples } from "../registration.js";
import type { RoutesOptions } from "./show/routes.js";
import type { Listing } from "./show/run.js";

const LISTINGS: Readonly<Record<Listing, string>> = {
  flows: "list the FlowSpec rules, with * on those in use",
  rpki: "show the RPKI records in use, and where they come from",
  bmp: "list the BMP collectors",
  bfd: "list the BFD sessions",
  checks: "list the checked routes, and how their checks stand",
};

function registerRoutes(show: Command): void {
  clientCommand(
    show,
    "routes",
    "show routes 10.1.2.3",
    "show routes --within 10.0.0.0/8 --as-path _64500_",
    "show routes --from upstream --rejected",
    "show routes --to old-router --withheld",
    'show routes 10.0.0.0/8 --at "1h ago"',
  )
    .aliases(["route", "rib"])
    .description("list or search the paths in the table, with * on the best")
    .argument("[target]", "a prefix, matched exactly; or an address, by the longest match")
    .option("--within <prefix>", "only this prefix and the longer ones within it")
    .option("--as-path <regex>", "only paths that match; _ is the edge of an AS number")
    .option("--origin-as <as>", "only routes that this AS originates")
    .option("--community <community>", "only routes with this community; * stands for any part")
    .option("--from <peer>", "only the routes of this peer, or local for our own")
    .addOption(
      new Option("--rejected", "only routes that cannot be chosen, and why").conflicts([
        "best",
        "to",
      ]),
    )
    .option("--best", "only the route in use for each prefix")
    .option("--to <peer>", "the routes that this peer is sent, as it reads them")
    .option("--withheld", "with --to: those that it cannot be sent, and why")
    .option("--count", "print only how many prefixes and paths match")
    .addOption(
      new Option(
        "--at <time>",
        'what the peers had sent by then, before policy: 2024-01-31T16:00Z or "10m ago"',
      ).conflicts(["to", "withheld"]),
    )
    .addOption(
      new Option("--from-log <folder>", "read these MRT files, with no daemon").conflicts([
        "to",
        "withheld",
      ]),
    )
    .action(
      async (target: string | undefined, options: RoutesOptions): Promise<void> =>
        (await import("./show/routes.js")).showRoutes(target, options),
    );
}

/** `polybgp show` */
export function registerShow(program: Command): void {
  const show: Command = withExamples(
    program.command("show"),
    "show peers",
    "show routes",
  ).description("show the running daemon's peers, routes, flows and services");

  clientCommand(show, "peers", "show peers", "show peers old-router")
    .aliases(["neighbors", "peer"])
    .description("list the peers, or show all about one")
    .argument("[peer]", "a name or an address")
    .action(
      async (peer: string | undefined, options: ClientOptions): Promise<void> =>
        (await import("./show/run.js")).showPeers(peer, options),
    );

  registerRoutes(show);

  for (const [listing, description] of Object.entries(LISTINGS)) {
    clientCommand(show, listing, `show ${listing}`)
      .description(description)
      .action(
        async (options: ClientOptions): Promise<void> =>
          (await import("./show/run.js")).showListing(listing as Listing, options),
      );
  }
}
