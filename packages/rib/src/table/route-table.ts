import { parseIpv4 } from "@polybgp/core/toolkit";
import { AttributeSets, type Identity } from "../store/attribute-sets.js";
import { IdQueue } from "../store/id-queue.js";
import { NONE, type PathId, type PrefixId, type SetId } from "../store/ids.js";
import { NextHops } from "../store/next-hops.js";
import { PrefixFlag, PrefixTable } from "../store/prefix-table.js";
import type { RibOptions } from "../types.js";
import { Chains } from "./chains.js";
import type { Contest } from "./contest.js";
import { Decision, type Outcome } from "./decision.js";
import { LookAhead } from "./look-ahead.js";
import { isAccepted, Paths, type Received, type Verdict } from "./paths.js";
import { type Source, Sources } from "./sources.js";
import { Validation } from "./validation.js";

/** Hears of each change of best route, as attribute sets, while both are still referenced. */
export type BestObserver = (prefix: PrefixId, before: SetId, after: SetId) => void;

const PENDING: number =
  PrefixFlag.CHANGED | PrefixFlag.BEST_CHANGED | PrefixFlag.TIES_CHANGED | PrefixFlag.LOST;

function identityOf({ as, routerId, clusterId = routerId, confederation }: RibOptions): Identity {
  return {
    as,
    publicAs: confederation?.id ?? as,
    members: new Set(confederation && [as, ...confederation.members]),
    routerId: parseIpv4(routerId),
    clusterId: parseIpv4(clusterId),
  };
}

/** Every path to every prefix. The best stands first in its chain, which makes the Loc-RIB. */
export class RouteTable {
  readonly identity: Identity;
  readonly prefixes: PrefixTable = new PrefixTable();
  readonly nextHops: NextHops;
  readonly sets: AttributeSets;
  readonly sources: Sources;
  readonly paths: Paths;
  readonly chains: Chains;
  readonly lookAhead: LookAhead;
  readonly decision: Decision;
  readonly validation: Validation;
  /** The prefixes that changed, each once, until the peers are marked. */
  readonly changed: IdQueue<PrefixId> = new IdQueue();
  /** While there are any, a change of any accepted path queues its prefix. */
  pathWatchers = 0;
  /** The most equal-cost paths in use for one prefix. */
  multipath = 1;
  private observers: readonly BestObserver[] = [];

  constructor(options: RibOptions) {
    this.identity = identityOf(options);
    this.nextHops = new NextHops(options.resolver ?? ((): number => 0));
    this.sets = new AttributeSets(this.identity, this.nextHops);
    this.sources = new Sources(this.identity);
    this.paths = new Paths(this.sets, this.sources);
    this.chains = new Chains(this.prefixes, this.paths);
    this.lookAhead = new LookAhead(this.prefixes, this.paths, this.sets);
    this.decision = new Decision(this.paths, this.sets, options.tieBreak ?? "rfc4271");
    this.validation = new Validation(this.identity);
  }

  watch(observer: BestObserver): void {
    if (!this.observers.includes(observer)) this.observers = [...this.observers, observer];
  }

  unwatch(observer: BestObserver): void {
    this.observers = this.observers.filter((each: BestObserver): boolean => each !== observer);
  }

  /** The path in use, or `NONE`. */
  best(prefix: PrefixId): PathId {
    return this.prefixes.has(prefix, PrefixFlag.HAS_BEST) ? this.prefixes.firstPath(prefix) : NONE;
  }

  /** A source's path to a prefix, or `NONE`. */
  pathFrom(prefix: PrefixId, source: Source, identifier = 0): PathId {
    return source.prefixes.has(prefix) ? this.chains.find(prefix, source, identifier) : NONE;
  }

  /** Every path to a prefix, the best first. */
  pathsTo(prefix: PrefixId): PathId[] {
    return this.chains.all(prefix);
  }

  /** The paths to a prefix that take part in the decision, the best first. */
  eligible(prefix: PrefixId): PathId[] {
    return this.chains.all(prefix).filter(this.isEligible, this);
  }

  /** The eligible paths in order of preference: each would be best without those before it. */
  ranked(prefix: PrefixId, most: number = Number.POSITIVE_INFINITY): PathId[] {
    const left: PathId[] = this.eligible(prefix);
    const ranked: PathId[] = [];
    while (left.length > 0 && ranked.length < most) {
      ranked.push(...left.splice(left.indexOf(this.decision.select(left)), 1));
    }
    return ranked;
  }

  /** Adds a source's path, or replaces it. */
  announce(
    prefix: PrefixId,
    source: Source,
    received: Received,
    verdict: Verdict,
    identifier = 0,
    last?: Contest,
  ): void {
    const { paths } = this;
    const old: PathId = this.pathFrom(prefix, source, identifier);
    if (old !== NONE && this.holds(old, received, verdict) && !paths.isGone(old)) {
      paths.renew(old);
      return;
    }
    const path: PathId = paths.create(source, this.prefixes.family(prefix), received, verdict);
    if (identifier !== 0) paths.setIdentifier(path, identifier);
    if (old === NONE) source.prefixes.add(prefix);
    this.replace(prefix, old, path, last);
  }

  /** Gives a path another verdict, and says whether that changed it. */
  revise(prefix: PrefixId, old: PathId, received: Received, verdict: Verdict): boolean {
    if (this.holds(old, received, verdict)) return false;
    this.replace(prefix, old, this.paths.copy(old, received, verdict));
    return true;
  }

  /** Removes a source's path, and says whether it had one. */
  withdraw(prefix: PrefixId, source: Source, identifier = 0): boolean {
    const path: PathId = this.pathFrom(prefix, source, identifier);
    if (path === NONE) return false;
    const before: PathId = this.best(prefix);
    this.chains.unlink(prefix, path);
    if (this.hadSay(path, before)) this.crown(prefix, before, this.select(prefix), path === before);
    this.notePath(prefix, path, before);
    this.discard(prefix, path);
    this.prefixes.collect(prefix);
    return true;
  }

  /** Removes all the paths that are gone, with one decision for them all. */
  purge(prefix: PrefixId): void {
    const { paths } = this;
    const before: PathId = this.best(prefix);
    let reopened = false;
    let previous: PathId = NONE;
    for (let path: PathId = this.prefixes.firstPath(prefix), next: PathId; path !== NONE; ) {
      next = paths.next(path);
      if (paths.isGone(path)) {
        reopened ||= this.hadSay(path, before);
        this.notePath(prefix, path, before);
        this.chains.bypass(prefix, previous, path);
        if (path !== before) this.discard(prefix, path);
      } else {
        previous = path;
      }
      path = next;
    }
    const lost: boolean = before !== NONE && paths.isGone(before);
    if (reopened) this.crown(prefix, before, this.select(prefix), lost);
    if (lost) this.discard(prefix, before);
    this.prefixes.collect(prefix);
  }

  /** Decides anew, after a change of costs or of tie-breaking. */
  reconsider(prefix: PrefixId): void {
    const before: PathId = this.best(prefix);
    const lost: boolean = before !== NONE && !this.isEligible(before);
    this.crown(prefix, before, this.select(prefix), lost);
    if (this.pathWatchers === 0 && this.multipath === 1) return;
    const [first, ...others] = this.chains.all(prefix);
    for (const path of others) this.notePath(prefix, path, this.best(prefix) && first);
  }

  /** Has the peers look at a prefix again. */
  touch(prefix: PrefixId): void {
    this.enqueue(prefix, PrefixFlag.BEST_CHANGED);
  }

  /** Ends a change, once every peer has been marked. */
  acknowledge(prefix: PrefixId): void {
    this.prefixes.flag(prefix, PENDING, false);
    this.prefixes.collect(prefix);
  }

  isEligible(path: PathId): boolean {
    return this.paths.ineligibility(path) === undefined;
  }

  /** The best of the eligible paths, or `NONE`. */
  select(prefix: PrefixId): PathId {
    if (this.prefixes.firstPath(prefix) === NONE) return NONE;
    const eligible: PathId[] = this.eligible(prefix);
    return eligible.length === 0 ? NONE : this.decision.select(eligible);
  }

  private holds(path: PathId, received: Received, verdict: Verdict): boolean {
    return this.paths.received(path) === received && this.paths.verdict(path) === verdict;
  }

  private replace(prefix: PrefixId, old: PathId, path: PathId, last?: Contest): void {
    const before: PathId = this.best(prefix);
    if (old !== NONE) this.chains.unlink(prefix, old);
    this.chains.link(prefix, path);
    const reopened: boolean = old !== NONE && this.hadSay(old, before);
    const after: PathId = reopened ? this.select(prefix) : this.admit(prefix, path, before, last);
    this.crown(prefix, before, after);
    this.notePath(prefix, path, after);
    if (old === NONE) return;
    this.notePath(prefix, old, after);
    this.paths.release(old);
  }

  /** Whether the decision may turn out otherwise without this path. */
  private hadSay(path: PathId, best: PathId): boolean {
    if (path === best) return true;
    if (best === NONE || !isAccepted(this.paths.verdict(path))) return false;
    return this.decision.mayShield(path, best);
  }

  /** The best once a path is added, mostly without a look at the others. */
  private admit(prefix: PrefixId, path: PathId, best: PathId, last?: Contest): PathId {
    if (best === NONE) return this.isEligible(path) ? path : NONE;
    const outcome: Outcome = last?.repeats(this.paths, path, best)
      ? last.outcome
      : this.challenge(path, best);
    if (last) last.outcome = outcome;
    if (outcome === "unsure") return this.select(prefix);
    return outcome === "wins" ? path : best;
  }

  private challenge(path: PathId, best: PathId): Outcome {
    if (!this.isEligible(path)) return "loses";
    return this.isEligible(best) ? this.decision.challenge(path, best) : "unsure";
  }

  /** Makes `after` the best. `before` may have left the chain, but is not yet released. */
  private crown(prefix: PrefixId, before: PathId, after: PathId, lost = false): void {
    if (after === before) return;
    const { prefixes, paths } = this;
    if (after !== NONE) this.chains.moveToFront(prefix, after);
    const oldSet: SetId = before === NONE ? NONE : paths.accepted(before);
    const newSet: SetId = after === NONE ? NONE : paths.accepted(after);
    // Import policy can make the same route of two different UPDATEs.
    if (oldSet === newSet && paths.source(before) === paths.source(after)) return;
    for (const observer of this.observers) observer(prefix, oldSet, newSet);
    const isLost: boolean = lost || after === NONE || (before !== NONE && paths.isGone(before));
    this.enqueue(prefix, PrefixFlag.BEST_CHANGED | (isLost ? PrefixFlag.LOST : 0));
    prefixes.flag(prefix, PrefixFlag.HAS_BEST, after !== NONE);
  }

  /** A path has come or gone, which matters to whoever uses more than the best. */
  private notePath(prefix: PrefixId, path: PathId, best: PathId): void {
    if (this.pathWatchers === 0 && this.multipath === 1) return;
    if (!isAccepted(this.paths.verdict(path))) return;
    const mayTie: boolean =
      this.multipath > 1 && best !== NONE && this.decision.reachesMed(path, best);
    if (mayTie || this.pathWatchers > 0) this.enqueue(prefix, mayTie ? PrefixFlag.TIES_CHANGED : 0);
  }

  private enqueue(prefix: PrefixId, flags: number): void {
    if (!this.prefixes.has(prefix, PrefixFlag.CHANGED)) this.changed.push(prefix);
    this.prefixes.flag(prefix, PrefixFlag.CHANGED | flags, true);
  }

  /** Releases a path that has left its chain. */
  private discard(prefix: PrefixId, path: PathId): void {
    const source: Source = this.paths.source(path);
    const hasOther: boolean = source.hasPathIds && this.chains.find(prefix, source) !== NONE;
    if (!hasOther) source.prefixes.delete(prefix);
    this.paths.release(path);
  }
}
