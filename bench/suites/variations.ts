// polybgp beside itself, with one thing changed.

import type { Rule } from "@polybgp/rib";
import { polybgp } from "../daemons/contenders.js";
import type { Contender } from "../daemons/daemon.js";
import { type Measurement, race, type Settings } from "../measure.js";
import { count, mib, ratio, report, seconds } from "../report.js";
import type { Scenario } from "../rig/rig.js";
import { type Load, load, MILLION } from "./loads.js";

/** Filters that match nothing, so every route meets all ten rules, and changes that match much. */
const TEN_RULES: readonly Rule[] = [
  {
    match: { prefix: ["0.0.0.0/8 le 32", "127.0.0.0/8 le 32", "198.18.0.0/15 le 32"] },
    action: "reject",
  },
  { match: { prefix: ["0.0.0.0/0 ge 25"] }, action: "reject" },
  { match: { prefix: ["0.0.0.0/0 le 7"] }, action: "reject" },
  { match: { asPath: "_(0|23456|65535)_" }, action: "reject" },
  { match: { asPath: "_42[0-9]{8}$" }, action: "reject" },
  { match: { community: ["65535:666"] }, action: "reject" },
  { match: { origin: "incomplete" }, set: { localPref: 90 } },
  { match: { community: ["64600:7", "64600:1007"] }, set: { localPref: 80 } },
  { match: { prefix: ["64.0.0.0/3 le 24"] }, set: { localPref: 200, med: 0 } },
  { action: "accept" },
];

function raceAlone(settings: Settings, scenarios: readonly Scenario[]): Promise<Measurement[]> {
  return race(
    settings,
    scenarios.map((scenario: Scenario): [Contender, Scenario] => [polybgp, scenario]),
  );
}

export async function variations(settings: Settings): Promise<void> {
  const [one, three]: Load[] = [load(1, MILLION, 1), load(1, MILLION, 3)];
  const cases: (readonly [string, Scenario, Scenario, number?])[] = [
    [
      "BGP-1, 2 and 3 listeners, against three of BGP-4",
      { ...three, listeners: [1, 2, 3] },
      three,
      1,
    ],
    ["a ten-rule import policy, against none", { ...one, policy: TEN_RULES }, one, 1.3],
    [
      "consecutive /24s, against scattered prefixes",
      load(1, { ...MILLION, consecutive: true }, 1),
      one,
    ],
  ];
  const rows: (string | number)[][] = [];
  for (const [name, changed, plain, target] of cases) {
    const [a, b] = await raceAlone(settings, [changed, plain]);
    const lost: number = a.sentinelsLost + b.sentinelsLost;
    rows.push([
      name,
      seconds(a.seconds),
      seconds(b.seconds),
      ratio(a.seconds, b.seconds, target),
      lost,
    ]);
  }
  const header: string[] = ["change", "with", "without", "ratio", "3 s peers lost"];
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
