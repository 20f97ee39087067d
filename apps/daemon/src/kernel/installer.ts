import type { Prefix } from "@polybgp/core/toolkit";
import type { KernelChange, KernelRoute, Refusal, Way } from "@polybgp/linux";
import type { Choice } from "./next-hops.js";
import type { Placement, Placements } from "./placements.js";
import { PrefixMap } from "./prefix-map.js";

const PREFIXES_PER_STEP = 64;

/** As a reading of the kernel counts it. */
function weightOf(way: Way | undefined): number {
  return way ? Math.max(1, way.targets.length) : 0;
}

/**
 * Knows what the kernel holds of ours, and makes it follow the best routes. However fast they
 * change, a prefix waits with one mark at most. Call `step` until it returns false.
 */
export class Installer {
  /** Of prefixes: those in the kernel, those of an earlier run among them, and those not in it. */
  readonly counts = { installed: 0, leftOver: 0, missing: 0 };
  /** How many routes of an earlier run had no successor. */
  swept = 0;
  private readonly placements: Placements;
  private readonly apply: (changes: readonly KernelChange[]) => Refusal[];
  private readonly onRefusal: (refusal: Refusal) => void;
  private readonly placed: PrefixMap<Placement> = new PrefixMap();
  /** Null for a route that is to go. */
  private readonly waiting: PrefixMap<Choice | null> = new PrefixMap();
  private changes: Iterator<[Prefix, Choice | null], undefined> | undefined;
  private underReview: Iterator<[Prefix, Placement], undefined> | undefined;
  private restoring = false;
  /** The review that follows the present one, so that constant change starves no prefix. */
  private owed: "review" | "restore" | undefined;
  private keepsLeftOvers = true;
  private weight = 0;
  private batch: KernelChange[] = [];

  constructor(
    placements: Placements,
    apply: (changes: readonly KernelChange[]) => Refusal[],
    onRefusal: (refusal: Refusal) => void,
  ) {
    this.placements = placements;
    this.apply = apply;
    this.onRefusal = onRefusal;
  }

  /** Takes over a route of an earlier run. It stays until its prefix changes, or `dropLeftOvers`. */
  adopt(route: KernelRoute): void {
    const { prefix } = route;
    const held: Placement | undefined = this.placed.get(prefix);
    const found: Placement = this.placements.leftOver(route);
    if (!held) this.record(prefix, undefined, found);
    else if (held !== found) this.batch.push({ prefix, from: found.way });
  }

  /** Every best route is known, so the routes of an earlier run that still have none can go. */
  dropLeftOvers(): void {
    this.keepsLeftOvers = false;
    if (this.counts.leftOver > 0) this.owed ??= "review";
  }

  /** A prefix has new best routes, or none for the kernel. */
  change(prefix: Prefix, choice: Choice | undefined): void {
    if (choice || this.placed.get(prefix)?.choice) this.waiting.set(prefix, choice ?? null);
    else this.waiting.delete(prefix);
  }

  /** Has each route looked at again. `found` is what a new reading counted of ours. */
  review(found: number = this.weight): void {
    this.owed = found === this.weight ? (this.owed ?? "review") : "restore";
  }

  /** Does under a millisecond of work, and says whether there is more. */
  step(): boolean {
    this.takeChanges();
    this.flush();
    this.continueReview();
    this.flush();
    return !this.waiting.isEmpty || this.underReview !== undefined || this.owed !== undefined;
  }

  private takeChanges(): void {
    this.changes ??= this.waiting.entries();
    for (let taken = 0; this.changes && taken < PREFIXES_PER_STEP; taken++) {
      const { done, value } = this.changes.next();
      if (done) {
        this.changes = undefined;
      } else {
        const [prefix, choice] = value;
        this.waiting.delete(prefix);
        const due: Placement | undefined = choice
          ? this.placements.of(choice, prefix.family)
          : undefined;
        this.move(prefix, this.placed.get(prefix), due);
      }
    }
  }

  private continueReview(): void {
    if (!this.underReview && this.owed) {
      this.underReview = this.placed.entries();
      this.restoring = this.owed === "restore";
      this.owed = undefined;
    }
    for (let taken = 0; this.underReview && taken < PREFIXES_PER_STEP; taken++) {
      const { done, value } = this.underReview.next();
      if (done) this.underReview = undefined;
      else this.reconsider(...value);
    }
  }

  private reconsider(prefix: Prefix, held: Placement): void {
    if (held.choice) {
      const due: Placement = this.placements.of(held.choice, prefix.family);
      this.move(prefix, held, due);
      if (this.restoring && held.way && due.way)
        this.batch.push({ prefix, from: due.way, to: due.way });
    } else if (!this.keepsLeftOvers && !this.waiting.get(prefix)) {
      this.move(prefix, held, undefined);
      this.swept++;
    }
  }

  private move(prefix: Prefix, held: Placement | undefined, due: Placement | undefined): void {
    if (held === due) return;
    if (held?.way !== due?.way) this.batch.push({ prefix, from: held?.way, to: due?.way });
    this.record(prefix, held, due);
  }

  private record(prefix: Prefix, held: Placement | undefined, due: Placement | undefined): void {
    this.count(held, -1);
    this.count(due, 1);
    if (due) this.placed.set(prefix, due);
    else this.placed.delete(prefix);
  }

  private count(placement: Placement | undefined, sign: number): void {
    if (!placement) return;
    this.counts[placement.way ? "installed" : "missing"] += sign;
    if (!placement.choice) this.counts.leftOver += sign;
    this.weight += sign * weightOf(placement.way);
  }

  private flush(): void {
    const { batch } = this;
    if (batch.length === 0) return;
    this.batch = [];
    for (const refusal of this.apply(batch)) {
      const { prefix, to } = refusal.change;
      const held: Placement | undefined = this.placed.get(prefix);
      if (to && held?.way) this.record(prefix, held, { choice: held.choice });
      this.onRefusal(refusal);
    }
  }
}
