// polybgp beside itself, with one thing changed.

import { polybgp } from "../daemons/contenders.js";
import type { Contender } from "../daemons/daemon.js";
import { type Measurement, race } from "../measure.js";
import { count, mib, ratio, report, seconds } from "../report.js";
import type { Scenario } from "../rig/rig.js";
import type { Settings } from "../settings.js";
import { BFD, bmp, MRT_LOG } from "../setups/watching.js";
import { type Load, load, MILLION } from "./loads.js";

function raceAlone(settings: Settings, scenarios: readonly Scenario[]): Promise<Measurement[]> {
  return race(
    settings,
    scenarios.map((scenario: Scenario): [Contender, Scenario] => [polybgp, scenario]),
  );
}

export async function variations(settings: Settings): Promise<void> {
  const [one, three, four]: Load[] = [
    load(1, MILLION, 1),
    load(1, MILLION, 3),
    load(4, MILLION, 1),
  ];
  const fed: number = one.table.feed(0).length;
  const views: string[] = ["pre-policy", "post-policy", "loc-rib", "out"];
  const cases: (readonly [string, Scenario, Scenario, number?])[] = [
    [
      "BGP-1, 2 and 3 listeners, against three of BGP-4",
      { ...three, listeners: [1, 2, 3] },
      three,
      1,
    ],
    [
      "consecutive /24s, against scattered prefixes",
      load(1, { ...MILLION, consecutive: true }, 1),
      one,
    ],
    ["BMP, before policy", { ...one, setup: bmp(views.slice(0, 1), fed) }, one, 1.5],
    ["BMP, all four views", { ...one, setup: bmp(views, views.length * fed) }, one],
    ["the MRT log", { ...one, setup: MRT_LOG }, one, 1.5],
    ["BFD at 3 × 300 ms, under four tables", { ...four, setup: BFD }, four],
  ];
  const rows: (string | number)[][] = [];
  for (const [name, changed, plain, target] of cases) {
    if (!settings.only.test(name)) continue;
    const [a, b] = await raceAlone(settings, [changed, plain]);
    const lost: number = a.sentinelsLost + b.sentinelsLost;
    rows.push([
      name,
      seconds(a.seconds),
      seconds(b.seconds),
      ratio(a.seconds, b.seconds, target),
      ratio(a.daemonCpu, b.daemonCpu),
      lost,
    ]);
  }
  const header: string[] = [
    "change",
    "with",
    "without",
    "ratio",
    "processor time, ratio",
    "3 s peers lost",
  ];
  report("A million prefixes, with one thing changed", header, rows);
}

export async function growth(settings: Settings): Promise<void> {
  const loads: Load[] = [1, 2, 5, 10].map((feeders: number): Load => load(feeders, MILLION, 1));
  const results: Measurement[] = await raceAlone(settings, loads);
  report(
    "Growth",
    ["paths", "time", "times the first", "peak memory", "times the first", "3 s peers lost"],
    loads.map(({ feeders }: Load, at: number): (string | number)[] => [
      count(feeders * MILLION.prefixes),
      seconds(results[at].seconds),
      ratio(results[at].seconds, results[0].seconds, feeders),
      mib(results[at].peakMiB),
      ratio(results[at].peakMiB, results[0].peakMiB, feeders),
      results[at].sentinelsLost,
    ]),
  );
}
