import { encodeAttributes, type PathAttributes, ValueError } from "@polybgp/core";
import { formatIpv4 } from "@polybgp/core/toolkit";
import { PrefixKey } from "../store/prefix-key.js";
import { NONE } from "../store/records.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { Aggregate } from "../types.js";
import { Contributors } from "./contributors.js";

interface Entry extends Aggregate {
  readonly key: PrefixKey;
  readonly contributors: Contributors;
}

function isWithin(key: PrefixKey, entry: Entry): boolean {
  return key.length > entry.key.length && entry.key.covers(key);
}

/** Keeps each configured aggregate in step with the more specific routes in use. */
export class Aggregates {
  private readonly table: RouteTable;
  private readonly source: Source;
  private readonly key: PrefixKey = new PrefixKey();
  private configured = "[]";
  private entries: Entry[] = [];
  private summaries: Entry[] = [];
  private readonly stale: Set<Entry> = new Set();

  constructor(table: RouteTable) {
    this.table = table;
    this.source = table.sources.create("aggregate");
  }

  /** Whether a `summaryOnly` aggregate keeps a prefix from the peers. */
  suppresses(key: PrefixKey): boolean {
    for (const entry of this.summaries) if (isWithin(key, entry)) return true;
    return false;
  }

  /** Replaces the list. Throws a `ValueError`, and then changes nothing. */
  configure(aggregates: readonly Aggregate[]): void {
    const { table, key } = this;
    if (JSON.stringify(aggregates) === this.configured) return;
    const entries: Entry[] = aggregates.map(
      (aggregate: Aggregate): Entry => ({
        ...aggregate,
        key: PrefixKey.parse(aggregate.prefix),
        contributors: new Contributors(table.sets),
      }),
    );
    this.configured = JSON.stringify(aggregates);
    const kept: Set<string> = new Set(entries.map((entry: Entry): string => `${entry.key}`));
    table.observer = undefined;
    for (const old of this.entries) if (!kept.has(`${old.key}`)) this.withdraw(old);
    const oldSummaries: Entry[] = this.summaries;
    this.entries = entries;
    this.summaries = entries.filter(({ summaryOnly }: Entry): boolean => summaryOnly ?? false);
    this.stale.clear();
    for (const entry of entries) this.stale.add(entry);
    if (entries.length > 0) table.observer = this.observe.bind(this);
    for (let prefix = 1; prefix < table.prefixes.end; prefix++) {
      const best: number = table.best(prefix);
      if (best === NONE) continue;
      this.observe(prefix, NONE, table.paths.verdict(best));
      const was: boolean = oldSummaries.some((old: Entry): boolean => isWithin(key, old));
      if (was !== this.suppresses(key)) table.touch(prefix);
    }
  }

  /** Brings one aggregate up to date. */
  step(): boolean {
    const [entry] = this.stale;
    if (!entry) return false;
    this.stale.delete(entry);
    const { table } = this;
    if (entry.contributors.isEmpty) {
      this.withdraw(entry);
    } else {
      const set: number = table.sets.intern(this.attributesOf(entry));
      table.announce(table.prefixes.intern(entry.key), this.source, set, set);
      table.sets.release(set);
    }
    return true;
  }

  private withdraw({ key }: Entry): void {
    const prefix: number = this.table.prefixes.find(key);
    if (prefix !== NONE) this.table.withdraw(prefix, this.source);
  }

  private observe(prefix: number, before: number, after: number): void {
    this.table.prefixes.load(prefix, this.key);
    for (const entry of this.entries) {
      if (!isWithin(this.key, entry)) continue;
      if (after !== NONE && entry.contributors.count(after, 1)) this.stale.add(entry);
      if (before !== NONE && entry.contributors.count(before, -1)) this.stale.add(entry);
    }
  }

  private attributesOf({ asSet, key, contributors }: Entry): Uint8Array {
    const { as, routerId } = this.table.identity;
    const ours: Pick<PathAttributes, "nextHop" | "aggregator"> = {
      nextHop: key.family === "ipv4" ? "0.0.0.0" : "::",
      aggregator: { as, address: formatIpv4(routerId) },
    };
    try {
      if (asSet) return encodeAttributes({ ...contributors.summarizeWithSet(), ...ours });
    } catch (error: unknown) {
      // More ASes or communities than an attribute can hold: the aggregate goes without them.
      if (!(error instanceof ValueError)) throw error;
    }
    return encodeAttributes({ ...contributors.summarize(), ...ours });
  }
}
