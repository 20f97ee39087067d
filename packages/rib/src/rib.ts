import {
  encodeAttributes,
  encodePrefixes,
  type Flow,
  type RouteChange,
  ValueError,
} from "@polybgp/core";
import { familyOf, parseAddress } from "@polybgp/core/toolkit";
import { Mark } from "./export/marks.js";
import type { Recipient } from "./export/recipient.js";
import { RibParts } from "./parts.js";
import { BestReporter } from "./queries/best-reporter.js";
import { lookUp, parseTarget } from "./queries/prefix-search.js";
import { Preview } from "./queries/preview.js";
import { Selection, surroundingsOf } from "./queries/selection.js";
import { TableView } from "./queries/table-view.js";
import { walkBest, walkSource } from "./queries/walks.js";
import { Attachment } from "./rib-peer.js";
import { NONE, type PrefixId } from "./store/ids.js";
import { isMulticast } from "./store/next-hops.js";
import { MAX_RUN } from "./store/octet-heap.js";
import { PrefixKey } from "./store/prefix-key.js";
import { isUnicast } from "./table/importer.js";
import type { RouteTable } from "./table/route-table.js";
import type {
  Aggregate,
  AttachedPeer,
  BestChange,
  Delivery,
  Explanation,
  LocalRoute,
  OutgoingRoute,
  PeerPolicy,
  PeerPreview,
  PeerSession,
  PrefixPaths,
  RibOptions,
  RibSize,
  RibTaps,
  RouteQuery,
  RouteTotal,
  Surroundings,
  TableFlow,
  TableRoute,
  TieBreak,
  Validator,
} from "./types.js";

/**
 * A speaker's route tables. It does no I/O and reads no clock: after any change, and whenever a
 * sink becomes ready, call `step` until it returns false.
 */
export class Rib {
  /** Called from `step`. It costs an object for each route, so set it only while it is needed. */
  onBestChange: ((change: BestChange) => void) | undefined;
  private readonly parts: RibParts;
  private readonly table: RouteTable;
  private readonly tableView: TableView;
  private readonly reporter: BestReporter;
  private isDeferred = false;

  constructor(options: RibOptions) {
    this.parts = new RibParts(options);
    this.table = this.parts.table;
    this.tableView = new TableView(this.table, this.parts.importers);
    this.reporter = new BestReporter(this.table, this.tableView, this.parts);
  }

  get size(): RibSize {
    const { prefixes, paths, sets } = this.table;
    const flows: number = this.parts.flows.size;
    const size: RibSize = { prefixes: prefixes.size, paths: paths.size, attributeSets: sets.size };
    return flows > 0 ? { ...size, flows } : size;
  }

  /** Listeners for routes as octets. Set its members while they are needed. */
  get taps(): RibTaps {
    return this.parts.taps;
  }

  set taps(taps: RibTaps) {
    this.parts.taps = taps;
  }

  /** Adds an established connection, which is then sent the whole table. Throws a `ValueError`. */
  attach(session: PeerSession, policy: PeerPolicy): AttachedPeer {
    return Attachment.of(this.parts, session, policy);
  }

  /** Adds a route of our own, or replaces it. Throws a `ValueError`. */
  originate({ prefix, ...given }: LocalRoute): void {
    const key: PrefixKey = PrefixKey.parse(prefix);
    const nextHop: string = given.nextHop ?? (key.family === "ipv4" ? "0.0.0.0" : "::");
    if (!isUnicast(key)) throw new ValueError(`${prefix} is not a unicast prefix`);
    if (familyOf(nextHop) !== key.family) {
      throw new ValueError(`the next hop ${nextHop} is not of the same family as ${prefix}`);
    }
    if (isMulticast(parseAddress(nextHop))) {
      throw new ValueError(`the next hop ${nextHop} is not a unicast address`);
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
    const id: PrefixId = this.table.prefixes.find(PrefixKey.parse(prefix));
    if (id === NONE || !this.table.withdraw(id, this.parts.local.source)) return false;
    const prefixes: Uint8Array = encodePrefixes([prefix]);
    this.taps.originated?.({ family: familyOf(prefix), prefixes, attributes: undefined });
    return true;
  }

  /** Adds or removes many routes of our own. The octets must be well formed. */
  originateOctets(change: RouteChange): void {
    if (change.attributes && change.attributes.length > MAX_RUN) {
      throw new ValueError(`the attributes take more than ${MAX_RUN} octets`);
    }
    this.parts.local.apply(change);
    this.taps.originated?.(change);
  }

  /** Adds a flow of our own, or replaces the one with its match. Throws a `ValueError`. */
  originateFlow(flow: Flow): void {
    this.parts.flows.originate(flow);
  }

  /** Removes our flow with this match, and says whether there was one. Throws a `ValueError`. */
  withdrawFlow(flow: Flow): boolean {
    return this.parts.flows.withdraw(flow);
  }

  /** Every flow specification, in the order in which routers apply them. */
  flows(): TableFlow[] {
    return this.parts.flows.list();
  }

  /** Replaces the aggregates. Throws a `ValueError`. */
  setAggregates(aggregates: readonly Aggregate[]): void {
    this.parts.aggregates.configure(aggregates);
  }

  setTieBreak(tieBreak: TieBreak): void {
    if (tieBreak === this.table.decision.tieBreak) return;
    this.table.decision.tieBreak = tieBreak;
    this.parts.sweeper.reconsider();
  }

  /** From now on, a `BestChange` has up to this many routes of equal cost, the best included. */
  setMultipath(most: number): void {
    this.table.multipath = Math.max(1, most);
  }

  /** While we restart, routes are taken in, but none is reported or sent (RFC 4724 §4.1). */
  setDeferred(isDeferred: boolean): void {
    this.isDeferred = isDeferred;
  }

  /** Flap damping needs to be told the time, in seconds that never go back, about once a second. */
  setTime(seconds: number): void {
    this.parts.dampers.time.now = seconds;
  }

  /**
   * Replaces the RPKI records. `changed` has those that came or went, and only the routes that they
   * touch are judged again; without it, all are.
   */
  setValidator(validator: Validator | undefined, changed?: Validator): void {
    this.parts.revalidate(validator, changed);
  }

  /** Asks the resolver about every next hop again, and decides anew if an answer changed. */
  resolveAgain(): void {
    if (this.table.nextHops.resolveAgain()) this.parts.sweeper.reconsider();
  }

  /** Does a few milliseconds of work at most. False once nothing more can be done. */
  step(): boolean {
    const { reporter } = this;
    const { sweeper, dampers, aggregates, dissemination, flows } = this.parts;
    // Each job has its turn in every step, so that none can starve another.
    let worked: boolean = sweeper.step();
    worked = dampers.step() || worked;
    worked = aggregates.step() || worked;
    if (!this.isDeferred) {
      reporter.listener = this.onBestChange;
      dissemination.onChange = reporter.isHeard ? reporter.report : undefined;
      worked = dissemination.distribute() || worked;
      reporter.flush();
      worked = dissemination.send() || worked;
      worked = flows.step() || worked;
    }
    worked = dissemination.tidy() || worked;
    return this.table.prefixes.tidy(!worked) || worked;
  }

  /**
   * Every path in prefix order, the best first. The table may change during the iteration, and
   * `undefined` comes now and then as a chance to let other work run. Throws a `ValueError`.
   */
  routes(query: RouteQuery = {}): Iterable<TableRoute | undefined> {
    return this.tableView.routes(new Selection(this.table, query), query.target);
  }

  /** Counts what `routes` would list. It yields chances to pause, and returns the result. */
  count(query: RouteQuery = {}): Generator<undefined, RouteTotal> {
    return new Selection(this.table, query).count();
  }

  /** What covers a prefix, and what lies within it. Iterates as `count` does. */
  surroundings(prefix: string): Generator<undefined, Surroundings> {
    return surroundingsOf(this.table, parseTarget(prefix));
  }

  /**
   * What each peer would gain and lose if the named ones had these policies, or with `undefined`
   * were removed. It changes nothing. Iterates as `count` does, and throws a `ValueError`.
   */
  preview(
    policies: ReadonlyMap<string, PeerPolicy | undefined>,
  ): Generator<undefined, PeerPreview[]> {
    return new Preview(this.parts, policies).run();
  }

  /** The routes in use for a prefix, the best first: several only after `setMultipath`. */
  equalCost(prefix: string): TableRoute[] {
    return this.tableView.equalCost(this.table.prefixes.find(PrefixKey.parse(prefix)));
  }

  /**
   * The paths as octets, for saving a table quickly: the eligible ones, or all that present
   * connections sent and we originated, as they came. Iterates as `routes` does.
   */
  paths(view: "eligible" | "received" = "eligible"): Iterable<PrefixPaths | undefined> {
    return this.tableView.paths(view);
  }

  /**
   * The routes in use, or one view of a peer's, as octets that are valid until the table next
   * changes. They come in no order, and otherwise as `routes` gives them.
   */
  walk(view: "best"): Iterable<RouteChange | undefined>;
  walk(
    view: "received" | "accepted" | "advertised",
    peer: string,
  ): Iterable<RouteChange | undefined>;
  walk(
    view: "best" | "received" | "accepted" | "advertised",
    peer = "",
  ): Iterable<RouteChange | undefined> {
    if (view === "best") return walkBest(this.table);
    const recipient: Recipient | undefined = this.parts.recipients.get(peer);
    if (!recipient) return [];
    if (view === "advertised") return this.parts.peerView.walk(recipient);
    return walkSource(this.table, recipient.source, view);
  }

  /** The routes that a peer holds from us, as it reads them. Iterates as `routes` does. */
  advertised(peer: string, query: RouteQuery = {}): Iterable<OutgoingRoute | undefined> {
    return this.outgoing(peer, "sent", query);
  }

  /** The routes that a peer's version cannot carry, with the reasons. Iterates as `routes` does. */
  withheld(peer: string, query: RouteQuery = {}): Iterable<OutgoingRoute | undefined> {
    return this.outgoing(peer, "withheld", query);
  }

  /** All that was decided about a prefix, or about the longest one that holds an address. */
  explain(target: string): Explanation | undefined {
    const { prefixes } = this.table;
    const recipients: Recipient[] = [...this.parts.recipients.values()];
    const isKnown = (id: PrefixId): boolean =>
      prefixes.firstPath(id) !== NONE ||
      recipients.some(({ outbox }: Recipient): boolean => outbox.mark(id) !== Mark.NOTHING);
    const prefix: PrefixId = lookUp(prefixes, target, isKnown);
    if (prefix === NONE) return undefined;
    const deliveries: Delivery[] = recipients.flatMap((recipient: Recipient): Delivery[] =>
      this.parts.peerView.deliveries(recipient, prefix),
    );
    return { ...this.tableView.decision(prefix), deliveries };
  }

  private outgoing(
    name: string,
    which: "sent" | "withheld",
    query: RouteQuery,
  ): Iterable<OutgoingRoute | undefined> {
    const recipient: Recipient | undefined = this.parts.recipients.get(name);
    const selection: Selection = new Selection(this.table, query);
    return recipient ? selection.among(this.parts.peerView.routes(recipient, which, query)) : [];
  }
}
