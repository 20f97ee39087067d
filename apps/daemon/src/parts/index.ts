import type { Config } from "../config/parse.js";
import type { Log } from "../log.js";
import type { Part } from "./part.js";

/** The parts that a daemon runs, each under its key of the configuration. */
export interface Parts {
  readonly kernel?: Part;
}

/** Loads the code of each part that is configured. None changes anything before its `attach`. */
export async function openParts({ kernel }: Config, log: Log): Promise<Parts> {
  return {
    ...(kernel && { kernel: await (await import("../forwarding.js")).openForwarding(kernel, log) }),
  };
}
