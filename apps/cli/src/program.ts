import { describeFailure, exitStatusOf } from "@polybgp/daemon/failure";
import { escapeLines } from "@polybgp/daemon/text/escape";
import { Command, CommanderError } from "commander";
import { description, version } from "../package.json";
import { COMMANDS } from "./commands/index.js";
import { exitOnClosedPipe } from "./output/print.js";
import { withExamples } from "./registration.js";

function createProgram(): Command {
  const program: Command = new Command("polybgp")
    .description(description)
    .version(version)
    .enablePositionalOptions()
    .showHelpAfterError("(add --help for the usage and an example)")
    .exitOverride();
  for (const register of COMMANDS) register(program);
  return withExamples(program, "demo", "init", "run polybgp.yaml", "status", "show peers");
}

/** Runs one command line, and sets the exit status. */
export async function main(args: readonly string[]): Promise<void> {
  exitOnClosedPipe();
  try {
    await createProgram().parseAsync(args, { from: "user" });
  } catch (error: unknown) {
    if (error instanceof CommanderError) {
      // Commander has already said what is wrong.
      process.exitCode = error.exitCode === 0 ? 0 : 2;
    } else {
      process.stderr.write(`${escapeLines(describeFailure(error))}\n`);
      process.exitCode = exitStatusOf(error);
    }
  }
}
