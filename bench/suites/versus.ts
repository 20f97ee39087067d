// polybgp beside other daemons.

import { join } from "node:path";
import { bareWire, bird, frr, openbgpd, polybgp } from "../daemons/contenders.js";
import type { Contender } from "../daemons/daemon.js";
import { type Measurement, race, type Settings, withDaemon } from "../measure.js";
import { count, mib, ratio, report, seconds } from "../report.js";
import type { Rig, Scenario } from "../rig/rig.js";
import { recordedTable } from "../tables/recorded.js";
import type { Table } from "../tables/table.js";
import { type Load, load, mainLoads } from "./loads.js";

const HEADER: string[] = ["polybgp", "BIRD", "ratio"];

function againstBird(settings: Settings, scenario: Scenario): Promise<Measurement[]> {
  return race(settings, [
    [polybgp, scenario],
    [bird, scenario],
  ]);
}

function compare([ours, theirs]: Measurement[], key: keyof Measurement, target?: number): string[] {
  const unit: (value: number) => string = key === "peakMiB" ? mib : seconds;
  return [unit(ours[key]), unit(theirs[key]), ratio(ours[key], theirs[key], target)];
}

export async function converge(settings: Settings): Promise<void> {
  const [times, memory, drops, rig]: (string | number)[][][] = [[], [], [], []];
  for (const [scenario, timeTarget, memoryTarget] of mainLoads()) {
    const { name, table, feeders } = scenario;
    console.error(`${name}, in ${count(table.attributeSets)} attribute sets a feeder`);
    const results: Measurement[] = await againstBird(settings, scenario);
    const wire: Contender = bareWire(table.answer(feeders));
    const bare: number = await withDaemon(
      settings,
      wire,
      scenario,
      (each: Rig): Promise<number> => each.load(),
    );
    times.push([name, ...compare(results, "seconds", timeTarget)]);
    memory.push([name, ...compare(results, "peakMiB", memoryTarget)]);
    drops.push([name, ...compare(results, "dropSeconds", 1)]);
    const [ours, theirs] = results;
    const lost: string = `${ours.sentinelsLost} and ${theirs.sentinelsLost}`;
    rig.push([name, ...[bare, ours.rigCpu, ours.daemonCpu, theirs.daemonCpu].map(seconds), lost]);
  }
  report("Time to converge", ["load", ...HEADER], times);
  report("Peak memory", ["load", ...HEADER], memory);
  report("Time to withdraw everything", ["load", ...HEADER], drops);
  const columns: string[] = ["bare wire", "rig CPU", "polybgp CPU", "BIRD CPU", "3 s peers lost"];
  report("What the rig costs", ["load", ...columns], rig);
}

export async function real(settings: Settings): Promise<void> {
  const table: Table = await recordedTable(join(settings.data, "mrt/updates.et-header.2015.gz"));
  const scenario: Scenario = { table, feeders: 1, listeners: [4] };
  const results: Measurement[] = [
    ...(await againstBird(settings, scenario)),
    ...(await race({ ...settings, runs: 1 }, [
      [frr, scenario],
      [openbgpd, scenario],
    ])),
  ];
  report(
    `A real table: ${count(table.index.size)} prefixes seen, ${count(table.expect(1, 4).routes)} left`,
    ["daemon", "time", "of BIRD's", "peak memory", "of BIRD's"],
    [polybgp, bird, frr, openbgpd].map(({ name }: Contender, at: number): string[] => [
      name,
      seconds(results[at].seconds),
      ratio(results[at].seconds, results[1].seconds),
      mib(results[at].peakMiB),
      ratio(results[at].peakMiB, results[1].peakMiB),
    ]),
  );
}

async function oneLoad(settings: Settings, title: string, scenario: Load): Promise<void> {
  const results: Measurement[] = await againstBird(settings, scenario);
  report(
    `${title}: ${scenario.name}`,
    ["", ...HEADER],
    [
      ["time to converge", ...compare(results, "seconds")],
      ["peak memory", ...compare(results, "peakMiB")],
      ["time to withdraw", ...compare(results, "dropSeconds")],
      ["3 s peers lost", results[0].sentinelsLost, results[1].sentinelsLost, ""],
    ],
  );
}

export function ipv6(settings: Settings): Promise<void> {
  return oneLoad(settings, "IPv6", load(1, { prefixes: 200_000, family: "ipv6" }, 1));
}

export function peers(settings: Settings): Promise<void> {
  return oneLoad(settings, "500 peers", load(250, { prefixes: 10_000 }, 250));
}
