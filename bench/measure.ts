import { type Contender, Daemon } from "./daemons/daemon.js";
import { prepare, Rig, type Scenario } from "./rig/rig.js";
import type { Settings } from "./settings.js";
import type { Companion } from "./setups/setup.js";

/** One run, or the medians of several. */
export interface Measurement {
  readonly seconds: number;
  readonly dropSeconds: number;
  readonly peakMiB: number;
  /** The processor time that loading took, in the daemon until it fell idle, and in the rig. */
  readonly daemonCpu: number;
  readonly rigCpu: number;
  /** 1 if the peer with a hold time of 3 s was lost. Summed over the runs. */
  readonly sentinelsLost: number;
}

/** Starts a daemon with its listeners up, and stops both after `use`. */
export async function withDaemon<T>(
  settings: Settings,
  contender: Contender,
  scenario: Scenario,
  use: (rig: Rig, daemon: Daemon) => Promise<T>,
): Promise<T> {
  prepare(scenario);
  const companion: Companion | undefined = await scenario.setup?.companion?.(settings);
  const daemon: Daemon = new Daemon(contender, scenario, settings);
  const rig: Rig = new Rig(scenario);
  try {
    await rig.listen();
    await companion?.ready();
    await daemon.idle();
    return await use(rig, daemon);
  } catch (cause: unknown) {
    throw new Error(`${contender.name} failed. Its log ends:\n${daemon.logTail}`, { cause });
  } finally {
    // The companion goes first, so that it does not take the end of the daemon for a fault.
    await Promise.resolve(companion?.stop()).finally((): Promise<void> => {
      rig.close();
      return daemon.stop();
    });
  }
}

async function loadAndDrop(rig: Rig, daemon: Daemon): Promise<Measurement> {
  const daemonBefore: number = daemon.cpuSeconds();
  const rigBefore: NodeJS.CpuUsage = process.cpuUsage();
  const seconds: number = await rig.load();
  const { user, system } = process.cpuUsage(rigBefore);
  await daemon.idle();
  const daemonCpu: number = daemon.cpuSeconds() - daemonBefore;
  const dropSeconds: number = await rig.drop();
  return {
    seconds,
    dropSeconds,
    peakMiB: daemon.memory("VmHWM"),
    daemonCpu,
    rigCpu: (user + system) / 1e6,
    sentinelsLost: Number(rig.sentinel.failure !== undefined),
  };
}

export function median(values: readonly number[]): number {
  const sorted: number[] = values.toSorted((a: number, b: number): number => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function summarize(runs: readonly Measurement[]): Measurement {
  const of = (key: keyof Measurement): number[] => runs.map((run: Measurement): number => run[key]);
  return {
    seconds: median(of("seconds")),
    dropSeconds: median(of("dropSeconds")),
    peakMiB: median(of("peakMiB")),
    daemonCpu: median(of("daemonCpu")),
    rigCpu: median(of("rigCpu")),
    sentinelsLost: of("sentinelsLost").filter(Boolean).length,
  };
}

/** Runs the entries in turn, over and over, so that a slow spell of the machine hits them all. */
export async function race(
  settings: Settings,
  entries: readonly (readonly [Contender, Scenario])[],
): Promise<Measurement[]> {
  const results: Measurement[][] = entries.map((): Measurement[] => []);
  for (let run = 0; run < settings.runs; run++) {
    for (const [index, [contender, scenario]] of entries.entries()) {
      const result: Measurement = await withDaemon(settings, contender, scenario, loadAndDrop);
      console.error(
        `  ${contender.name}: ${result.seconds.toFixed(2)} s, ${result.peakMiB | 0} MiB, CPU ${result.daemonCpu.toFixed(2)} s`,
      );
      results[index].push(result);
    }
  }
  return results.map(summarize);
}
