import { parseIpv4 } from "@polybgp/core/toolkit";
import { AttributeSets, type Identity } from "../store/attribute-sets.js";
import { IdQueue } from "../store/id-queue.js";
import { NextHops } from "../store/next-hops.js";
import { PrefixFlag, PrefixTable } from "../store/prefix-table.js";
import { NONE } from "../store/records.js";
import type { RibOptions } from "../types.js";
import type { Contest } from "./contest.js";
import { Decision, type Outcome } from "./decision.js";
import { Paths, type Verdict } from "./paths.js";
import { type Source, Sources } from "./sources.js";

/** Hears of each change of best route, as attribute sets, while both are still referenced. */
export type BestObserver = (prefix: number, before: number, after: number) => void;

/** Every path to every prefix. The best stands first in its chain, which makes the Loc-RIB. */
export class RouteTable {
  readonly identity: Identity;
  readonly prefixes: PrefixTable = new PrefixTable();
  readonly nextHops: NextHops;
  readonly sets: AttributeSets;
  readonly sources: Sources;
  readonly paths: Paths;
  readonly decision: Decision;
  /** The prefixes whose best route changed, each once, until the peers are marked. */
  readonly changed: IdQueue = new IdQueue();
  observer: BestObserver | undefined;

  constructor({ as, routerId, clusterId = routerId, resolver, tieBreak }: RibOptions) {
    this.identity = { as, routerId: parseIpv4(routerId), clusterId: parseIpv4(clusterId) };
    this.nextHops = new NextHops(resolver ?? ((): number => 0));
    this.sets = new AttributeSets(this.identity, this.nextHops);
    this.sources = new Sources(as);
    this.paths = new Paths(this.sets, this.sources);
    this.decision = new Decision(this.paths, this.sets, tieBreak ?? "rfc4271");
  }

  /** The path in use, or `NONE`. */
  best(prefix: number): number {
    return this.prefixes.has(prefix, PrefixFlag.HAS_BEST) ? this.prefixes.firstPath(prefix) : NONE;
  }

  /** A source's path to a prefix, or `NONE`. */
  pathFrom(prefix: number, source: Source): number {
    if (!source.prefixes.has(prefix)) return NONE;
    let path: number = this.prefixes.firstPath(prefix);
    while (this.paths.source(path) !== source) path = this.paths.next(path);
    return path;
  }

  /** Every path to a prefix, the best first. */
  pathsTo(prefix: number): number[] {
    const found: number[] = [];
    for (let path: number = this.prefixes.firstPath(prefix); path !== NONE; ) {
      found.push(path);
      path = this.paths.next(path);
    }
    return found;
  }

  /** Adds a source's path, or replaces it. */
  announce(
    prefix: number,
    source: Source,
    received: number,
    verdict: Verdict,
    last?: Contest,
  ): void {
    const { paths } = this;
    const old: number = this.pathFrom(prefix, source);
    if (old !== NONE && paths.received(old) === received && paths.verdict(old) === verdict) return;
    const before: number = this.best(prefix);
    const path: number = paths.create(source, received, verdict);
    if (old === NONE) source.prefixes.add(prefix);
    else this.unlink(prefix, old);
    this.link(prefix, path);
    const reopened: boolean = old !== NONE && this.hadSay(old, before);
    this.crown(
      prefix,
      before,
      reopened ? this.select(prefix) : this.admit(prefix, path, before, last),
    );
    if (old !== NONE) paths.release(old);
  }

  /** Removes a source's path, and says whether it had one. */
  withdraw(prefix: number, source: Source): boolean {
    const path: number = this.pathFrom(prefix, source);
    if (path === NONE) return false;
    const before: number = this.best(prefix);
    this.unlink(prefix, path);
    if (this.hadSay(path, before)) this.crown(prefix, before, this.select(prefix), path === before);
    this.discard(prefix, path);
    this.prefixes.collect(prefix);
    return true;
  }

  /** Removes the paths of all sources that are down, with one decision for them all. */
  purge(prefix: number): void {
    const { paths } = this;
    const before: number = this.best(prefix);
    let reopened = false;
    let previous: number = NONE;
    for (let path: number = this.prefixes.firstPath(prefix), next: number; path !== NONE; ) {
      next = paths.next(path);
      if (paths.source(path).down) {
        reopened ||= this.hadSay(path, before);
        this.bypass(prefix, previous, path);
        if (path !== before) this.discard(prefix, path);
      } else {
        previous = path;
      }
      path = next;
    }
    const lost: boolean = before !== NONE && paths.source(before).down;
    if (reopened) this.crown(prefix, before, this.select(prefix), lost);
    if (lost) this.discard(prefix, before);
    this.prefixes.collect(prefix);
  }

  /** Decides anew, after a change of costs or of tie-breaking. */
  reconsider(prefix: number): void {
    const before: number = this.best(prefix);
    const lost: boolean = before !== NONE && !this.isEligible(before);
    this.crown(prefix, before, this.select(prefix), lost);
  }

  /** Has the peers look at a prefix again. */
  touch(prefix: number): void {
    if (this.prefixes.has(prefix, PrefixFlag.CHANGED)) return;
    this.prefixes.flag(prefix, PrefixFlag.CHANGED, true);
    this.changed.push(prefix);
  }

  /** Ends a change, once every peer has been marked. */
  acknowledge(prefix: number): void {
    this.prefixes.flag(prefix, PrefixFlag.CHANGED | PrefixFlag.LOST, false);
    this.prefixes.collect(prefix);
  }

  isEligible(path: number): boolean {
    return this.paths.ineligibility(path) === undefined;
  }

  /** Whether the decision may turn out otherwise without this path. */
  private hadSay(path: number, best: number): boolean {
    if (path === best) return true;
    return best !== NONE && this.paths.verdict(path) > 0 && this.decision.mayShield(path, best);
  }

  /** The best once a path is added, mostly without a look at the others. */
  private admit(prefix: number, path: number, best: number, last?: Contest): number {
    if (best === NONE) return this.isEligible(path) ? path : NONE;
    const outcome: Outcome = last?.repeats(this.paths, path, best)
      ? last.outcome
      : this.challenge(path, best);
    if (last) last.outcome = outcome;
    if (outcome === "unsure") return this.select(prefix);
    return outcome === "wins" ? path : best;
  }

  private challenge(path: number, best: number): Outcome {
    if (!this.isEligible(path)) return "loses";
    return this.isEligible(best) ? this.decision.challenge(path, best) : "unsure";
  }

  private select(prefix: number): number {
    if (this.prefixes.firstPath(prefix) === NONE) return NONE;
    const eligible: number[] = this.pathsTo(prefix).filter(this.isEligible, this);
    return eligible.length === 0 ? NONE : this.decision.select(eligible);
  }

  /** Makes `after` the best. `before` may have left the chain, but is not yet released. */
  private crown(prefix: number, before: number, after: number, lost = false): void {
    if (after === before) return;
    const { prefixes, paths } = this;
    if (after !== NONE && prefixes.firstPath(prefix) !== after) {
      this.unlink(prefix, after);
      paths.setNext(after, prefixes.firstPath(prefix));
      prefixes.setFirstPath(prefix, after);
    }
    const oldSet: number = before === NONE ? NONE : paths.verdict(before);
    const newSet: number = after === NONE ? NONE : paths.verdict(after);
    // Import policy can make the same route of two different UPDATEs.
    if (oldSet === newSet && paths.source(before) === paths.source(after)) return;
    this.observer?.(prefix, oldSet, newSet);
    this.touch(prefix);
    if (lost || after === NONE || this.isDown(before)) prefixes.flag(prefix, PrefixFlag.LOST, true);
    prefixes.flag(prefix, PrefixFlag.HAS_BEST, after !== NONE);
  }

  private isDown(path: number): boolean {
    return path !== NONE && this.paths.source(path).down;
  }

  /** Puts a path second in its chain, behind the best. */
  private link(prefix: number, path: number): void {
    const first: number = this.prefixes.firstPath(prefix);
    if (first === NONE) {
      this.prefixes.setFirstPath(prefix, path);
    } else {
      this.paths.setNext(path, this.paths.next(first));
      this.paths.setNext(first, path);
    }
  }

  private unlink(prefix: number, path: number): void {
    let previous: number = NONE;
    for (let at: number = this.prefixes.firstPath(prefix); at !== path; at = this.paths.next(at)) {
      previous = at;
    }
    this.bypass(prefix, previous, path);
  }

  private bypass(prefix: number, previous: number, path: number): void {
    if (previous === NONE) this.prefixes.setFirstPath(prefix, this.paths.next(path));
    else this.paths.setNext(previous, this.paths.next(path));
  }

  private discard(prefix: number, path: number): void {
    this.paths.source(path).prefixes.delete(prefix);
    this.paths.release(path);
  }
}
