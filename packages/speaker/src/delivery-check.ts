import type { Delivery, LocalRoute } from "@polybgp/rib";
import type { Context } from "./context.js";
import type { Peer } from "./peer/peer.js";
import type { Roster } from "./peer/roster.js";

/** The deliveries that are worked out in one second. A bulk load is only sampled. */
const PER_SECOND = 4000;
/** The peers that one warning names. */
const MAX_NAMED = 3;

function isExternal(peer: Peer | undefined): boolean {
  return peer !== undefined && !peer.plan.internal && !peer.plan.confederate;
}

function arrives({ outcome }: Delivery): boolean {
  return outcome === "sent" || outcome === "split";
}

function describe({ peer, outcome, reason, rule }: Delivery): string {
  if (outcome === "withheld") return `it is withheld from ${peer} (${reason})`;
  if (reason !== "policy") return `it is not meant for ${peer} (${reason})`;
  return `the export policy of ${peer} rejects it${rule ? ` by the rule ${rule}` : ""}`;
}

/** Finds out whether a route of ours reaches the external peers that are established now. */
export class DeliveryCheck {
  private readonly context: Context;
  private readonly roster: Roster;
  private since: number = Number.NEGATIVE_INFINITY;
  private spent = 0;

  constructor(context: Context, roster: Roster) {
    this.context = context;
    this.roster = roster;
  }

  /** For a route that is in the table. */
  warningsFor({ prefix, localPref }: LocalRoute): string[] {
    const all: readonly Delivery[] = this.deliveriesOf(prefix);
    const external: Delivery[] = all.filter(({ peer }: Delivery): boolean =>
      isExternal(this.roster.named(peer)),
    );
    if (external.length === 0) return [];
    if (!external.some(arrives)) {
      const causes: string = external.slice(0, MAX_NAMED).map(describe).join(", and ");
      return [
        `no established external peer gets ${prefix}: ${causes}; see polybgp explain ${prefix}`,
      ];
    }
    if (localPref === undefined || !this.roster.present.every(isExternal)) return [];
    return [
      `external peers get ${prefix} without its local preference, which stays within an AS; to steer them, use a MED, a longer AS path or a community`,
    ];
  }

  private deliveriesOf(prefix: string): readonly Delivery[] {
    const { clock, rib } = this.context;
    const now: number = clock.now();
    if (now - this.since >= 1) {
      this.since = now;
      this.spent = 0;
    }
    if (this.spent >= PER_SECOND) return [];
    const deliveries: readonly Delivery[] = rib.explain(prefix)?.deliveries ?? [];
    this.spent += 1 + deliveries.length;
    return deliveries;
  }
}
