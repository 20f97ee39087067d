// Where the daemon meets the kernel's routing table.

import { whyUnavailable } from "@polybgp/linux";
import type { KernelSettings } from "./config/schema.js";
import { ConfigError, Failure } from "./failure.js";
import type { Log } from "./log.js";
import type { Part } from "./parts/part.js";

const LOCAL_TABLE = 255;

/** Opens the table that `kernel` names, and changes nothing in it until `attach`. */
export async function openForwarding(settings: KernelSettings, log: Log): Promise<Part> {
  if (settings.table === LOCAL_TABLE) {
    throw new ConfigError(
      `kernel.table is ${LOCAL_TABLE}, which holds the host's own addresses; name another`,
    );
  }
  const why: string | undefined = whyUnavailable();
  if (why) throw new Failure(`kernel cannot be used: ${why}`);
  const { Forwarder } = await import("./kernel/forwarder.js");
  return new Forwarder(settings, log);
}
