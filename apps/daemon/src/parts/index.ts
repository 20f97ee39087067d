import type { Config } from "../config/parse.js";
import type { Log } from "../log.js";
import type { StateKeeper } from "../state/keeper.js";
import type { Part } from "./part.js";

/** The parts that a daemon runs, each under its key of the configuration. */
export type Parts = {
  readonly state?: StateKeeper;
  readonly kernel?: Part;
  readonly mrtLog?: Part;
};

/** Loads the code of each part that is configured. None changes anything before its `attach`. */
export async function openParts({ state, kernel, mrtLog }: Config, log: Log): Promise<Parts> {
  return {
    ...(state && { state: new (await import("../state/keeper.js")).StateKeeper(state, log) }),
    ...(kernel && { kernel: await (await import("../forwarding.js")).openForwarding(kernel, log) }),
    ...(mrtLog && { mrtLog: (await import("../mrt/log/mrt-log.js")).openMrtLog(mrtLog, log) }),
  };
}
