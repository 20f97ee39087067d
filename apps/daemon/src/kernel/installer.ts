import { constants } from "node:os";
import type { Prefix } from "@polybgp/core/toolkit";
import type { HostRoutes } from "./host-routes.js";
import type { Request, Target } from "./messages.js";
import type { NextHop, Placement } from "./next-hops.js";
import { PrefixMap } from "./prefix-map.js";
import type { Refusal } from "./table.js";

/** Above those of connected, static, DHCP and RA routes, so that the host's own always win. */
export const METRIC: number = 4096;

const PREFIXES_PER_STEP: number = 64;

function isSame(one: Target | undefined, other: Target | undefined): boolean {
  if (!one || !other || one === other) return one === other;
  if (one.link !== other.link || Boolean(one.onLink) !== Boolean(other.onLink)) return false;
  if (!one.gateway || !other.gateway) return one.gateway === other.gateway;
  return Buffer.compare(one.gateway, other.gateway) === 0;
}

/**
 * Knows what the kernel holds of ours, and makes it follow the best routes. However fast they
 * change, a prefix waits with one mark at most. Call `step` until it returns false.
 */
export class Installer {
  /** How many routes the kernel should have of ours. */
  installed = 0;
  private readonly apply: (requests: readonly Request[]) => Refusal[];
  private readonly onRefusal: (refusal: Refusal) => void;
  private readonly placed: PrefixMap<Placement> = new PrefixMap();
  /** Null for a route that is to go. */
  private readonly waiting: PrefixMap<NextHop | null> = new PrefixMap();
  private changes: Iterator<[Prefix, NextHop | null], undefined> | undefined;
  private underReview: Iterator<[Prefix, Placement], undefined> | undefined;
  private restoring = false;
  /** The review that follows the present one, so that constant change starves no prefix. */
  private owed: "review" | "restore" | undefined;
  private requests: Request[] = [];
  /** The requests to add what the kernel may well have. */
  private readonly repeats: Set<Request> = new Set();

  constructor(
    apply: (requests: readonly Request[]) => Refusal[],
    onRefusal: (refusal: Refusal) => void,
  ) {
    this.apply = apply;
    this.onRefusal = onRefusal;
  }

  /** A prefix has a new best route, or none for the kernel. */
  change(prefix: Prefix, nextHop: NextHop | undefined): void {
    if (nextHop || this.placed.get(prefix)) this.waiting.set(prefix, nextHop ?? null);
    else this.waiting.delete(prefix);
  }

  /** Has each route looked at again, given how many of ours the kernel was found to hold. */
  review(found: number): void {
    this.owed = found === this.installed ? (this.owed ?? "review") : "restore";
  }

  /** Does under a millisecond of work, and says whether there is more. */
  step(routes: HostRoutes): boolean {
    this.takeChanges(routes);
    this.flush();
    this.continueReview(routes);
    this.flush();
    return !this.waiting.isEmpty || this.underReview !== undefined || this.owed !== undefined;
  }

  private takeChanges(routes: HostRoutes): void {
    this.changes ??= this.waiting.entries();
    for (let taken = 0; this.changes && taken < PREFIXES_PER_STEP; taken++) {
      const { done, value } = this.changes.next();
      if (done) {
        this.changes = undefined;
      } else {
        const [prefix, nextHop] = value;
        this.waiting.delete(prefix);
        this.move(prefix, this.placed.get(prefix), nextHop?.placement(routes));
      }
    }
  }

  private continueReview(routes: HostRoutes): void {
    if (!this.underReview && this.owed) {
      this.underReview = this.placed.entries();
      this.restoring = this.owed === "restore";
      this.owed = undefined;
    }
    for (let taken = 0; this.underReview && taken < PREFIXES_PER_STEP; taken++) {
      const { done, value } = this.underReview.next();
      if (done) this.underReview = undefined;
      else this.reconsider(...value, routes);
    }
  }

  private reconsider(prefix: Prefix, held: Placement, routes: HostRoutes): void {
    const due: Placement = held.nextHop.placement(routes);
    if (!isSame(held.target, due.target)) this.move(prefix, held, due);
    else if (this.restoring && due.target) this.repeats.add(this.ask("add", prefix, due.target));
  }

  private move(prefix: Prefix, held: Placement | undefined, due: Placement | undefined): void {
    if (!isSame(held?.target, due?.target)) {
      if (held?.target) this.ask("delete", prefix, held.target);
      if (due?.target) this.ask("add", prefix, due.target);
      this.installed += (due?.target ? 1 : 0) - (held?.target ? 1 : 0);
    }
    if (due) this.placed.set(prefix, due);
    else this.placed.delete(prefix);
  }

  private ask(action: Request["action"], prefix: Prefix, target: Target): Request {
    const request: Request = { action, prefix, metric: METRIC, target };
    this.requests.push(request);
    return request;
  }

  private flush(): void {
    const requests: Request[] = this.requests;
    if (requests.length === 0) return;
    this.requests = [];
    for (const refusal of this.apply(requests)) {
      const { request, errno } = refusal;
      if (errno === constants.errno.EEXIST && this.repeats.has(request)) continue;
      const held: Placement | undefined = this.placed.get(request.prefix);
      if (held && request.action === "add") {
        this.placed.set(request.prefix, held.nextHop.unplaced);
        this.installed--;
      }
      this.onRefusal(refusal);
    }
    this.repeats.clear();
  }
}
