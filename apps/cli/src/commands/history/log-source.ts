import type { ArchiveOptions, NamedPeer } from "@polybgp/daemon/mrt/history/archive";
import { ask } from "../../control/client.js";
import { warn } from "../../output/print.js";
import type { ControlOptions } from "../../registration.js";

/** The flags that tell where past routes are. */
export interface LogFlags extends ControlOptions {
  readonly fromLog?: string;
}

/** A folder of MRT files, and how to read it. */
export interface LogSource {
  readonly folder: string;
  readonly options: ArchiveOptions;
}

/** The folder of `--from-log`, or else the daemon's log with the names of its peers. */
export async function logSource(flags: LogFlags): Promise<LogSource> {
  if (flags.fromLog !== undefined) return { folder: flags.fromLog, options: { warn } };
  const folder: string = await ask(flags, "mrt-log");
  return { folder, options: { warn, peers: await ask<NamedPeer[]>(flags, "peers") } };
}
