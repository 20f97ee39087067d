// Where the daemon meets the kernel's routing table.

import type { Resolver } from "@polybgp/rib";
import type { Speaker } from "@polybgp/speaker";
import type { KernelSettings } from "../config/schema.js";
import { Failure } from "../failure.js";
import type { Log } from "./log.js";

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
  return "this build cannot install routes in the kernel; remove the key";
}

/** Opens the table that `kernel` names, and changes nothing in it until `attach`. */
export async function openForwarding(_settings: KernelSettings, _log: Log): Promise<Forwarding> {
  throw new Failure(whyNoForwarding());
}
