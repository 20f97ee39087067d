import { NONE, type PrefixId } from "../store/ids.js";
import type { RouteTable } from "./route-table.js";
import type { Source } from "./sources.js";

const PREFIXES_PER_STEP = 2048;

/** A job that is done for every prefix with a path. */
export type Visit = (prefix: PrefixId) => void;

/**
 * Walks the table round and round, a stretch at a time, for as long as some job needs every prefix
 * visited. Jobs that overlap share the walk, so peers that go down together cost one pass.
 */
export class Sweeper {
  private readonly table: RouteTable;
  private cursor = 1;
  /** How often the walk has reached the end. With the cursor, it says when a job has gone round. */
  private lap = 0;
  /** The sources that have paths which are gone. */
  private readonly purging: Map<Source, number> = new Map();
  /** Each job, with the position at which it has gone round. */
  private readonly visits: Map<Visit, number> = new Map();

  constructor(table: RouteTable) {
    this.table = table;
  }

  /** Removes the paths of a source that are gone, and then the source if it is down. */
  purge(source: Source): void {
    this.purging.set(source, this.position(1));
  }

  /** Does a job for every prefix from now on, even if it is under way. */
  visit(job: Visit): void {
    this.visits.set(job, this.position(1));
  }

  cancel(job: Visit): void {
    this.visits.delete(job);
  }

  /** Decides every prefix again. */
  reconsider(): void {
    this.visit(this.decide);
  }

  step(): boolean {
    const { table } = this;
    const { prefixes } = table;
    this.retireJobs();
    if (this.purging.size === 0 && this.visits.size === 0) return false;
    // Long chains make for short steps.
    const chain: number = Math.max(1, table.paths.size / (prefixes.size + 1) / 4);
    const start = this.cursor as PrefixId;
    const end: number = Math.min(prefixes.end, start + Math.ceil(PREFIXES_PER_STEP / chain));
    for (const job of this.visits.keys()) {
      for (let prefix: PrefixId = start; prefix < end; prefix++) {
        if (prefixes.firstPath(prefix) !== NONE) job(prefix);
      }
    }
    const sources: Source[] = [...this.purging.keys()];
    for (let prefix: PrefixId = start; prefix < end; prefix++) {
      if (anyHas(sources, prefix)) table.purge(prefix);
    }
    this.cursor = end;
    if (end === prefixes.end) [this.cursor, this.lap] = [1, this.lap + 1];
    return true;
  }

  private readonly decide: Visit = (prefix: PrefixId): void => this.table.reconsider(prefix);

  private position(lapsAhead = 0): number {
    return (this.lap + lapsAhead) * 2 ** 31 + this.cursor;
  }

  private retireJobs(): void {
    for (const [job, until] of this.visits) if (this.position() >= until) this.visits.delete(job);
    for (const [source, until] of this.purging) {
      if (source.received > 0 && this.position() < until) continue;
      this.purging.delete(source);
      if (source.down) this.table.sources.delete(source);
    }
  }
}

function anyHas(sources: readonly Source[], prefix: PrefixId): boolean {
  for (const source of sources) if (source.prefixes.has(prefix)) return true;
  return false;
}
