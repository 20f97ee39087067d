import type { RouteChange } from "@polybgp/core";
import type { LocalRoute } from "@polybgp/rib";
import { jitter } from "./clock.js";
import { differenceOf } from "./config/difference.js";
import { normalPrefix, normalRoute, type Plan } from "./config/plan.js";
import { checkRoute } from "./config/shapes.js";
import type { Context } from "./context.js";
import { Timers } from "./timers.js";
import type { Difference } from "./types.js";

const ROUND: string = "origination";

/** Our own routes, whose changes reach the table in rounds (RFC 4271 §9.2.1.2). */
export class Origination {
  private readonly context: Context;
  private readonly timers: Timers;
  private interval = 0;
  private running = false;
  private roundIsOpen = false;
  private configured: Map<string, LocalRoute> = new Map();
  /** Configured prefixes that were announced anew at run time, and so outlive their entries. */
  private readonly overridden: Set<string> = new Set();
  /** The last word on each prefix, until the next round. */
  private readonly held: Map<string, LocalRoute | undefined> = new Map();

  constructor(context: Context) {
    this.context = context;
    this.timers = new Timers(context.clock);
  }

  start(): void {
    this.running = true;
  }

  stop(): void {
    this.running = false;
    this.timers.clearAll();
    this.release();
  }

  configure({ routes, originationInterval }: Plan): Difference {
    if (originationInterval !== this.interval) {
      this.interval = originationInterval;
      this.timers.clearAll();
      this.release();
    }
    const difference: Difference = differenceOf(this.configured, routes);
    this.configured = new Map(routes);
    for (const prefix of difference.removed) {
      if (!this.overridden.delete(prefix)) this.change(prefix, undefined);
    }
    for (const prefix of [...difference.added, ...difference.changed]) {
      this.overridden.delete(prefix);
      this.change(prefix, routes.get(prefix));
    }
    return difference;
  }

  announce(given: string | LocalRoute): void {
    const route: LocalRoute = normalRoute(given);
    this.change(route.prefix, route);
    if (this.configured.has(route.prefix)) this.overridden.add(route.prefix);
  }

  withdraw(text: string): boolean {
    const prefix: string = normalPrefix(text);
    if (!this.has(prefix)) return false;
    // The next configuration that lists it brings it back.
    this.configured.delete(prefix);
    this.overridden.delete(prefix);
    this.change(prefix, undefined);
    return true;
  }

  /** Octets cannot be held by prefix, so they go in at once, behind what was held. */
  originate(change: RouteChange): void {
    this.release();
    this.context.rib.originateOctets(change);
    this.context.scheduler.wake();
  }

  private has(prefix: string): boolean {
    if (this.held.has(prefix)) return this.held.get(prefix) !== undefined;
    return [...this.context.rib.routes({ target: prefix, from: "local" })].some(Boolean);
  }

  private change(prefix: string, route: LocalRoute | undefined): void {
    if (this.timers.has(ROUND)) {
      if (route) checkRoute(route);
      this.held.set(prefix, route);
    } else {
      this.apply(prefix, route);
    }
  }

  private release(): void {
    for (const [prefix, route] of this.held) this.apply(prefix, route);
    this.held.clear();
  }

  private apply(prefix: string, route: LocalRoute | undefined): void {
    const { rib, scheduler, clock } = this.context;
    if (route) rib.originate(route);
    else rib.withdraw(prefix);
    scheduler.wake();
    if (this.roundIsOpen || this.interval === 0) return;
    // The changes of one turn of the event loop make one round.
    this.roundIsOpen = true;
    clock.defer((): void => this.endRound());
  }

  private endRound(): void {
    this.roundIsOpen = false;
    if (!this.running || this.interval === 0) return;
    this.timers.set(ROUND, jitter(this.interval, this.context.random), (): void => this.release());
  }
}
