import { NONE } from "../store/records.js";
import type { Importer } from "./importer.js";
import type { RouteTable } from "./route-table.js";
import type { Source } from "./sources.js";

const PREFIXES_PER_STEP: number = 2048;

/**
 * Walks the table round and round, a stretch at a time, for as long as some job needs every prefix
 * visited. Jobs that overlap share the walk, so peers that go down together cost one pass.
 */
export class Sweeper {
  private readonly table: RouteTable;
  private cursor = 1;
  /** How often the walk has reached the end. With the cursor, it says when a job has gone round. */
  private lap = 0;
  private down: Source[] = [];
  private readonly reviews: Map<Importer, number> = new Map();
  private reconsiderUntil = 0;

  constructor(table: RouteTable) {
    this.table = table;
  }

  /** Removes a source's paths, then the source. They are ineligible from now on. */
  purge(importer: Importer): void {
    importer.source.down = true;
    this.down.push(importer.source);
    this.reviews.delete(importer);
  }

  /** Runs all of a source's paths through its policy again. */
  review(importer: Importer): void {
    this.reviews.set(importer, this.position(1));
  }

  /** Decides every prefix again. */
  reconsider(): void {
    this.reconsiderUntil = this.position(1);
  }

  step(): boolean {
    const { table } = this;
    this.retireJobs();
    const reconsidering: boolean = this.position() < this.reconsiderUntil;
    if (this.down.length === 0 && this.reviews.size === 0 && !reconsidering) return false;
    // Long chains make for short steps.
    const chain: number = Math.max(1, table.paths.size / (table.prefixes.size + 1) / 4);
    const end: number = Math.min(
      table.prefixes.end,
      this.cursor + Math.ceil(PREFIXES_PER_STEP / chain),
    );
    for (const importer of this.reviews.keys()) {
      for (let prefix: number = this.cursor; prefix < end; prefix++) importer.review(prefix);
    }
    for (let prefix: number = this.cursor; prefix < end; prefix++) {
      if (table.prefixes.firstPath(prefix) === NONE) continue;
      if (reconsidering) table.reconsider(prefix);
      if (this.hasPathToPurge(prefix)) table.purge(prefix);
    }
    this.cursor = end;
    if (end === table.prefixes.end) [this.cursor, this.lap] = [1, this.lap + 1];
    return true;
  }

  private position(lapsAhead = 0): number {
    return (this.lap + lapsAhead) * 2 ** 31 + this.cursor;
  }

  private hasPathToPurge(prefix: number): boolean {
    for (const source of this.down) if (source.prefixes.has(prefix)) return true;
    return false;
  }

  private retireJobs(): void {
    for (const [importer, until] of this.reviews) {
      if (this.position() >= until) this.reviews.delete(importer);
    }
    if (this.down.length === 0) return;
    for (const source of this.down) if (source.received === 0) this.table.sources.delete(source);
    this.down = this.down.filter((source: Source): boolean => source.received > 0);
  }
}
