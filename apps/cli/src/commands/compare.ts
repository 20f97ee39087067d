import { Argument, type Command, Option } from "commander";
import { jsonOption, withExamples } from "../registration.js";
import type { VersionFlags } from "./compare/choices.js";
import type { FsmFlags } from "./compare/fsm.js";
import type { MessageFlags, RouteFlags } from "./compare/renditions.js";
import type { TableFlags } from "./compare/table.js";

function subcommand(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .option("--versions <list>", "the versions to show, such as 1,4 (default: all)")
    .option("--editions <list>", "BGP-4's editions: rfc1654, rfc1771, rfc4271 (default), or all")
    .addOption(jsonOption());
}

function withPeerOptions(command: Command): Command {
  const linkType: Option = new Option(
    "--link-type <type>",
    "whether a BGP-1 peer is above, below or beside us",
  );
  return command
    .option("--internal", "the peer is in our own AS")
    .addOption(linkType.choices(["up", "down", "horizontal"]))
    .option("--no-capabilities", "the BGP-4 peer has only two-octet AS numbers and IPv4");
}

function registerRoute(parent: Command): void {
  const command: Command = subcommand(parent, "route", "one route as each version's UPDATE")
    .argument("[prefix]", "the route's prefix (default: 198.51.100.0/24)")
    .option("--as-path <path>", "as sent, with {a,b} for an AS_SET", "64496 64511")
    .option("--next-hop <address>", "the next hop (default: 192.0.2.1 or 2001:db8::1)")
    .option("--origin <origin>", "igp, egp or incomplete", "igp")
    .option("--med <number>", "MULTI_EXIT_DISC")
    .option("--local-pref <number>", "LOCAL_PREF")
    .option("--community <communities...>", "such as 64496:1, 64496:1:2 or rt:64496:1")
    .option("--aggregator <as:address>", "AGGREGATOR")
    .option("--atomic-aggregate", "ATOMIC_AGGREGATE")
    .action(async (prefix: string | undefined, flags: RouteFlags): Promise<void> => {
      await (await import("./compare/renditions.js")).runRoute(prefix, flags);
    });
  withExamples(
    withPeerOptions(command),
    'compare route 172.16.0.0/16 --as-path "64496 64496 65551" --med 70000',
    "compare route 10.1.0.0/16 --versions 3,4 --editions all",
  );
}

function registerMessage(parent: Command): void {
  const kinds: string[] = ["open", "keepalive", "notification", "withdrawal"];
  const command: Command = subcommand(parent, "message", "another message in each version")
    .addArgument(
      new Argument("[kind]", "the kind of message (default: each in turn)").choices(kinds),
    )
    .option("--as <number>", "our AS", "64496")
    .option("--router-id <address>", "our BGP Identifier", "192.0.2.1")
    .option("--hold-time <seconds>", "our hold time", "90")
    .option("--fault <fault>", "what the NOTIFICATION reports; see compare errors", "shutdown")
    .option("--prefix <prefix>", "what is withdrawn", "198.51.100.0/24")
    .action(async (kind: string | undefined, flags: MessageFlags): Promise<void> => {
      await (await import("./compare/renditions.js")).runMessage(kind, flags);
    });
  withExamples(
    withPeerOptions(command),
    "compare message open --editions all",
    "compare message notification --fault bad-peer-as",
  );
}

function registerErrors(parent: Command): void {
  const command: Command = subcommand(parent, "errors", "a fault's code in each version")
    .argument("[fault]", "a name, or a number such as 2/2 (default: every fault)")
    .action(async (fault: string | undefined, flags: VersionFlags): Promise<void> => {
      await (await import("./compare/errors.js")).runErrors(fault, flags);
    });
  withExamples(
    command,
    "compare errors",
    "compare errors 2/4",
    "compare errors authentication-failure --editions all",
  );
}

function registerFsm(parent: Command): void {
  const command: Command = subcommand(parent, "fsm", "the state tables and their differences")
    .option("--all", "show the rows in which the versions agree too")
    .addOption(new Option("--tables", "print each version's own table").conflicts("all"))
    .addOption(
      new Option("--mermaid", "print a Mermaid diagram").conflicts(["json", "all", "tables"]),
    )
    .action(async (flags: FsmFlags): Promise<void> => {
      await (await import("./compare/fsm.js")).runFsm(flags);
    });
  withExamples(command, "compare fsm --versions 3,4", "compare fsm --versions 1 --mermaid");
}

function registerTable(parent: Command): void {
  const command: Command = subcommand(parent, "table", "what each version carries of an MRT table")
    .argument("<file>", "an MRT file, plain, gzip or bzip2; - for standard input")
    .option("--peer <address>", "take this peer's routes (default: one route for each prefix)")
    .action(async (file: string, flags: TableFlags): Promise<void> => {
      await (await import("./compare/table.js")).runTable(file, flags);
    });
  withExamples(command, "compare table bview.20020722.2337.gz --peer 193.203.0.1");
}

function registerVersions(parent: Command): void {
  const command: Command = subcommand(
    parent,
    "versions",
    "each version's year, and what it was made to fix",
  ).action(async (flags: VersionFlags): Promise<void> => {
    await (await import("./compare/versions.js")).runVersions(flags);
  });
  withExamples(command, "compare versions");
}

/** `polybgp compare` and its subcommands. */
export function registerCompare(program: Command): void {
  const command: Command = program.command("compare").description("show the versions side by side");
  registerVersions(command);
  registerRoute(command);
  registerMessage(command);
  registerErrors(command);
  registerFsm(command);
  registerTable(command);
  withExamples(
    command,
    "compare versions",
    "compare route 10.0.0.0/8",
    "compare message open",
    "compare fsm",
  );
}
