import { type Flow, type RouteChange, ValueError } from "@polybgp/core";
import type { LocalRoute } from "@polybgp/rib";
import { readPrefix } from "./config/reading/text.js";
import { readFlow, readRoute, routeWarnings } from "./config/routes.js";
import type { EventListener, EventName } from "./events.js";
import type { ConfigurationInput, RouteInput, SpeakerInput } from "./options.js";
import type { Peer } from "./peer/peer.js";
import { statusOf } from "./peer/status.js";
import type { SocketAddress } from "./platform.js";
import { Runtime } from "./runtime.js";
import type { ServiceName } from "./services/registry.js";
import type { ServiceStatuses } from "./services/statuses.js";
import { TableReader } from "./table-reader.js";
import type { Tap } from "./tap.js";
import type {
  ConfigurationChanges,
  ConfigurationPreview,
  PeerStatus,
  RouteUpdate,
  StartOptions,
  StopOptions,
} from "./types.js";

/**
 * A BGP speaker: peers in any of its protocols, and one table of routes between them.
 * Where a method takes a peer, that is a name or an address; an unknown one throws a `ValueError`.
 */
export class Speaker extends TableReader {
  private readonly runtime: Runtime;

  /** Throws an `OptionError`. Nothing is opened until `start`. */
  constructor(options: SpeakerInput) {
    const runtime: Runtime = new Runtime(options);
    super(runtime.context.rib, runtime.context.scheduler, runtime.roster);
    this.runtime = runtime;
  }

  /** Our AS number. */
  get as(): number {
    return this.runtime.plan.as;
  }

  /** Our BGP Identifier. */
  get routerId(): string {
    return this.runtime.plan.routerId;
  }

  /** The addresses that it listens on, with the ports that were bound. */
  get addresses(): readonly SocketAddress[] {
    return this.runtime.listeners.addresses;
  }

  /** True from a start with `restarted` until `restart-complete`. */
  get restarting(): boolean {
    return this.runtime.context.restarting;
  }

  /** Listens, and starts every peer. Rejects with a `NetworkError`, and then nothing is open. */
  start(options: StartOptions = {}): Promise<void> {
    return this.runtime.start(options);
  }

  /** Closes every connection, and waits up to 2 s for the last messages to go. Text is a message. */
  stop(options: string | StopOptions = {}): Promise<void> {
    return this.runtime.stop(typeof options === "string" ? { message: options } : options);
  }

  /**
   * Applies what differs from the present configuration. If it rejects, with an `OptionError` or a
   * `NetworkError`, nothing has changed. Our AS numbers and identifiers cannot change.
   */
  configure(configuration: ConfigurationInput): Promise<ConfigurationChanges> {
    return this.runtime.configure(configuration);
  }

  /** What `configure` would do, with nothing changed. Rejects with an `OptionError`. */
  preview(configuration: ConfigurationInput): Promise<ConfigurationPreview> {
    return this.runtime.preview(configuration);
  }

  /** Originates a route, or replaces ours for its prefix. Throws a `ValueError`. */
  announce(route: string | RouteInput): void {
    const checked: LocalRoute = readRoute(route);
    this.runtime.origination.announce(checked);
    if (this.runtime.context.events.isHeard("log"))
      this.warn("announce", this.warningsFor(checked));
  }

  /**
   * Why no external peer gets a route as it is given. Just after `announce`, this also knows
   * the established peers' versions and export rules. `announce` logs the same.
   */
  announceWarnings(route: string | RouteInput): string[] {
    return this.warningsFor(readRoute(route));
  }

  /** Withdraws a route of our own, and says whether there was one. Throws a `ValueError`. */
  withdraw(prefix: string): boolean {
    this.warn("withdraw", this.withdrawWarnings(prefix));
    return this.runtime.origination.withdraw(readPrefix(prefix));
  }

  /** Why a withdrawal would not last. Ask before `withdraw`, which logs the same. */
  withdrawWarnings(prefix: string): string[] {
    const normal: string = readPrefix(prefix);
    if (!this.runtime.origination.isConfigured(normal)) return [];
    return [`${normal} is in the configuration, so a reload brings it back; remove it from routes`];
  }

  /** Announces or withdraws many routes from well-formed octets, with no origination interval. */
  originate(change: RouteChange): void {
    this.runtime.origination.originate(change);
  }

  /** Originates a prefix that the host has, unless a configured or announced route outranks it. */
  learn(prefix: string): void {
    this.runtime.origination.learn(readRoute(prefix).prefix);
  }

  /** Undoes `learn`. */
  unlearn(prefix: string): void {
    this.runtime.origination.unlearn(readPrefix(prefix));
  }

  /** Originates a flow specification, or replaces ours with its match. Throws a `ValueError`. */
  announceFlow(flow: Flow): void {
    const { rib, scheduler } = this.runtime.context;
    rib.originateFlow(readFlow(flow));
    scheduler.wake();
  }

  /** Withdraws our flow specification with this match, and says whether there was one. */
  withdrawFlow(flow: Flow): boolean {
    const { rib, scheduler } = this.runtime.context;
    scheduler.wake();
    return rib.withdrawFlow(readFlow(flow));
  }

  /** Resolves when the table has done all that it can. A bulk load awaits it now and then. */
  settled(): Promise<void> {
    return this.runtime.context.scheduler.settled();
  }

  /** Resolves when any restart is complete, and every route in use has been reported. */
  async chosen(): Promise<void> {
    await this.runtime.restart.over();
    await this.settled();
  }

  /** The resolver's answers have changed. */
  resolveAgain(): void {
    this.runtime.context.rib.resolveAgain();
    this.runtime.context.scheduler.wake();
  }

  /** Lets `route` events and `equalCost` give up to this many routes of the same cost. */
  setMultipath(most: number): void {
    this.runtime.context.rib.setMultipath(most);
    this.runtime.context.scheduler.wake();
  }

  /** How every peer stands. */
  peers(): PeerStatus[] {
    return this.runtime.roster.present.map((peer: Peer): PeerStatus => this.statusOf(peer));
  }

  /** How one peer stands. */
  peer(peer: string): PeerStatus {
    return this.statusOf(this.runtime.roster.find(peer));
  }

  /** How RPKI, BFD, BMP or the route checks stand. Nothing unless it is configured and running. */
  service<N extends ServiceName>(name: N): ServiceStatuses[N] | undefined {
    return this.runtime.services.status(name);
  }

  /** Lets a peer come up, and cuts short any wait after an error. */
  enablePeer(peer: string): void {
    this.runtime.roster.find(peer).enable();
  }

  /** Closes a peer and keeps it down. The message goes to its operator (RFC 9003). */
  disablePeer(peer: string, message?: string): void {
    this.runtime.roster.find(peer).disable(message);
  }

  /** Moves traffic off a peer in both directions while it stays up (RFC 8326). */
  drainPeer(peer: string): void {
    this.runtime.roster.find(peer).drain(true);
  }

  /** Undoes `drainPeer`. */
  undrainPeer(peer: string): void {
    this.runtime.roster.find(peer).drain(false);
  }

  /** Closes a peer's connection, and starts again at once. */
  resetPeer(peer: string, message?: string): void {
    const found: Peer = this.runtime.roster.find(peer);
    if (!found.enabled) throw new ValueError(`${found.plan.name} is disabled; bring it up instead`);
    found.stale.refuseDuring((): void => found.handle({ type: "reset", text: message }));
  }

  /** Sends a peer our routes again and asks for its own. False if it cannot be asked (RFC 2918). */
  refreshPeer(peer: string): boolean {
    const found: Peer = this.runtime.roster.find(peer);
    const { connection } = found;
    if (!connection) throw new ValueError(`${found.plan.name} is not established`);
    connection.refresh();
    found.handle({ type: "refresh" });
    return connection.agreement.routeRefresh;
  }

  /**
   * The `update` events from the start of the loop until the speaker stops or the signal is given.
   * While the loop is behind, the peers' input waits.
   */
  updates({ signal }: { readonly signal?: AbortSignal } = {}): AsyncIterable<RouteUpdate> {
    return this.runtime.updates(signal);
  }

  /** Shows a tap all routes as octets, at no cost for each. Gives the way to remove it. */
  tap(tap: Tap): () => void {
    return this.runtime.context.taps.add(tap);
  }

  /**
   * Listens for an event. A listener may call any method; one that throws is reported. An unknown
   * event throws a `ValueError`.
   */
  on<E extends EventName>(event: E, listener: EventListener<E>): this {
    this.runtime.context.events.add(event, listener, false);
    return this;
  }

  /** Listens for the next such event only. */
  once<E extends EventName>(event: E, listener: EventListener<E>): this {
    this.runtime.context.events.add(event, listener, true);
    return this;
  }

  /** Stops listening. */
  off<E extends EventName>(event: E, listener: EventListener<E>): this {
    this.runtime.context.events.remove(event, listener);
    return this;
  }

  private statusOf(peer: Peer): PeerStatus {
    const { context, services } = this.runtime;
    return { ...statusOf(peer, context.clock.now(), this.as), ...services.describe(peer) };
  }

  private warningsFor(route: LocalRoute): string[] {
    const { plan, origination, deliveryCheck } = this.runtime;
    const warnings: string[] = routeWarnings(route, plan);
    if (warnings.length > 0 || !origination.wasJustApplied(route.prefix)) return warnings;
    return deliveryCheck.warningsFor(route);
  }

  private warn(event: string, messages: readonly string[]): void {
    for (const message of messages) {
      this.runtime.context.log.limited("", { level: "warn", event, message });
    }
  }
}
