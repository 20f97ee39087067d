import { formatIpv4 } from "@polybgp/core/toolkit";
import type { Aggregate } from "../policy/types.js";
import { NONE, type PathId, type PrefixId, type SetId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import { AggregateIndex } from "./aggregate-index.js";
import type { Work } from "./aggregate-paths.js";
import { Contributors } from "./contributors.js";

const PREFIXES_PER_STEP = 1024;

interface Wanted extends Aggregate {
  readonly key: PrefixKey;
}

interface Entry {
  readonly key: PrefixKey;
  readonly contributors: Contributors;
  /** Its contributors are still being counted, and only those that the walk has passed are in. */
  isNew: boolean;
}

function nameOf({ key, asSet = false }: Wanted): string {
  return `${key} ${asSet}`;
}

/** Keeps each configured aggregate in step with the more specific routes in use, in short steps. */
export class Aggregates {
  private readonly table: RouteTable;
  private readonly source: Source;
  private readonly key: PrefixKey = new PrefixKey();
  private configured = "[]";
  /** The list to change to, once the change that is under way is complete. */
  private next: readonly Wanted[] | undefined;
  private work: Work | undefined;
  /** How far the walk over the table has come. */
  private cursor = 0;
  private entries: Map<string, Entry> = new Map();
  private counted: AggregateIndex<Entry> = new AggregateIndex();
  private summaries: AggregateIndex<Wanted> = new AggregateIndex();
  private readonly stale: Set<Entry> = new Set();

  constructor(table: RouteTable) {
    this.table = table;
    this.source = table.sources.create("aggregate");
  }

  /** Whether a `summaryOnly` aggregate keeps a prefix from the peers. */
  suppresses(key: PrefixKey): boolean {
    return this.summaries.entries.length > 0 && this.summaries.around(key).length > 0;
  }

  /** Replaces the list, in later steps. Throws a `ValueError`, and then changes nothing. */
  configure(aggregates: readonly Aggregate[]): void {
    if (JSON.stringify(aggregates) === this.configured) return;
    this.next = aggregates.map(
      (aggregate: Aggregate): Wanted => ({ ...aggregate, key: PrefixKey.parse(aggregate.prefix) }),
    );
    this.configured = JSON.stringify(aggregates);
    // In an empty table this is all of the work, so no route of the first peer slips out.
    this.step();
  }

  step(): boolean {
    if (!this.work && !this.next && this.stale.size === 0) return false;
    const [entry] = this.stale;
    this.work ??= this.next ? this.change(this.next) : this.refresh(entry);
    if (this.work.next().done) this.work = undefined;
    return true;
  }

  /** An aggregate is announced before it hides its routes, and withdrawn after they are back. */
  private *change(list: readonly Wanted[]): Work {
    const old: Entry[] = [...this.entries.values()];
    const entries: Map<string, Entry> = new Map();
    this.next = undefined;
    for (const wanted of list) {
      const { key, asSet = false } = wanted;
      const known: Entry | undefined = this.entries.get(nameOf(wanted));
      const contributors: Contributors =
        known?.contributors ?? new Contributors(this.table.sets, asSet);
      entries.set(nameOf(wanted), known ?? { key, contributors, isNew: true });
    }
    this.entries = entries;
    const fresh: Entry[] = [...entries.values()].filter(({ isNew }: Entry): boolean => isNew);
    this.count([...old, ...fresh]);
    if (fresh.length > 0) yield* this.gather(fresh);
    this.count([...entries.values()]);
    for (const entry of fresh) {
      if (entry.contributors.isEmpty) continue;
      yield* this.refresh(entry);
      yield;
    }
    yield* this.summarize(list.filter(({ summaryOnly = false }: Wanted): boolean => summaryOnly));
    const kept: Set<Entry> = new Set(entries.values());
    const inUse: Entry[] = [...kept].filter(({ contributors }: Entry) => !contributors.isEmpty);
    const announced: Set<string> = new Set(inUse.map(({ key }: Entry): string => `${key}`));
    for (const entry of old) {
      if (kept.has(entry)) continue;
      this.stale.delete(entry);
      if (!announced.has(`${entry.key}`)) this.withdraw(entry);
    }
  }

  private count(entries: readonly Entry[]): void {
    this.counted = new AggregateIndex(entries);
    if (entries.length > 0) this.table.watch(this.observe);
    else this.table.unwatch(this.observe);
  }

  /** Visits every route in use, with its prefix in `key`. */
  private *walk(visit: (prefix: PrefixId, best: PathId) => void): Work {
    const { table } = this;
    for (this.cursor = 1; this.cursor < table.prefixes.end; ) {
      const prefix = this.cursor++ as PrefixId;
      const best: PathId = table.best(prefix);
      if (best !== NONE) {
        table.prefixes.load(prefix, this.key);
        visit(prefix, best);
      }
      if (prefix % PREFIXES_PER_STEP === 0) yield;
    }
  }

  private *gather(fresh: readonly Entry[]): Work {
    const index: AggregateIndex<Entry> = new AggregateIndex(fresh);
    yield* this.walk((_: PrefixId, best: PathId): void => {
      const set: SetId = this.table.paths.accepted(best);
      for (const { contributors } of index.around(this.key)) contributors.count(set, 1);
    });
    for (const entry of fresh) entry.isNew = false;
  }

  private *summarize(list: readonly Wanted[]): Work {
    const before: AggregateIndex<Wanted> = this.summaries;
    this.summaries = new AggregateIndex(list);
    const textOf = (each: readonly Wanted[]): string => each.map(({ key }: Wanted) => key).join();
    if (textOf(list) === textOf(before.entries)) return;
    yield* this.walk((prefix: PrefixId): void => {
      const was: boolean = before.around(this.key).length > 0;
      if (was !== this.suppresses(this.key)) this.table.touch(prefix);
    });
  }

  private *refresh(entry: Entry): Work {
    const { table } = this;
    const { key, contributors } = entry;
    this.stale.delete(entry);
    if (contributors.isEmpty) return this.withdraw(entry);
    const { publicAs, routerId } = table.identity;
    const attributes: Uint8Array = yield* contributors.attributes({
      nextHop: key.family === "ipv4" ? "0.0.0.0" : "::",
      aggregator: { as: publicAs, address: formatIpv4(routerId) },
    });
    const set: SetId = table.sets.intern(attributes);
    table.announce(table.prefixes.intern(key), this.source, set, set);
    table.sets.release(set);
  }

  private withdraw({ key }: Entry): void {
    const prefix: PrefixId = this.table.prefixes.find(key);
    if (prefix !== NONE) this.table.withdraw(prefix, this.source);
  }

  private readonly observe = (prefix: PrefixId, before: SetId, after: SetId): void => {
    for (const entry of this.counted.around(this.table.prefixes.load(prefix, this.key))) {
      if (entry.isNew && prefix >= this.cursor) continue;
      if (after !== NONE && entry.contributors.count(after, 1)) this.stale.add(entry);
      if (before !== NONE && entry.contributors.count(before, -1)) this.stale.add(entry);
    }
  };
}
