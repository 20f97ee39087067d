// Where the daemon meets the kernel's routing table.

import { endianness } from "node:os";
import type { Resolver } from "@polybgp/rib";
import type { Speaker } from "@polybgp/speaker";
import type { KernelSettings } from "./config/schema.js";
import { ConfigError } from "./failure.js";
import { MAIN_TABLE } from "./kernel/messages.js";
import type { Log } from "./log.js";

const LOCAL_TABLE: number = 255;

/** A routing table that follows a speaker. */
export interface Forwarding {
  /** The speaker is made with it. */
  readonly resolver: Resolver;
  /** Called once the control socket is ours, and before the speaker starts. */
  attach(speaker: Speaker): Promise<void>;
  /** Called after the speaker has stopped, or has failed to start. */
  close(): Promise<void>;
}

/** Why `kernel` cannot be set here, if it cannot. */
export function whyNoForwarding(): string | undefined {
  if (process.platform !== "linux") return `needs Linux, and this is ${process.platform}`;
  return endianness() === "LE" ? undefined : "needs a little-endian machine";
}

/** Opens the table that `kernel` names, and changes nothing in it until `attach`. */
export async function openForwarding(
  { table = MAIN_TABLE }: KernelSettings,
  log: Log,
): Promise<Forwarding> {
  if (table === LOCAL_TABLE) {
    throw new ConfigError(
      `kernel.table is ${table}, which holds the host's own addresses; name another`,
    );
  }
  const { Forwarder } = await import("./kernel/forwarder.js");
  return new Forwarder(table, log);
}
