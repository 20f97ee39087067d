import type {
  Explanation,
  OutgoingRoute,
  PrefixPaths,
  Rib,
  RibSize,
  RouteQuery,
  RouteTotal,
  Surroundings,
  TableFlow,
  TableRoute,
} from "@polybgp/rib";
import { OWN_SOURCES } from "./config/keys/speaker.js";
import type { Roster } from "./peer/roster.js";
import type { Scheduler } from "./scheduler.js";

type Path = PrefixPaths["paths"][number];

/** The table may change before an asynchronous reader has looked at its octets. */
function* copied(items: Iterable<PrefixPaths | undefined>): Generator<PrefixPaths | undefined> {
  const copy = (path: Path): Path => ({ ...path, attributes: path.attributes.slice() });
  for (const item of items) {
    yield item && { family: item.family, prefix: item.prefix, paths: item.paths.map(copy) };
  }
}

/** The questions that a speaker answers about its routes. Peers are served while it works on one. */
export abstract class TableReader {
  private readonly rib: Rib;
  private readonly scheduler: Scheduler;
  private readonly roster: Roster;

  protected constructor(rib: Rib, scheduler: Scheduler, roster: Roster) {
    this.rib = rib;
    this.scheduler = scheduler;
    this.roster = roster;
  }

  /** How much the table holds. */
  get size(): RibSize {
    return this.rib.size;
  }

  /** Every path that a query finds, in prefix order and the best first. Throws a `ValueError`. */
  routes(query: RouteQuery = {}): AsyncIterable<TableRoute> {
    return this.scheduler.paced(this.rib.routes(this.resolve(query)));
  }

  /** How many routes a query finds, which is much quicker than listing them. */
  async count(query: RouteQuery = {}): Promise<RouteTotal> {
    return this.scheduler.complete(this.rib.count(this.resolve(query)));
  }

  /** The route that covers a prefix, and how many lie within it. */
  async surroundings(prefix: string): Promise<Surroundings> {
    return this.scheduler.complete(this.rib.surroundings(prefix));
  }

  /**
   * Each prefix's paths as octets, which is much quicker than `routes` for a whole table: those that
   * are eligible, or all as they were received.
   */
  paths(view: "eligible" | "received" = "eligible"): AsyncIterable<PrefixPaths> {
    return this.scheduler.paced(copied(this.rib.paths(view)));
  }

  /** The routes that a peer holds from us, as it reads them. */
  advertised(peer: string, query: RouteQuery = {}): AsyncIterable<OutgoingRoute> {
    return this.scheduler.paced(this.rib.advertised(this.nameOf(peer), this.resolve(query)));
  }

  /** The routes that cannot be sent safely to a peer, each with its reason. */
  withheld(peer: string, query: RouteQuery = {}): AsyncIterable<OutgoingRoute> {
    return this.scheduler.paced(this.rib.withheld(this.nameOf(peer), this.resolve(query)));
  }

  /** All that was decided about a prefix, or about the longest one that holds an address. */
  explain(target: string): Explanation | undefined {
    return this.rib.explain(target);
  }

  /** The best route to a prefix, and those that cost the same, up to the number of `setMultipath`. */
  equalCost(prefix: string): TableRoute[] {
    return this.rib.equalCost(prefix);
  }

  /** Every flow specification, ours and our peers' (RFC 8955). */
  flows(): TableFlow[] {
    return this.rib.flows();
  }

  private nameOf(peer: string): string {
    return this.roster.find(peer).plan.name;
  }

  private resolve(query: RouteQuery): RouteQuery {
    const { from } = query;
    if (from === undefined || OWN_SOURCES.includes(from)) return query;
    return { ...query, from: this.nameOf(from) };
  }
}
