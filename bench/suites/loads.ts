import { count } from "../report.js";
import type { Scenario } from "../rig/rig.js";
import { filtered } from "../setups/filters.js";
import { GeneratedTable, type Shape } from "../tables/generated.js";

/** A scenario over a generated table. */
export interface Load extends Scenario {
  readonly table: GeneratedTable;
  readonly name: string;
}

export const MILLION: Shape = { prefixes: 1_000_000 };

const tables: Map<string, GeneratedTable> = new Map();

/** Feeders that offer one table, to some BGP-4 listeners. Each table is made once. */
export function load(feeders: number, shape: Shape, listeners: number): Load {
  const table: GeneratedTable = tables.get(JSON.stringify(shape)) ?? new GeneratedTable(shape);
  tables.set(JSON.stringify(shape), table);
  const name: string = `${feeders} × ${count(shape.prefixes)} → ${listeners}`;
  return { name, table, feeders, listeners: Array<number>(listeners).fill(4) };
}

/** A load with its targets, as fractions of BIRD's time and peak memory. */
export type Contest = readonly [load: Load, time?: number, memory?: number];

/** The loads with no filter. */
export function mainLoads(): Contest[] {
  return [
    [load(1, MILLION, 1), 0.75, 1.3],
    [load(4, MILLION, 1), 0.75, 0.75],
    [load(1, MILLION, 10), 0.75, 1.4],
    [load(100, { prefixes: 10_000 }, 1), 1, 1.3],
  ];
}

/** The loads behind an edge router's filter. */
export function filteredLoads(): Contest[] {
  const behind = (plain: Load, note: string, ownCommunity?: boolean): Load => ({
    ...plain,
    name: `${plain.name}, ${note}`,
    setup: filtered(plain.table.family, ownCommunity),
  });
  const tagged: Shape = { prefixes: 100_000, mixed: true, avoided: 30 };
  return [
    [behind(load(1, MILLION, 1), "filtered"), 0.75, 1.3],
    [behind(load(4, { ...MILLION, mixed: true }, 1), "mixed and filtered"), 0.6, 0.75],
    [behind(load(10, tagged, 30), "mixed and filtered both ways", true), 0.4, 1.2],
    [behind(load(1, { prefixes: 200_000, family: "ipv6" }, 1), "IPv6, filtered"), 0.9],
  ];
}
