import { loadConfig } from "@polybgp/daemon/config/load";
import type { Config } from "@polybgp/daemon/config/parse";
import { RunningDaemon } from "@polybgp/daemon/daemon";
import { settleHeap } from "@polybgp/daemon/heap";
import { createLog, type Log, type LogOptions } from "@polybgp/daemon/log";
import { exitSoon, stopSignal } from "@polybgp/daemon/signals";
import { listenAddresses } from "@polybgp/daemon/status";
import type { ControlOptions } from "../../registration.js";

/** The flags of `polybgp run`. */
export interface RunOptions extends LogOptions, ControlOptions {
  readonly config: string;
}

async function load(file: string, log: Log): Promise<Config> {
  const config: Config = await loadConfig(file);
  // The speaker logs its own.
  for (const warning of config.fileWarnings ?? []) log(warning);
  return config;
}

/** Runs a daemon until a signal or a command stops it. */
export async function runInForeground(options: RunOptions): Promise<void> {
  const log: Log = createLog(options);
  const stopped: Promise<NodeJS.Signals> = stopSignal();
  const starting: Promise<RunningDaemon> = RunningDaemon.start({
    load: (): Promise<Config> => load(options.config, log),
    log,
    control: options.control,
  });
  process.on("SIGHUP", (): void => {
    // A failed start is reported below, and a failed reload is logged.
    starting.then((started: RunningDaemon): unknown => started.reload()).catch((): void => {});
  });

  const daemon: RunningDaemon = await starting;
  await settleHeap();
  const listen: string[] = listenAddresses(daemon.speaker);
  const { control, url: http } = daemon;
  log({ level: "info", event: "ready", message: "ready", pid: process.pid, listen, control, http });

  await Promise.race([
    daemon.stopped,
    stopped.then((signal: string): Promise<void> => daemon.stop(signal)),
  ]);
  exitSoon();
}
