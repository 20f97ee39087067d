import { count } from "../report.js";
import type { Scenario } from "../rig/rig.js";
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

/** The four main loads, with their targets as fractions of BIRD's time and peak memory. */
export function mainLoads(): (readonly [Load, time: number, memory: number])[] {
  return [
    [load(1, MILLION, 1), 0.75, 1.3],
    [load(4, MILLION, 1), 0.75, 0.75],
    [load(1, MILLION, 10), 0.75, 1.4],
    [load(100, { prefixes: 10_000 }, 1), 1, 1.3],
  ];
}
