// How polybgp holds up under load, apart from its speed.

import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { polybgp } from "../daemons/contenders.js";
import type { Daemon } from "../daemons/daemon.js";
import { median, withDaemon } from "../measure.js";
import { count, mib, report, seconds } from "../report.js";
import { prepare, type Rig, type Scenario } from "../rig/rig.js";
import type { Settings } from "../settings.js";
import { METRICS, METRICS_ADDRESS } from "../setups/watching.js";
import { GeneratedTable } from "../tables/generated.js";
import { type Contest, type Load, load, MILLION, mainLoads } from "./loads.js";

const ROUNDS: number = 20;
const PREFIXES_PER_ROUND: number = 500_000;

/** The daemon's gauge can miss this much of a stall, so it is added back. */
const SAMPLING_SECONDS: number = 0.02;

/** An upper bound on the longest stall of the event loop since the last scrape, in seconds. */
async function longestStall(): Promise<number> {
  const text: string = await (await fetch(`http://${METRICS_ADDRESS}/metrics`)).text();
  return Number(/^polybgp_event_loop_delay_seconds (\S+)/m.exec(text)?.[1]) + SAMPLING_SECONDS;
}

async function watch(command: string, rig: Rig, daemon: Daemon): Promise<string[]> {
  const args: string[] = [command, "show", "peers", "--control", join(daemon.folder, "control")];
  const answers: number[] = [];
  let loading = true;
  const ask = async (): Promise<void> => {
    while (loading) {
      const start: number = performance.now();
      await promisify(execFile)(process.execPath, args);
      answers.push((performance.now() - start) / 1000);
    }
  };
  const work = async (): Promise<void> => {
    try {
      await rig.load();
      await rig.drop();
    } finally {
      loading = false;
    }
  };
  await longestStall();
  await Promise.all([ask(), work()]);
  const stall: string = `${Math.round((await longestStall()) * 1000)} ms`;
  return [stall, seconds(Math.max(...answers)), rig.sentinel.failure ?? "stayed up"];
}

export async function stalls(settings: Settings): Promise<void> {
  const loads: Load[] = [
    ...mainLoads().map(([each]: Contest): Load => each),
    load(10, MILLION, 1),
    load(250, { prefixes: 10_000 }, 250),
  ];
  const rows: string[][] = [];
  for (const each of loads) {
    const watched: Scenario = { ...each, setup: METRICS };
    rows.push([
      each.name,
      ...(await withDaemon(settings, polybgp, watched, watch.bind(undefined, settings.command))),
    ]);
  }
  const header: string[] = ["load", "longest stall", "slowest `show peers`", "3 s peer"];
  report("Stalls while loading and dropping", header, rows);
}

/** The memory of a daemon that has two peers up and no route. */
export async function idle(settings: Settings): Promise<void> {
  const sizes: number[] = [];
  for (let run = 0; run < settings.runs; run++) {
    const measure = async (_: Rig, daemon: Daemon): Promise<number> => daemon.memory("VmRSS");
    sizes.push(await withDaemon(settings, polybgp, load(1, { prefixes: 1 }, 1), measure));
  }
  report("An idle daemon", ["memory"], [[`${median(sizes).toFixed(1)} MiB`]]);
}

export async function churn(settings: Settings): Promise<void> {
  const rounds: Scenario[] = Array.from(
    { length: ROUNDS },
    (_: unknown, at: number): Scenario => ({
      table: new GeneratedTable({ prefixes: PREFIXES_PER_ROUND, seed: at + 1 }),
      feeders: 1,
      listeners: [4],
    }),
  );
  for (const round of rounds) prepare(round);
  await withDaemon(
    settings,
    polybgp,
    rounds[0],
    async (rig: Rig, daemon: Daemon): Promise<void> => {
      const rows: (string | number)[][] = [];
      for (const [at, { table }] of rounds.entries()) {
        const time: number = await rig.load(table);
        const memory: number = daemon.memory("VmRSS");
        await rig.drop();
        if (at < 2 || at % 5 === 4) rows.push([at + 1, seconds(time), mib(memory)]);
      }
      const title: string = `Rounds of ${count(PREFIXES_PER_ROUND)} fresh prefixes and attributes`;
      report(title, ["round", "time", "memory when loaded"], rows);
      if (rig.sentinel.failure) throw new Error(`the 3 s peer was lost: ${rig.sentinel.failure}`);
    },
  );
}
