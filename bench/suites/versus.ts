// polybgp beside other daemons.

import { join } from "node:path";
import { bareWire, bird, frr, openbgpd, polybgp } from "../daemons/contenders.js";
import type { Contender } from "../daemons/daemon.js";
import { type Measurement, race, withDaemon } from "../measure.js";
import { count, mib, ratio, report, seconds } from "../report.js";
import type { Rig, Scenario } from "../rig/rig.js";
import type { Settings } from "../settings.js";
import { routeServer } from "../setups/route-server.js";
import { originValidation } from "../setups/rpki.js";
import { recordedTable } from "../tables/recorded.js";
import type { Table } from "../tables/table.js";
import { type Contest, filteredLoads, type Load, load, MILLION, mainLoads } from "./loads.js";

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

/** Runs each load against BIRD, and prints its time, memory and time to withdraw. */
async function contests(settings: Settings, title: string, loads: Contest[]): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const [scenario, time, memory] of loads) {
    if (!settings.only.test(scenario.name)) continue;
    console.error(scenario.name);
    const results: Measurement[] = await againstBird(settings, scenario);
    const [ours, theirs] = results;
    rows.push([
      scenario.name,
      ...compare(results, "seconds", time),
      ...compare(results, "peakMiB", memory),
      scenario.setup?.model?.transparent ? "" : ratio(ours.dropSeconds, theirs.dropSeconds),
      `${ours.sentinelsLost} and ${theirs.sentinelsLost}`,
    ]);
  }
  report(title, ["load", ...HEADER, ...HEADER, "time to withdraw, ratio", "3 s peers lost"], rows);
}

export function converge(settings: Settings): Promise<void> {
  return contests(settings, "With no filter", mainLoads());
}

export function filters(settings: Settings): Promise<void> {
  return contests(settings, "With filters", filteredLoads());
}

export function rpki(settings: Settings): Promise<void> {
  const plain: Load = load(1, MILLION, 1);
  const name: string = `${plain.name}, against 700,000 records`;
  const validated: Load = { ...plain, name, setup: originValidation(plain.table, 700_000) };
  return contests(settings, "Origin validation", [[validated, 0.75]]);
}

export function exchange(settings: Settings): Promise<void> {
  const clients: number = 200;
  const plain: Load = load(clients, { prefixes: clients * 2000, clients }, clients);
  const name: string = `${clients} clients of 2,000 routes`;
  const served: Load = { ...plain, name, setup: routeServer(plain.table, clients) };
  return contests(settings, "A route server", [[served, 0.5, 1]]);
}

/** What the rig itself takes, with no daemon's work in between. */
export async function wire(settings: Settings): Promise<void> {
  const rows: string[][] = [];
  for (const [scenario] of mainLoads()) {
    const contender: Contender = bareWire(scenario.table.answer(scenario.feeders));
    const time: number = await withDaemon(
      settings,
      contender,
      scenario,
      (rig: Rig): Promise<number> => rig.load(),
    );
    rows.push([scenario.name, seconds(time)]);
  }
  report("What the rig costs", ["load", "bare wire"], rows);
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
    `A real table: ${count(table.index.size)} prefixes seen, ${count(table.expect(1, 4, 0).routes)} left`,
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

export function ipv6(settings: Settings): Promise<void> {
  return contests(settings, "IPv6", [[load(1, { prefixes: 200_000, family: "ipv6" }, 1)]]);
}

export function peers(settings: Settings): Promise<void> {
  return contests(settings, "500 peers", [[load(250, { prefixes: 10_000 }, 250)]]);
}
