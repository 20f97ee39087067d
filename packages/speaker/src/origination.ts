import type { RouteChange } from "@polybgp/core";
import type { LocalRoute } from "@polybgp/rib";
import { jitter } from "./clock.js";
import { differenceOf } from "./config/difference.js";
import type { Plan } from "./config/plan.js";
import type { Context } from "./context.js";
import { Timers } from "./timers.js";
import type { Difference } from "./types.js";

const ROUND = "origination";

/** A route of the configuration. One with a check is announced only while that passes. */
interface Configured {
  readonly route: LocalRoute;
  readonly check?: unknown;
}

function configuredIn({ routes, checkedRoutes }: Plan): Map<string, Configured> {
  const configured: Map<string, Configured> = new Map();
  for (const [prefix, route] of routes) configured.set(prefix, { route });
  for (const [prefix, entry] of checkedRoutes) configured.set(prefix, entry);
  return configured;
}

/**
 * Our own routes, whose changes reach the table in rounds (RFC 4271 §9.2.1.2). For one prefix, an
 * announcement outranks the configuration, and that outranks what was learned from the host.
 */
export class Origination {
  private readonly context: Context;
  private readonly timers: Timers;
  private interval = 0;
  private running = false;
  private roundIsOpen = false;
  /** The prefix of the last change, if that was a route and is in the table. */
  private lastApplied: string | undefined;
  private configured: Map<string, Configured> = new Map();
  private readonly healthy: Set<string> = new Set();
  /** Configured prefixes that were announced anew at run time, and so outlive their entries. */
  private readonly overridden: Set<string> = new Set();
  /** The prefixes learned from the host, and whether nothing outranks each. */
  private readonly learned: Map<string, boolean> = new Map();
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
    for (const prefix of this.healthy) this.setHealthy(prefix, false);
  }

  differenceFrom(plan: Plan): Difference {
    return differenceOf(this.configured, configuredIn(plan));
  }

  configure(plan: Plan): void {
    if (plan.originationInterval !== this.interval) {
      this.interval = plan.originationInterval;
      this.timers.clearAll();
      this.release();
    }
    const { added, removed, changed } = this.differenceFrom(plan);
    this.configured = configuredIn(plan);
    for (const prefix of this.healthy) {
      if (!plan.checkedRoutes.has(prefix)) this.healthy.delete(prefix);
    }
    for (const prefix of removed) {
      if (!this.overridden.delete(prefix)) this.change(prefix, undefined);
    }
    for (const prefix of [...added, ...changed]) {
      this.overridden.delete(prefix);
      this.follow(prefix);
    }
  }

  setHealthy(prefix: string, healthy: boolean): void {
    if (healthy === this.healthy.has(prefix)) return;
    if (healthy) this.healthy.add(prefix);
    else this.healthy.delete(prefix);
    if (this.configured.get(prefix)?.check && !this.overridden.has(prefix)) this.follow(prefix);
  }

  isHealthy(prefix: string): boolean {
    return this.healthy.has(prefix);
  }

  wasJustApplied(prefix: string): boolean {
    return prefix === this.lastApplied && !this.held.has(prefix);
  }

  isConfigured(prefix: string): boolean {
    return this.configured.has(prefix);
  }

  announce(route: LocalRoute): void {
    this.change(route.prefix, route);
    if (this.configured.has(route.prefix)) this.overridden.add(route.prefix);
  }

  withdraw(prefix: string): boolean {
    // The next configuration that lists it brings it back.
    const wasConfigured: boolean = this.configured.delete(prefix);
    this.overridden.delete(prefix);
    if (this.learned.get(prefix) || !this.has(prefix)) return wasConfigured;
    this.change(prefix, undefined);
    return true;
  }

  learn(prefix: string): void {
    if (this.learned.has(prefix)) return;
    this.learned.set(prefix, false);
    if (!this.has(prefix)) this.change(prefix, undefined);
  }

  unlearn(prefix: string): void {
    const wasInUse: boolean | undefined = this.learned.get(prefix);
    this.learned.delete(prefix);
    if (wasInUse) this.change(prefix, undefined);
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

  private follow(prefix: string): void {
    const entry: Configured | undefined = this.configured.get(prefix);
    this.change(prefix, !entry?.check || this.healthy.has(prefix) ? entry?.route : undefined);
  }

  /** With no route given, the learned one takes its place if there is one. */
  private change(prefix: string, given: LocalRoute | undefined): void {
    const isLearned: boolean = this.learned.has(prefix);
    const route: LocalRoute | undefined =
      given ?? (isLearned ? { prefix, origin: "incomplete" } : undefined);
    if (this.timers.has(ROUND)) this.held.set(prefix, route);
    else this.apply(prefix, route);
    if (isLearned) this.learned.set(prefix, !given);
  }

  private release(): void {
    for (const [prefix, route] of this.held) {
      this.context.attempt(`announcing ${prefix}`, (): void => this.apply(prefix, route));
    }
    this.held.clear();
  }

  private apply(prefix: string, route: LocalRoute | undefined): void {
    const { rib, scheduler, clock } = this.context;
    if (route) rib.originate(route);
    else rib.withdraw(prefix);
    this.lastApplied = route?.prefix;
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
