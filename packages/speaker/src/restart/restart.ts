import type { Family } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import type { Plan, RangePlan } from "../config/plan.js";
import type { Profile } from "../config/profile.js";
import type { Context } from "../context.js";
import type { StartOptions } from "../types.js";
import { Deferral, type Expectation } from "./deferral.js";

/** Nobody knows how many peers a range has, so they are given these seconds to come. */
const RANGE_WAIT = 30;

/** What must be there before the table is whole. */
interface Sources extends Pick<Expectation, "peers"> {
  isHealthy(prefix: string): boolean;
}

/** How long a plan lets a restarted speaker wait. Nothing, if no peer is asked to keep our routes. */
function timesOf(
  { peers, peerRanges, checkedRoutes }: Plan,
  isHealthy: (prefix: string) => boolean,
): Omit<Expectation, "peers"> | undefined {
  const profiles: Profile[] = [...peerRanges.values()].map(
    ({ profile }: RangePlan): Profile => profile,
  );
  let least: number = profiles.length > 0 ? RANGE_WAIT : 0;
  let connectTime = 0;
  let limit: number | undefined;
  for (const { settings } of [...profiles, ...peers.values()]) {
    if (!settings.gracefulRestart || settings.gracefulRestart.helperOnly) continue;
    const { restartTime, staleTime } = settings.gracefulRestart;
    connectTime = Math.max(connectTime, restartTime);
    limit = Math.min(limit ?? staleTime, staleTime);
  }
  // Our End-of-RIB would otherwise withdraw a checked route that has not yet had time to pass.
  for (const [prefix, { check }] of checkedRoutes) {
    if (isHealthy(prefix)) continue;
    least = Math.max(least, check.rise * check.interval + check.timeout);
  }
  return limit === undefined ? undefined : { least, connectTime, limit };
}

/** The restarting speaker's side of graceful restart (RFC 4724 §4.1). */
export class Restart {
  private readonly context: Context;
  private readonly sources: Sources;
  private deferral: Deferral | undefined;
  private stoppedGracefully = false;
  private readonly waiting: (() => void)[] = [];

  constructor(context: Context, sources: Sources) {
    this.context = context;
    this.sources = sources;
  }

  /** Called before the peers start. */
  start(plan: Plan, { restarted = this.stoppedGracefully, forwarding = true }: StartOptions): void {
    const { context } = this;
    const all: readonly Family[] = forwarding ? FAMILIES : [];
    const times: Omit<Expectation, "peers"> | undefined = restarted
      ? timesOf(plan, this.sources.isHealthy)
      : undefined;
    context.forwarding = typeof forwarding === "boolean" ? all : forwarding;
    this.defer(times !== undefined);
    if (!times) return;
    const message = "restarted; no route is chosen or sent until the peers have sent theirs";
    context.log.write({ level: "info", event: "restarting", message });
    this.deferral = new Deferral(
      context,
      { ...times, peers: this.sources.peers },
      (unheard: string[]): void => this.complete(unheard),
    );
  }

  /** Called before the peers stop. */
  stop(graceful: boolean): void {
    this.deferral?.cancel();
    this.stoppedGracefully = graceful;
    this.defer(false);
    // Whoever forwards by our routes must not hear that they went with the peers.
    this.context.rib.setDeferred(graceful);
  }

  peersChanged(): void {
    this.deferral?.reviewSoon();
  }

  /** Resolves when no restart is under way. */
  async over(): Promise<void> {
    if (!this.context.restarting) return;
    await new Promise<void>((resolve: () => void): void => void this.waiting.push(resolve));
  }

  private defer(deferred: boolean): void {
    const { context } = this;
    context.restarting = deferred;
    context.rib.setDeferred(deferred);
    context.scheduler.wake();
    if (deferred) return;
    this.deferral = undefined;
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private complete(unheard: string[]): void {
    const { log, events } = this.context;
    const isWhole: boolean = unheard.length === 0;
    const message: string = isWhole
      ? "the restart is complete: every peer has sent its routes"
      : `the restart is complete without the routes of ${unheard.join(", ")}`;
    this.defer(false);
    log.write({ level: isWhole ? "info" : "warn", event: "restart-complete", message });
    events.emit("restart-complete", { unheard });
  }
}
