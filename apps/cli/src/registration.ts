import { type Command, Option } from "commander";

/** What `jsonOption` gives an action. */
export interface JsonOptions {
  readonly json?: boolean;
}

/** What `controlOption` gives an action. */
export interface ControlOptions {
  readonly control?: string;
}

/** `--json`, for whatever prints a result. */
export function jsonOption(): Option {
  return new Option("--json", "print the result as JSON");
}

/** `--control`, for whatever talks to a running daemon. */
export function controlOption(): Option {
  return new Option("--control <path>", "the daemon's control socket").env("POLYBGP_CONTROL");
}

/** Ends a command's help with examples, each given as the words after `polybgp`. */
export function withExamples(command: Command, ...examples: string[]): Command {
  const lines: string[] = examples.map((example: string): string => `  polybgp ${example}`);
  return command.addHelpText("after", `\nExamples:\n${lines.join("\n")}`);
}

/** What `configOption` gives an action. */
export interface ConfigOptions {
  readonly config: string;
}

/** `-c`, for whatever takes a configuration file. */
export function configOption(description: string): Option {
  return new Option("-c, --config <file>", description).default("polybgp.yaml");
}

/** The file of a command that takes it as an argument or with `-c`. */
export function configFile(argument: string | undefined, command: Command): string {
  const { config }: ConfigOptions = command.opts();
  if (argument === undefined) return config;
  if (command.getOptionValueSource("config") !== "default" && config !== argument) {
    command.error(`error: give one configuration, not both ${config} and ${argument}`);
  }
  return argument;
}

/** What `clientCommand` gives an action. */
export type ClientOptions = ControlOptions & JsonOptions;

/** Adds a command that talks to a running daemon and prints a result. */
export function clientCommand(parent: Command, name: string, ...examples: string[]): Command {
  return withExamples(parent.command(name), ...examples)
    .addOption(controlOption())
    .addOption(jsonOption());
}
