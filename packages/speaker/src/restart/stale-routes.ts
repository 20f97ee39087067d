// The receiving speaker's side of graceful restart: RFC 4724 §4.2, RFC 8538 §4.1, RFC 9494 §4.2.

import type {
  Agreement,
  Closure,
  Family,
  FlowFamily,
  GracefulRestart,
  LongLivedFamily,
  RestartFamily,
} from "@polybgp/core";
import type { AttachedPeer, PeerPolicy } from "@polybgp/rib";
import type { Context } from "../context.js";
import { isFlowFamily } from "../families.js";
import type { Journal } from "../peer/journal.js";
import { Timers } from "../timers.js";
import type { RestartStatus } from "../types.js";

type Kept = Family | FlowFamily;

/** Until the peer is back; from then until its End-of-RIB; and for a last resort. */
const TIMERS = ["restart", "stale", "long-lived"] as const;

/** The seconds for which a peer asks us to keep one family's routes, in each of the two periods. */
interface Terms {
  readonly restart: number;
  readonly longLived: number;
}

function entryFor<T extends RestartFamily>(family: Kept, list: readonly T[] = []): T | undefined {
  return list.find((entry: T): boolean => entry.family === family);
}

function termsOf(offer: GracefulRestart, family: Kept): Terms {
  return {
    restart: entryFor(family, offer.families) ? offer.restartTime : 0,
    longLived: entryFor<LongLivedFamily>(family, offer.longLived)?.staleTime ?? 0,
  };
}

/** Keeps a peer's routes in use while it restarts. */
export class StaleRoutes {
  readonly timers: Timers;
  /** Where the routes are, while there are any. */
  table: AttachedPeer | undefined;
  /** What the last connection agreed, while its routes are kept. */
  agreement: Agreement | undefined;
  private readonly context: Context;
  private readonly journal: Journal;
  private readonly families: Set<Kept> = new Set();
  private isConnected = false;
  private refusing = false;

  constructor(context: Context, journal: Journal) {
    this.context = context;
    this.journal = journal;
    this.timers = new Timers(context.clock);
  }

  get phase(): RestartStatus["phase"] {
    if (this.families.size === 0) return undefined;
    if (this.isConnected) return "resynchronizing";
    const isLongLived = (family: Kept): boolean => this.isLongLived(family);
    return [...this.families].every(isLongLived) ? "long-lived" : "restarting";
  }

  /** A connection has ended: its routes are kept if the way that it ended allows, or else go. */
  keep(table: AttachedPeer, agreement: Agreement, closure: Closure): void {
    const offer: GracefulRestart | undefined = agreement.gracefulRestart;
    const isGraceful: boolean = closure.graceful === true && !this.refusing;
    const kept: Kept[] = [...agreement.families, ...(agreement.flowFamilies ?? [])].filter(
      (family: Kept): boolean => {
        const terms: Terms | undefined = offer && termsOf(offer, family);
        return isGraceful && terms !== undefined && terms.restart + terms.longLived > 0;
      },
    );
    this.table = table;
    for (const family of this.families) {
      // Without the N bit, what was stale already does not outlive a second restart.
      const lasts: boolean = offer?.notification === true || this.isLongLived(family);
      if (!lasts || !kept.includes(family)) this.forget(family);
    }
    this.isConnected = false;
    if (!offer || kept.length === 0) {
      this.drop();
      return;
    }
    this.agreement = agreement;
    table.suspend(kept);
    for (const family of kept) {
      const terms: Terms = termsOf(offer, family);
      this.families.add(family);
      this.timers.set(`restart-${family}`, terms.restart, (): void => this.overdue(family, terms));
    }
    const message: string = `its ${kept.join(" and ")} routes stay in use while it restarts`;
    this.journal.record("info", "graceful-restart", message);
  }

  /** A connection is about to be attached: drops the routes that its OPEN does not vouch for. */
  expect({ gracefulRestart: offer, remoteAs }: Agreement): void {
    for (const family of this.families) {
      const isLongLived: boolean = this.isLongLived(family);
      const entry: RestartFamily | undefined = entryFor(
        family,
        isLongLived ? offer?.longLived : offer?.families,
      );
      if (entry?.forwarding && remoteAs === this.agreement?.remoteAs) continue;
      this.giveUp(family, "it came back without its forwarding state");
    }
  }

  /** A connection has been attached, and has taken over the routes that are left. */
  resume(table: AttachedPeer): void {
    this.isConnected = true;
    if (this.families.size > 0) this.table = table;
    const seconds: number = this.journal.plan.settings.gracefulRestart?.staleTime ?? 0;
    for (const family of this.families) {
      this.timers.clear(`restart-${family}`);
      // It runs on through further restarts, so that a peer which flaps cannot keep routes for ever.
      if (this.timers.has(`stale-${family}`)) continue;
      this.timers.set(`stale-${family}`, seconds, (): void => {
        if (this.isConnected || !this.isLongLived(family)) {
          this.giveUp(family, `it sent no End-of-RIB within ${seconds} s`);
        }
      });
    }
  }

  endOfRib(family: Kept): void {
    if (!this.families.has(family)) return;
    const message: string = `its ${family} routes are complete again, and any still stale are removed`;
    this.journal.record("info", "graceful-restart", message);
    this.forget(family);
    if (this.families.size === 0) this.drop();
  }

  /** Applies a new name and policy to the routes of a peer that is away. */
  tune(policy: PeerPolicy): void {
    this.table?.update({ name: this.journal.plan.name });
    this.table?.configure(policy);
    this.context.scheduler.wake();
  }

  /** Runs a task that may end the connection, and keeps no route whatever way it ends. */
  refuseDuring(task: () => void): void {
    this.refusing = true;
    task();
    this.refusing = false;
    this.drop();
  }

  /** Removes whatever is kept. */
  drop(): void {
    for (const family of this.families) this.forget(family);
    if (!this.isConnected) this.table?.detach();
    this.table = undefined;
    this.agreement = undefined;
  }

  private isLongLived(family: Kept): boolean {
    return this.timers.has(`long-lived-${family}`);
  }

  private overdue(family: Kept, { restart, longLived }: Terms): void {
    // A filter that lingers does harm, so flows get no second period.
    if (longLived === 0 || isFlowFamily(family)) {
      this.giveUp(family, `it did not come back within ${restart} s`);
      return;
    }
    this.table?.prolongStale(family);
    this.context.scheduler.wake();
    if (this.isLongLived(family)) return;
    const message: string = `its ${family} routes stay for ${longLived} s more, as a last resort`;
    this.journal.record("warn", "graceful-restart", message);
    this.timers.set(`long-lived-${family}`, longLived, (): void =>
      this.giveUp(family, `their long-lived stale time of ${longLived} s is over`),
    );
  }

  private giveUp(family: Kept, cause: string): void {
    const message: string = `its stale ${family} routes are removed: ${cause}`;
    this.journal.record("warn", "graceful-restart", message);
    this.forget(family);
    if (this.families.size === 0) this.drop();
  }

  private forget(family: Kept): void {
    this.families.delete(family);
    for (const timer of TIMERS) this.timers.clear(`${timer}-${family}`);
    this.table?.dropStale(family);
    this.context.scheduler.wake();
  }
}
