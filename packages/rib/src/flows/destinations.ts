// What the unicast routes say of each destination that a flow must be validated for (RFC 8955 §6).

import type { Family } from "@polybgp/core";
import { addressSize, formatIpv4 } from "@polybgp/core/toolkit";
import { SetFlag } from "../store/attribute-sets.js";
import { NONE, type PathId, type PrefixId, type SetId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { FlowIneligibleReason } from "./types.js";

const IDS_PER_STEP: number = 2048;
const DESTINATIONS_PER_STEP: number = 128;

/** The best unicast route that covers a destination. */
interface Cover {
  readonly originator: string;
  readonly neighborAs: number;
  /** Set if the routes within the destination speak against it, or are not yet known. */
  readonly objection: "more-specific" | "pending" | undefined;
}

/** One destination prefix, and those who wait for news of it. */
export class Destination {
  readonly key: PrefixKey;
  readonly listeners: Set<() => void> = new Set();
  /** How many of the best routes within it came from each neighbouring AS. */
  readonly within: Map<number, number> = new Map();
  /** The prefixes with lower ids than this are counted in `within`. */
  counted: number;
  cover: Cover | undefined;

  constructor(key: PrefixKey) {
    this.key = key;
    // Nothing lies within a single address, which is what most flows name.
    this.counted = key.length === addressSize(key.family) * 8 ? Number.POSITIVE_INFINITY : 0;
  }
}

function copy(from: PrefixKey, to: PrefixKey): PrefixKey {
  to.family = from.family;
  to.length = from.length;
  to.words.set(from.words);
  return to;
}

/** The destinations in use. While there are none, it does not watch the table. */
export class Destinations {
  private readonly table: RouteTable;
  private readonly all: Set<Destination> = new Set();
  private readonly byHash: Map<number, Destination[]> = new Map();
  /** How many destinations have each length. */
  private readonly lengths: Record<Family, number[]> = { ipv4: [], ipv6: [] };
  private readonly key: PrefixKey = new PrefixKey();
  /** One pass over the table counts for all that were waiting when it began. */
  private waiting: Set<Destination> = new Set();
  private counting: Set<Destination> = new Set();
  private nextId = 0;
  private isOutdated = false;
  private review: Iterator<Destination> | undefined;

  constructor(table: RouteTable) {
    this.table = table;
  }

  /** The destination of a key, which must not change afterwards. */
  join(key: PrefixKey, listener: () => void): Destination {
    const destination: Destination = this.find(key) ?? this.add(key);
    destination.listeners.add(listener);
    return destination;
  }

  leave(destination: Destination, listener: () => void): void {
    const { key, listeners } = destination;
    listeners.delete(listener);
    if (listeners.size > 0) return;
    for (const set of [this.all, this.waiting, this.counting]) set.delete(destination);
    const bucket: Destination[] = this.byHash.get(key.hash()) ?? [];
    bucket.splice(bucket.indexOf(destination), 1);
    if (bucket.length === 0) this.byHash.delete(key.hash());
    this.lengths[key.family][key.length]--;
    if (this.all.size === 0) this.table.unwatch(this.observe);
  }

  /** Why the unicast routes do not bear a flow out, if they do not. */
  objectionTo(
    { cover }: Destination,
    set: SetId,
    source: Source,
  ): FlowIneligibleReason | undefined {
    if (!cover) return "no-route";
    if (this.originatorOf(set, source) !== cover.originator) return "originator";
    if (source.external && this.table.sets.neighborAs(set) !== cover.neighborAs) return "first-as";
    return cover.objection;
  }

  /** Does a little of what is left to do. False if nothing was. */
  step(): boolean {
    const counted: boolean = this.count();
    if (this.isOutdated && !this.review)
      [this.review, this.isOutdated] = [this.all.values(), false];
    if (!this.review) return counted;
    for (let done = 0; done < DESTINATIONS_PER_STEP && this.review; done++) {
      const next: IteratorResult<Destination> = this.review.next();
      if (next.done) this.review = undefined;
      else this.update(next.value);
    }
    return true;
  }

  private find(key: PrefixKey): Destination | undefined {
    return this.byHash
      .get(key.hash())
      ?.find((one: Destination): boolean => one.key.length === key.length && one.key.covers(key));
  }

  private add(key: PrefixKey): Destination {
    const destination: Destination = new Destination(key);
    const lengths: number[] = this.lengths[key.family];
    lengths[key.length] = (lengths[key.length] ?? 0) + 1;
    this.byHash.set(key.hash(), [...(this.byHash.get(key.hash()) ?? []), destination]);
    this.all.add(destination);
    if (destination.counted === 0) this.waiting.add(destination);
    this.table.watch(this.observe);
    this.update(destination);
    return destination;
  }

  /** The destinations that a prefix lies within. */
  private around(prefix: PrefixId): Destination[] {
    const key: PrefixKey = this.table.prefixes.load(prefix, this.key);
    const lengths: number[] = this.lengths[key.family];
    const found: Destination[] = [];
    for (let length: number = key.length - 1; length >= 0; length--) {
      const destination: Destination | undefined = lengths[length]
        ? this.find(key.shorten(length))
        : undefined;
      if (destination) found.push(destination);
    }
    return found;
  }

  private tally({ within }: Destination, set: SetId, change: number): void {
    if (set === NONE) return;
    const as: number = this.table.sets.neighborAs(set);
    const count: number = (within.get(as) ?? 0) + change;
    if (count > 0) within.set(as, count);
    else within.delete(as);
  }

  private readonly observe = (prefix: PrefixId, before: SetId, after: SetId): void => {
    this.isOutdated = true;
    for (const destination of this.around(prefix)) {
      const counted: number = this.counting.has(destination) ? this.nextId : destination.counted;
      if (prefix >= counted) continue;
      this.tally(destination, before, -1);
      this.tally(destination, after, 1);
    }
  };

  private count(): boolean {
    const { table } = this;
    if (this.counting.size === 0) {
      if (this.waiting.size === 0) return false;
      [this.counting, this.waiting, this.nextId] = [this.waiting, new Set(), 1];
    }
    const end: number = Math.min(this.nextId + IDS_PER_STEP, table.prefixes.end);
    for (; this.nextId < end; this.nextId++) {
      const prefix = this.nextId as PrefixId;
      const best: PathId = table.best(prefix);
      for (const destination of best === NONE ? [] : this.around(prefix)) {
        if (this.counting.has(destination)) this.tally(destination, table.paths.accepted(best), 1);
      }
    }
    if (end < table.prefixes.end) return true;
    for (const destination of this.counting) destination.counted = Number.POSITIVE_INFINITY;
    this.counting = new Set();
    this.isOutdated = true;
    return true;
  }

  private originatorOf(set: SetId, source: Source): string {
    const { sets } = this.table;
    if (sets.has(set, SetFlag.HAS_ORIGINATOR)) return formatIpv4(sets.originatorId(set));
    return source.address;
  }

  private coverOf({ key, within, counted }: Destination): Cover | undefined {
    const { table } = this;
    copy(key, this.key);
    for (let { length } = key; length >= 0; length--) {
      const prefix: PrefixId = table.prefixes.find(this.key.shorten(length));
      const best: PathId = prefix === NONE ? NONE : table.best(prefix);
      if (best === NONE) continue;
      const set: SetId = table.paths.accepted(best);
      const neighborAs: number = table.sets.neighborAs(set);
      const isRivalled: boolean = within.size > Number(within.has(neighborAs));
      const objection: Cover["objection"] =
        counted === 0 ? "pending" : isRivalled ? "more-specific" : undefined;
      return {
        originator: this.originatorOf(set, table.paths.source(best)),
        neighborAs,
        objection,
      };
    }
    return undefined;
  }

  private update(destination: Destination): void {
    const before: Cover | undefined = destination.cover;
    const after: Cover | undefined = this.coverOf(destination);
    const isSame = (field: keyof Cover): boolean => before?.[field] === after?.[field];
    if (isSame("originator") && isSame("neighborAs") && isSame("objection")) return;
    destination.cover = after;
    for (const listener of destination.listeners) listener();
  }
}
