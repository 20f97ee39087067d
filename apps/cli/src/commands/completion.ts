import { Argument, type Command } from "commander";
import { withExamples } from "../registration.js";
import type { Shell } from "./completion/scripts.js";

/** `polybgp completion`, and the hidden command that its scripts call. */
export function registerCompletion(program: Command): void {
  withExamples(
    program.command("completion"),
    "completion bash > ~/.local/share/bash-completion/completions/polybgp",
    "completion zsh > ~/.zfunc/_polybgp",
    "completion fish > ~/.config/fish/completions/polybgp.fish",
  )
    .description("print a script that completes commands, flags and peer names")
    .addArgument(new Argument("<shell>", "your shell").choices(["bash", "zsh", "fish"]))
    .action(
      async (shell: Shell): Promise<void> =>
        (await import("./completion/run.js")).printScript(shell),
    );

  program
    .command("__complete", { hidden: true })
    .argument("<line>", "the command line up to the cursor")
    .argument("[tail]", "the end of its last word, if the shell replaces only that")
    .action(
      async (line: string, tail: string | undefined): Promise<void> =>
        (await import("./completion/run.js")).printCandidates(program, line, tail),
    );
}
