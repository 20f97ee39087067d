import { type AsPath, encodeAttributes, type PathAttributes, ValueError } from "@polybgp/core";
import {
  AttributeCode,
  AttributeCursor,
  fromHex,
  ORIGINS,
  readAsPath,
  readConfedPath,
  toHex,
  uint32At,
  WELL_KNOWN_COMMUNITIES,
} from "@polybgp/core/toolkit";
import { AttributeEditor } from "../policy/attribute-editor.js";
import { COMMUNITY_KINDS } from "../policy/values/communities.js";
import { type AttributeSets, SetFlag } from "../store/attribute-sets.js";
import type { SetId } from "../store/ids.js";
import { aggregatePaths, type Work } from "./aggregate-paths.js";

/** What an aggregate has from us, and not from its contributors. */
export type Own = Pick<PathAttributes, "nextHop" | "aggregator">;

const MAX_VALUE = 0xffff;

const cursor: AttributeCursor = new AttributeCursor();
const editor: AttributeEditor = new AttributeEditor();

/** Distinct values, each with how many times it was counted in. */
class Bag<K, V> {
  readonly values: Map<K, V> = new Map();
  private readonly repeats: Map<K, number> = new Map();

  /** Whether the value came or went. */
  count(key: K, amount: 1 | -1, value: V): boolean {
    const after: number = (this.repeats.get(key) ?? Number(this.values.has(key))) + amount;
    if (after > 1) this.repeats.set(key, after);
    else this.repeats.delete(key);
    if (after === 0) return this.values.delete(key);
    if (after > 1 || amount < 0) return false;
    this.values.set(key, value);
    return true;
  }
}

/** The routes within one aggregate, counted as they come and go. Their MEDs are disregarded. */
export class Contributors {
  private readonly sets: AttributeSets;
  private readonly keepsAses: boolean;
  private readonly routes: Bag<SetId, true> = new Bag();
  // How many of the sets have each ORIGIN, ATOMIC_AGGREGATE, and any AS at all.
  private readonly origins: number[] = [0, 0, 0];
  private atomic = 0;
  private withPath = 0;
  // Only for an aggregate that keeps the ASes, and so every community (RFC 1997).
  private readonly paths: Bag<string, AsPath> = new Bag();
  private readonly confedPaths: Bag<string, AsPath> = new Bag();
  private readonly communities: Bag<string, true>[] = COMMUNITY_KINDS.map(() => new Bag());

  constructor(sets: AttributeSets, keepsAses: boolean) {
    this.sets = sets;
    this.keepsAses = keepsAses;
  }

  get isEmpty(): boolean {
    return this.routes.values.size === 0;
  }

  /** Counts a route in or out, and says whether that may change the aggregate. */
  count(set: SetId, amount: 1 | -1): boolean {
    const { sets, origins } = this;
    if (!this.routes.count(set, amount, true)) return false;
    const before: number = this.gist();
    origins[sets.origin(set)] += amount;
    if (sets.has(set, SetFlag.ATOMIC_AGGREGATE)) this.atomic += amount;
    if (sets.pathLength(set) > 0) this.withPath += amount;
    return (this.keepsAses && this.countDetails(set, amount)) || this.gist() !== before;
  }

  /** The aggregate's attributes (RFC 4271 §9.2.2.2), for the routes that are there at the start. */
  *attributes(own: Own): Work<Uint8Array> {
    const origin: PathAttributes["origin"] = ORIGINS[this.worstOrigin()];
    // Dropping any AS calls for ATOMIC_AGGREGATE (§5.1.6).
    const atomicAggregate: boolean = this.atomic + this.withPath > 0;
    try {
      if (this.keepsAses) return yield* this.withAses({ ...own, origin, asPath: [] });
    } catch (error: unknown) {
      // More ASes or communities than an attribute can hold: the aggregate goes without them.
      if (!(error instanceof ValueError)) throw error;
    }
    return encodeAttributes({ ...own, origin, asPath: [], atomicAggregate });
  }

  private worstOrigin(): number {
    return this.origins.findLastIndex((count: number): boolean => count > 0);
  }

  /** All that an aggregate without ASes depends on, as one number. */
  private gist(): number {
    return this.worstOrigin() * 4 + Math.min(this.atomic, 1) * 2 + Math.min(this.withPath, 1);
  }

  private countDetails(set: SetId, amount: 1 | -1): boolean {
    const octets: Uint8Array = this.sets.octets(set);
    cursor.over(octets).seek(AttributeCode.AS_PATH);
    const path: AsPath = readAsPath(cursor.value());
    const confedPath: AsPath = readConfedPath(cursor.value());
    let changed: boolean = this.paths.count(JSON.stringify(path), amount, path);
    changed = this.confedPaths.count(JSON.stringify(confedPath), amount, confedPath) || changed;
    for (const [kind, { code, size }] of COMMUNITY_KINDS.entries()) {
      if (!cursor.over(octets).seek(code)) continue;
      for (let at: number = cursor.valueStart; at < cursor.end; at += size) {
        // One stale contributor does not make the aggregate stale.
        if (size === 4 && uint32At(octets, at) === WELL_KNOWN_COMMUNITIES["llgr-stale"]) continue;
        const key: string = toHex(octets.subarray(at, at + size));
        changed = this.communities[kind].count(key, amount, true) || changed;
      }
    }
    return changed;
  }

  private *withAses(base: PathAttributes): Work<Uint8Array> {
    const atomicAggregate: boolean = this.atomic > 0;
    const paths: AsPath[] = [...this.paths.values.values()];
    const confedPaths: AsPath[] = [...this.confedPaths.values.values()];
    const lists: string[][] = this.communities.map(
      ({ values }: Bag<string, true>, kind: number) => {
        const fits: boolean = values.size * COMMUNITY_KINDS[kind].size <= MAX_VALUE;
        if (!fits) throw new ValueError("the communities do not fit in one attribute");
        return [...values.keys()];
      },
    );
    const asPath: AsPath = yield* aggregatePaths(paths);
    // RFC 5065 §3: the member ASes are aggregated in the same way, into AS_CONFED_SETs.
    const confedPath: AsPath = yield* aggregatePaths(confedPaths);
    const values: Uint8Array[] = [];
    for (const list of lists) {
      if (list.length > 1000) yield;
      values.push(fromHex(list.sort().join("")));
    }
    editor.begin(encodeAttributes({ ...base, asPath, confedPath, atomicAggregate }));
    for (const [kind, { code }] of COMMUNITY_KINDS.entries()) {
      if (values[kind].length > 0) editor.replace(code, values[kind]);
    }
    return editor.finish();
  }
}
