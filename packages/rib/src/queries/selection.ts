import { encodeAttributes, type Route } from "@polybgp/core";
import { compileMatch, type Matcher } from "../policy/conditions.js";
import { LOCAL } from "../policy/subject.js";
import { NONE, type PathId, type PrefixId, type SetId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { RouteTable } from "../table/route-table.js";
import { covering, IDS_PER_BREATH, lookUp, parseTarget, within } from "./prefix-search.js";
import type { RouteQuery, RouteTotal, Surroundings } from "./types.js";

/** The paths that a query asks for. It reads octets, and makes no object for a route. */
export class Selection {
  private readonly table: RouteTable;
  private readonly query: RouteQuery;
  private readonly outer: PrefixKey | undefined;
  private readonly matcher: Matcher | undefined;
  private readonly key: PrefixKey = new PrefixKey();
  // Neighbouring prefixes mostly share a set. Its answer holds until some set's id is freed.
  private lastSet: SetId = NONE;
  private lastFreed = 0;
  private lastAnswer = false;

  /** Throws a `ValueError`. */
  constructor(table: RouteTable, query: RouteQuery) {
    const { asPath, originAs, community } = query;
    this.table = table;
    this.query = query;
    this.outer = query.within === undefined ? undefined : parseTarget(query.within);
    if (asPath === undefined && originAs === undefined && community === undefined) return;
    this.matcher = compileMatch(
      { asPath, originAs, community },
      { side: "import", localAs: table.identity.publicAs },
    );
  }

  readonly wants = (prefix: PrefixId): boolean => this.countIn(prefix) > 0;

  pathsTo(prefix: PrefixId): PathId[] {
    return this.table.pathsTo(prefix).filter((path: PathId): boolean => this.matches(prefix, path));
  }

  /** Those of some routes whose prefix and attributes the query asks for. */
  *among<R extends Route>(routes: Iterable<R | undefined>): Generator<R | undefined> {
    const { outer, matcher } = this;
    for (const route of routes) {
      if (route) matcher?.begin(encodeAttributes(route), LOCAL);
      const isInside: boolean = !!route && (outer?.covers(PrefixKey.parse(route.prefix)) ?? true);
      yield isInside && (matcher?.test(this.key) ?? true) ? route : undefined;
    }
  }

  *count(): Generator<undefined, RouteTotal> {
    const { prefixes } = this.table;
    const total: Record<keyof RouteTotal, number> = { prefixes: 0, paths: 0 };
    const add = (prefix: PrefixId): void => {
      const paths: number = this.countIn(prefix);
      total.paths += paths;
      if (paths > 0) total.prefixes++;
    };
    if (this.query.target !== undefined) {
      add(lookUp(prefixes, this.query.target, this.wants));
      return total;
    }
    for (let start = 1; start < prefixes.end; start += IDS_PER_BREATH) {
      const end: number = Math.min(start + IDS_PER_BREATH, prefixes.end);
      for (let prefix = start as PrefixId; prefix < end; prefix++) add(prefix);
      yield undefined;
    }
    return total;
  }

  private countIn(prefix: PrefixId): number {
    const { prefixes, paths } = this.table;
    if (this.outer && !this.outer.covers(prefixes.load(prefix, this.key))) return 0;
    let count = 0;
    for (let path: PathId = prefixes.firstPath(prefix); path !== NONE; path = paths.next(path)) {
      if (this.matches(prefix, path)) count++;
    }
    return count;
  }

  private matches(prefix: PrefixId, path: PathId): boolean {
    const { table, matcher } = this;
    const { paths, sets } = table;
    const { from, rejected, best } = this.query;
    if (from && paths.source(path).name !== from) return false;
    if (best && path !== table.best(prefix)) return false;
    if (rejected && table.isEligible(path)) return false;
    if (!matcher) return true;
    const set: SetId = paths.shown(path);
    if (set !== this.lastSet || sets.freed !== this.lastFreed) {
      matcher.begin(sets.octets(set), paths.source(path));
      this.lastAnswer = matcher.test(this.key);
      this.lastSet = set;
      this.lastFreed = sets.freed;
    }
    return this.lastAnswer;
  }
}

/** The prefixes with routes around a prefix. */
export function* surroundingsOf(
  { prefixes }: RouteTable,
  key: PrefixKey,
): Generator<undefined, Surroundings> {
  const hasRoute = (prefix: PrefixId): boolean => prefixes.firstPath(prefix) !== NONE;
  let count = 0;
  for (const prefix of within(prefixes, key, hasRoute)) {
    if (prefix === undefined) yield undefined;
    else count++;
  }
  const outer: PrefixId =
    key.length === 0 ? NONE : covering(prefixes, key.copy().shorten(key.length - 1), hasRoute);
  return { ...(outer !== NONE && { covering: prefixes.format(outer) }), within: count };
}
