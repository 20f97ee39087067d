import type { Family, RouteChange } from "@polybgp/core";
import { Rib, type RibWarning } from "@polybgp/rib";
import { systemClock } from "./clock.js";
import type { Plan } from "./config/plan.js";
import { messageOf } from "./errors.js";
import { type EventName, Events } from "./events.js";
import { Log } from "./log.js";
import { Links } from "./net/links.js";
import { tcp } from "./net/tcp.js";
import type { SpeakerInput } from "./options.js";
import type { Clock, Stream, Transport } from "./platform.js";
import { Scheduler } from "./scheduler.js";
import { type Tap, Taps } from "./tap.js";
import type { RouteUpdate, SpeakerEvents } from "./types.js";
import { updateTap } from "./updates.js";

/** Prefixes that are withdrawn and not yet dealt with. A peer could make them faster than that. */
const MAX_LEFTOVERS: number = 1_000_000;

/** What all the parts of one speaker share. */
export class Context {
  readonly clock: Clock;
  readonly transport: Transport;
  readonly links: Links;
  readonly random: () => number;
  readonly events: Events;
  readonly log: Log;
  readonly rib: Rib;
  readonly scheduler: Scheduler;
  readonly taps: Taps = new Taps((error: unknown): void => this.reportFailure("a tap", error));
  /** True from a restart until the peers have sent their tables. No route is sent meanwhile. */
  restarting = false;
  /** The families whose forwarding outlived the last run (RFC 4724 §3). */
  forwarding: readonly Family[] = [];
  private readonly closing: Set<Promise<void>> = new Set();
  private untapUpdates: (() => void) | undefined;

  constructor(options: SpeakerInput, plan: Plan, onWarning: (warning: RibWarning) => void) {
    const { as, routerId, clusterId, confederation, tieBreak } = plan;
    const { resolver } = options;
    this.clock = options.clock ?? systemClock;
    this.transport = options.transport ?? tcp;
    this.links = new Links(this.transport, this.clock, (error: unknown): void =>
      this.reportFailure("listing the interfaces", error),
    );
    this.random = options.random ?? Math.random;
    this.events = new Events(
      (): void => this.hookRoutes(),
      (name: EventName, error: unknown): void => this.listenerThrew(name, error),
    );
    this.log = new Log(this.events, this.clock);
    this.scheduler = new Scheduler(
      this.clock,
      (): boolean => this.step(),
      (): boolean => this.rib.size.prefixes - this.rib.size.paths > MAX_LEFTOVERS,
    );
    const resolve = (nextHop: string): number | undefined =>
      this.attempt("the resolver", (): number | undefined => resolver?.(nextHop));
    this.rib = new Rib({
      as,
      routerId,
      clusterId,
      confederation,
      tieBreak,
      resolver: resolver && resolve,
      onWarning,
    });
    this.rib.taps.originated = (change: RouteChange): void =>
      this.taps.tell((tap: Tap): void => tap.originated?.(change));
  }

  /** Closes a stream, so that `flushed` waits for it. */
  close(stream: Stream): void {
    const closing: Promise<void> = stream
      .close()
      .then((): void => void this.closing.delete(closing));
    this.closing.add(closing);
  }

  async flushed(): Promise<void> {
    await Promise.all(this.closing);
  }

  private step(): boolean {
    const more: boolean = this.attempt("the route table", (): boolean => this.rib.step()) ?? false;
    // Delivered here, the listeners' time counts against the slice.
    this.events.deliver();
    return more;
  }

  private hookRoutes(): void {
    this.rib.onBestChange = this.events.isHeard("route")
      ? (change: SpeakerEvents["route"]): void => this.events.emit("route", change)
      : undefined;
    if (this.events.isHeard("update")) {
      const emit = (update: RouteUpdate): void => this.events.emit("update", update);
      this.untapUpdates ??= this.taps.add(updateTap(emit));
    } else {
      this.untapUpdates?.();
      this.untapUpdates = undefined;
    }
  }

  /** Runs a task, and reports its exception in place of throwing it. */
  attempt<T>(what: string, task: () => T): T | undefined {
    try {
      return task();
    } catch (error: unknown) {
      this.reportFailure(what, error);
      return undefined;
    }
  }

  private listenerThrew(name: EventName, error: unknown): void {
    const what: string = `a listener of "${name}"`;
    if (name === "log") process.emitWarning(`${what} failed: ${messageOf(error)}`);
    else this.reportFailure(what, error);
  }

  /** Tells of an exception that the speaker outlived: in the log, or else as Node's warning. */
  reportFailure(what: string, error: unknown, peer?: string): void {
    const message: string = `${what} failed: ${messageOf(error)}`;
    if (!this.events.isHeard("log")) process.emitWarning(message);
    this.log.limited(what, { level: "error", event: "exception", message, ...(peer && { peer }) });
  }
}
