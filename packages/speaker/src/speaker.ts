import { type RouteChange, ValueError } from "@polybgp/core";
import type {
  Explanation,
  LocalRoute,
  OutgoingRoute,
  PrefixPaths,
  RibSize,
  RibWarning,
  RouteQuery,
  TableRoute,
} from "@polybgp/rib";
import { formatSocketAddress } from "./addresses.js";
import { checkIdentity, differenceOf } from "./config/difference.js";
import { OWN_SOURCES, type Plan, planOf } from "./config/plan.js";
import { Context } from "./context.js";
import type { EventListener, EventName } from "./events.js";
import { Listeners, NOT_LISTENING } from "./net/listeners.js";
import type { SpeakerConfiguration, SpeakerOptions } from "./options.js";
import { Origination } from "./origination.js";
import type { Peer } from "./peer/peer.js";
import { Roster } from "./peer/roster.js";
import { statusOf } from "./peer/status.js";
import type { Arrival, SocketAddress } from "./platform.js";
import type { ConfigurationChanges, Difference, PeerStatus } from "./types.js";

type Path = PrefixPaths["paths"][number];

/** The table may change before an asynchronous reader has looked at its octets. */
function* copied(items: Iterable<PrefixPaths | undefined>): Generator<PrefixPaths | undefined> {
  const copy = ({ from, source, attributes }: Path): Path => ({
    from,
    source,
    attributes: attributes.slice(),
  });
  for (const item of items) {
    yield item && { family: item.family, prefix: item.prefix, paths: item.paths.map(copy) };
  }
}

/**
 * A BGP speaker: peers in any of its protocols, and one table of routes between them.
 * Where a method takes a peer, that is a name or an address; an unknown one throws a `ValueError`.
 */
export class Speaker {
  private readonly fixed: Omit<SpeakerOptions, keyof SpeakerConfiguration>;
  private readonly context: Context;
  private readonly roster: Roster;
  private readonly origination: Origination;
  private readonly listeners: Listeners;
  private plan: Plan;
  private running = false;
  /** Starting, stopping and configuring take turns. */
  private busy: Promise<unknown> = Promise.resolve();

  /** Throws an `OptionError`. Nothing is opened until `start`. */
  constructor(options: SpeakerOptions) {
    this.plan = planOf(options);
    const { protocols, resolver, clock, transport, random } = options;
    this.fixed = { protocols, resolver, clock, transport, random };
    this.context = new Context(options, this.plan, ({ peer, kind, reason }: RibWarning): void =>
      this.roster.named(peer)?.journal.log("warn", kind, reason),
    );
    this.roster = new Roster(this.context);
    this.origination = new Origination(this.context);
    this.listeners = new Listeners(this.context.transport, (arrival: Arrival): void =>
      this.roster.admit(arrival),
    );
    this.context.rib.setAggregates([...this.plan.aggregates.values()]);
    this.origination.configure(this.plan);
    this.roster.configure(this.plan);
  }

  /** Our AS number. */
  get as(): number {
    return this.plan.as;
  }

  /** Our BGP Identifier. */
  get routerId(): string {
    return this.plan.routerId;
  }

  /** The addresses that it listens on, with the ports that were bound. */
  get addresses(): readonly SocketAddress[] {
    return this.listeners.addresses;
  }

  /** How much the table holds. */
  get size(): RibSize {
    return this.context.rib.size;
  }

  /** Listens, and starts every peer. Rejects with a `NetworkError`, and then nothing is open. */
  start(): Promise<void> {
    return this.inTurn(async (): Promise<void> => {
      if (this.running) return;
      await this.listeners.change(this.plan);
      this.running = true;
      for (const at of this.addresses) {
        const message: string = `listening on ${formatSocketAddress(at)}`;
        this.context.log.write({ level: "info", event: "listening", message });
      }
      this.warn();
      this.origination.start();
      this.roster.start();
    });
  }

  /** Sends each peer its Cease, with a message where it can, and waits up to 2 s for them to go. */
  stop(message?: string): Promise<void> {
    return this.inTurn(async (): Promise<void> => {
      this.running = false;
      this.roster.stop(message);
      this.origination.stop();
      await this.listeners.change(NOT_LISTENING);
      await this.context.flushed();
    });
  }

  /**
   * Applies what differs from the present configuration. If it rejects, with an `OptionError` or a
   * `NetworkError`, nothing has changed. `as`, `routerId` and `clusterId` cannot change.
   */
  configure(configuration: SpeakerConfiguration): Promise<ConfigurationChanges> {
    return this.inTurn(async (): Promise<ConfigurationChanges> => {
      const before: Plan = this.plan;
      const plan: Plan = planOf({ ...configuration, ...this.fixed });
      checkIdentity(before, plan);
      if (this.running) await this.listeners.change(plan);
      this.plan = plan;
      if (this.running) this.warn();
      const { rib, scheduler } = this.context;
      rib.setTieBreak(plan.tieBreak);
      const aggregates: Difference = differenceOf(before.aggregates, plan.aggregates);
      if (Object.values(aggregates).flat().length > 0) {
        rib.setAggregates([...plan.aggregates.values()]);
      }
      scheduler.wake();
      return {
        ...this.roster.configure(plan),
        routes: this.origination.configure(plan),
        aggregates,
        listen: differenceOf(before.listen, plan.listen),
        settings: (["tieBreak", "originationInterval"] as const).filter(
          (key: keyof Plan): boolean => before[key] !== plan[key],
        ),
      };
    });
  }

  /** Originates a route, or replaces ours for its prefix. Throws a `ValueError`. */
  announce(route: string | LocalRoute): void {
    this.origination.announce(route);
  }

  /** Withdraws a route of our own, and says whether there was one. Throws a `ValueError`. */
  withdraw(prefix: string): boolean {
    return this.origination.withdraw(prefix);
  }

  /** Announces or withdraws many routes from well-formed octets, with no origination interval. */
  originate(change: RouteChange): void {
    this.origination.originate(change);
  }

  /** Resolves when the table has done all that it can. A bulk load awaits it now and then. */
  settled(): Promise<void> {
    return this.context.scheduler.settled();
  }

  /** The resolver's answers have changed. */
  resolveAgain(): void {
    this.context.rib.resolveAgain();
    this.context.scheduler.wake();
  }

  /** How every peer stands. */
  peers(): PeerStatus[] {
    const now: number = this.context.clock.now();
    return this.roster.present.map((peer: Peer): PeerStatus => statusOf(peer, now));
  }

  /** How one peer stands. */
  peer(peer: string): PeerStatus {
    return statusOf(this.roster.find(peer), this.context.clock.now());
  }

  /** Lets a peer come up, and cuts short any wait after an error. */
  enablePeer(peer: string): void {
    this.roster.enable(this.roster.find(peer));
  }

  /** Closes a peer and keeps it down. The message goes to its operator (RFC 9003). */
  disablePeer(peer: string, message?: string): void {
    const found: Peer = this.roster.find(peer);
    found.enabled = false;
    found.stop("shutdown", message);
  }

  /** Closes a peer's connection, and starts again at once. */
  resetPeer(peer: string, message?: string): void {
    const found: Peer = this.roster.find(peer);
    if (!found.enabled) throw new ValueError(`${found.plan.name} is disabled; bring it up instead`);
    if (this.running) found.handle({ type: "reset", text: message });
  }

  /** Sends a peer our routes again and asks for its own. False if it cannot be asked (RFC 2918). */
  refreshPeer(peer: string): boolean {
    const found: Peer = this.roster.find(peer);
    const { exchange } = found;
    if (!exchange) throw new ValueError(`${found.plan.name} is not established`);
    exchange.refresh();
    found.handle({ type: "refresh" });
    return exchange.connection.agreement.routeRefresh;
  }

  /** Every path in prefix order, the best first. Peers are served while it is read. */
  routes(query: RouteQuery = {}): AsyncIterable<TableRoute> {
    return this.context.scheduler.paced(this.context.rib.routes(this.resolve(query)));
  }

  /** Each prefix's eligible paths as octets, which is much quicker than `routes` for a whole table. */
  paths(): AsyncIterable<PrefixPaths> {
    return this.context.scheduler.paced(copied(this.context.rib.paths()));
  }

  /** The routes that a peer holds from us, as it reads them. */
  advertised(peer: string, query: RouteQuery = {}): AsyncIterable<OutgoingRoute> {
    const { name } = this.roster.find(peer).plan;
    return this.context.scheduler.paced(this.context.rib.advertised(name, this.resolve(query)));
  }

  /** The routes that cannot be said in a peer's version, each with its reason. */
  withheld(peer: string, query: RouteQuery = {}): AsyncIterable<OutgoingRoute> {
    const { name } = this.roster.find(peer).plan;
    return this.context.scheduler.paced(this.context.rib.withheld(name, this.resolve(query)));
  }

  /** All that was decided about a prefix, or about the longest one that holds an address. */
  explain(target: string): Explanation | undefined {
    return this.context.rib.explain(target);
  }

  /** Listens for an event. A listener may call any method; one that throws is reported. */
  on<E extends EventName>(event: E, listener: EventListener<E>): this {
    this.context.events.add(event, listener, false);
    return this;
  }

  /** Listens for the next such event only. */
  once<E extends EventName>(event: E, listener: EventListener<E>): this {
    this.context.events.add(event, listener, true);
    return this;
  }

  /** Stops listening. */
  off<E extends EventName>(event: E, listener: EventListener<E>): this {
    this.context.events.remove(event, listener);
    return this;
  }

  private resolve(query: RouteQuery): RouteQuery {
    const { from } = query;
    if (from === undefined || OWN_SOURCES.includes(from)) return query;
    return { ...query, from: this.roster.find(from).plan.name };
  }

  private warn(): void {
    for (const warning of this.plan.warnings) this.context.log.write(warning);
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result: Promise<T> = this.busy.then(task);
    this.busy = result.catch((): void => {});
    return result;
  }
}
