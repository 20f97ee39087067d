import type { Command } from "commander";
import { jsonOption, withExamples } from "../registration.js";
import type { WebOptions } from "./web/run.js";

/** `polybgp web` */
export function registerWeb(program: Command): void {
  withExamples(program.command("web"), "web", "web --port 0 --json")
    .description("serve the page that compares and decodes the versions, with no daemon")
    .option("-p, --port <port>", "0 takes any free port; default: 8179, or any if that is taken")
    .option("--address <address>", "the address to listen on; default: 127.0.0.1")
    .addOption(jsonOption())
    .action(
      async (options: WebOptions): Promise<void> =>
        (await import("./web/run.js")).servePage(options),
    );
}
