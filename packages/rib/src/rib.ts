import { encodeAttributes, encodePrefixes, type RouteChange, ValueError } from "@polybgp/core";
import { familyOf } from "@polybgp/core/toolkit";
import { Aggregates } from "./aggregation/aggregates.js";
import { Dissemination } from "./export/dissemination.js";
import { Mark } from "./export/outbox.js";
import { Planner } from "./export/planner.js";
import { CompiledPolicy } from "./policy/policy.js";
import { PeerView } from "./queries/peer-view.js";
import { lookUp } from "./queries/prefix-search.js";
import { TableView } from "./queries/table-view.js";
import { AttachedPeer, type RibParts } from "./rib-peer.js";
import { MAX_RUN } from "./store/octet-heap.js";
import { PrefixKey } from "./store/prefix-key.js";
import { NONE } from "./store/records.js";
import { Importer, isUnicast } from "./table/importer.js";
import { RouteTable } from "./table/route-table.js";
import { Sweeper } from "./table/sweeper.js";
import type {
  Aggregate,
  BestChange,
  Delivery,
  Explanation,
  LocalRoute,
  OutgoingRoute,
  PeerPolicy,
  PeerSession,
  PrefixPaths,
  RibOptions,
  RibPeer,
  RibSize,
  RouteQuery,
  TableRoute,
  TieBreak,
} from "./types.js";

/**
 * A speaker's route tables. It does no I/O and reads no clock: after any change, and whenever a
 * sink becomes ready, call `step` until it returns false.
 */
export class Rib {
  /** Called from `step`. It costs an object for each route, so set it only while it is needed. */
  onBestChange: ((change: BestChange) => void) | undefined;
  private readonly table: RouteTable;
  private readonly parts: RibParts;
  private readonly local: Importer;
  private readonly aggregates: Aggregates;
  private readonly tableView: TableView;
  private readonly peerView: PeerView;

  constructor(options: RibOptions) {
    const table: RouteTable = new RouteTable(options);
    const acceptAll: CompiledPolicy = new CompiledPolicy("accept", { self: [] });
    this.table = table;
    this.local = new Importer(table, table.sources.create("local"), acceptAll);
    this.aggregates = new Aggregates(table);
    const planner: Planner = new Planner(table, this.aggregates, this.local.source);
    this.parts = {
      table,
      sweeper: new Sweeper(table),
      dissemination: new Dissemination(table, planner),
      peers: new Map(),
      onWarning: options.onWarning,
    };
    this.tableView = new TableView(table);
    this.peerView = new PeerView(table, planner);
  }

  get size(): RibSize {
    const { prefixes, paths, sets } = this.table;
    return { prefixes: prefixes.size, paths: paths.size, attributeSets: sets.size };
  }

  /** Adds an established connection, which is owed the whole table. Throws a `ValueError`. */
  attach(session: PeerSession, policy: PeerPolicy): RibPeer {
    if (this.parts.peers.has(session.name)) {
      throw new ValueError(`a peer named ${session.name} is attached already`);
    }
    return new AttachedPeer(this.parts, session, policy);
  }

  /** Adds a route of our own, or replaces it. Throws a `ValueError`. */
  originate({ prefix, ...given }: LocalRoute): void {
    const key: PrefixKey = PrefixKey.parse(prefix);
    const nextHop: string = given.nextHop ?? (key.family === "ipv4" ? "0.0.0.0" : "::");
    if (!isUnicast(key)) throw new ValueError(`${prefix} is not a unicast prefix`);
    if (familyOf(nextHop) !== key.family) {
      throw new ValueError(`the next hop ${nextHop} is not of the same family as ${prefix}`);
    }
    const { origin = "igp", asPath = [] } = given;
    this.originateOctets({
      family: key.family,
      prefixes: encodePrefixes([prefix]),
      attributes: encodeAttributes({ ...given, origin, asPath, nextHop }),
    });
  }

  /** Removes a route of our own, and says whether there was one. Throws a `ValueError`. */
  withdraw(prefix: string): boolean {
    const id: number = this.table.prefixes.find(PrefixKey.parse(prefix));
    return id !== NONE && this.table.withdraw(id, this.local.source);
  }

  /** Adds or removes many routes of our own. The octets must be well formed. */
  originateOctets(change: RouteChange): void {
    if (change.attributes && change.attributes.length > MAX_RUN) {
      throw new ValueError(`the attributes take more than ${MAX_RUN} octets`);
    }
    this.local.apply(change);
  }

  /** Replaces the aggregates. Throws a `ValueError`. */
  setAggregates(aggregates: readonly Aggregate[]): void {
    this.aggregates.configure(aggregates);
  }

  setTieBreak(tieBreak: TieBreak): void {
    if (tieBreak === this.table.decision.tieBreak) return;
    this.table.decision.tieBreak = tieBreak;
    this.parts.sweeper.reconsider();
  }

  /** Asks the resolver about every next hop again, and decides anew if an answer changed. */
  resolveAgain(): void {
    if (this.table.nextHops.resolveAgain()) this.parts.sweeper.reconsider();
  }

  /** Does a few milliseconds of work at most. False once nothing more can be done. */
  step(): boolean {
    const { sweeper, dissemination } = this.parts;
    dissemination.onChange = this.onBestChange && this.reportChange;
    // Each job has its turn in every step, so that none can starve another.
    let worked: boolean = sweeper.step();
    worked = this.aggregates.step() || worked;
    worked = dissemination.distribute() || worked;
    worked = dissemination.send() || worked;
    worked = dissemination.tidy() || worked;
    return this.table.prefixes.tidy(!worked) || worked;
  }

  /**
   * Every path in prefix order, the best first. The table may change during the iteration, and
   * `undefined` comes now and then as a chance to let other work run.
   */
  routes(query: RouteQuery = {}): Iterable<TableRoute | undefined> {
    return this.tableView.routes(query);
  }

  /** The eligible paths as octets, for saving a table quickly. Iterates as `routes` does. */
  paths(): Iterable<PrefixPaths | undefined> {
    return this.tableView.paths();
  }

  /** The routes that a peer holds from us, as it reads them. Iterates as `routes` does. */
  advertised(peer: string, query: RouteQuery = {}): Iterable<OutgoingRoute | undefined> {
    return this.outgoing(peer, "sent", query);
  }

  /** The routes that cannot be said to a peer, with the reasons. Iterates as `routes` does. */
  withheld(peer: string, query: RouteQuery = {}): Iterable<OutgoingRoute | undefined> {
    return this.outgoing(peer, "withheld", query);
  }

  /** All that was decided about a prefix, or about the longest one that holds an address. */
  explain(target: string): Explanation | undefined {
    const { prefixes } = this.table;
    const peers: AttachedPeer[] = [...this.parts.peers.values()];
    const isKnown = (id: number): boolean =>
      prefixes.firstPath(id) !== NONE ||
      peers.some(
        ({ recipient }: AttachedPeer): boolean => recipient.outbox.mark(id) !== Mark.NOTHING,
      );
    const prefix: number = lookUp(prefixes, target, isKnown);
    if (prefix === NONE) return undefined;
    const deliveries: Delivery[] = peers.map(
      ({ recipient }: AttachedPeer): Delivery => this.peerView.delivery(recipient, prefix),
    );
    return { ...this.tableView.decision(prefix), deliveries };
  }

  private outgoing(
    name: string,
    which: "sent" | "withheld",
    query: RouteQuery,
  ): Iterable<OutgoingRoute | undefined> {
    const peer: AttachedPeer | undefined = this.parts.peers.get(name);
    return peer ? this.peerView.routes(peer.recipient, which, query) : [];
  }

  private readonly reportChange = (prefix: number): void => {
    const best: number = this.table.best(prefix);
    const route: TableRoute | undefined =
      best === NONE ? undefined : this.tableView.route(prefix, best);
    this.onBestChange?.(
      route ? { prefix: route.prefix, route } : { prefix: this.table.prefixes.format(prefix) },
    );
  };
}
