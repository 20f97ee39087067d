import type { Command } from "commander";
import {
  type ClientOptions,
  type ControlOptions,
  clientCommand,
  controlOption,
  type JsonOptions,
  jsonOption,
  withExamples,
} from "../registration.js";
import type { LoadOptions } from "./mrt/load.js";

const INPUT: string = "plain, gzip or bzip2; - reads standard input";

/** `mrt dump`, `mrt load`, `mrt unload` and `mrt save`. */
export function registerMrt(program: Command): void {
  const mrt: Command = program.command("mrt").description("read and write MRT routing archives");
  withExamples(mrt, "mrt dump updates.gz", "mrt load rib.bz2", "mrt save table.mrt");

  withExamples(mrt.command("dump"), "mrt dump updates.gz", "mrt dump rib.bz2 --json")
    .description("print a file as bgpdump -m does, or as one JSON record a line")
    .argument("<file>", INPUT)
    .addOption(jsonOption())
    .action(async (file: string, options: JsonOptions): Promise<void> => {
      await (await import("./mrt/dump.js")).dump(file, options);
    });

  withExamples(mrt.command("load"), "mrt load rib.bz2", "mrt load updates.gz --peer 193.203.0.1")
    .description("give the daemon a file's routes as its own")
    .argument("<file>", INPUT)
    .option("--peer <address>", "only this peer's routes (default: each prefix's first peer)")
    .addOption(controlOption())
    .addOption(jsonOption())
    .action(async (file: string, options: LoadOptions): Promise<void> => {
      await (await import("./mrt/load.js")).load(file, options);
    });

  clientCommand(mrt, "unload", "mrt unload")
    .description("withdraw the routes that mrt load brought")
    .action(async (options: ClientOptions): Promise<void> => {
      await (await import("./mrt/unload.js")).unload(options);
    });

  withExamples(mrt.command("save"), "mrt save table.mrt", "mrt save table.mrt.gz")
    .description("write the daemon's table as TABLE_DUMP_V2")
    .argument("<file>", "compressed if it ends in .gz; - writes standard output")
    .addOption(controlOption())
    .addOption(jsonOption())
    .action(async (file: string, options: ControlOptions & JsonOptions): Promise<void> => {
      await (await import("./mrt/save.js")).save(file, options);
    });
}
