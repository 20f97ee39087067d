// Phase 2 of the decision process. Each step keeps the candidates with its lowest key.

import { type AttributeSets, SetFlag } from "../store/attribute-sets.js";
import type { PathId, SetId } from "../store/ids.js";
import type { DecisionStep, TieBreak } from "../types.js";
import type { Paths } from "./paths.js";
import type { Source } from "./sources.js";

/** How a new path fares against the best. */
export type Outcome = "wins" | "loses" | "unsure";

/** What a decision reads of the paths. Flow specifications have their own. */
export type Contenders = Pick<Paths, "accepted" | "source" | "identifier">;

interface Step {
  readonly name: DecisionStep;
  readonly key: (sets: AttributeSets, set: SetId, source: Source) => number;
  /** Only routes from the same neighbouring AS are compared, so this is no pairwise order. */
  readonly perNeighbor: boolean;
}

function step(name: DecisionStep, key: Step["key"], perNeighbor = false): Step {
  return { name, key, perNeighbor };
}

const KINDS: Readonly<Record<Source["kind"], number>> = { local: 0, aggregate: 1, peer: 2 };

const originated: Step = step(
  "originated",
  (_: AttributeSets, __: SetId, source: Source): number => KINDS[source.kind],
);
// RFC 9494 §4.4.
const stale: Step = step("stale", (sets: AttributeSets, set: SetId): number =>
  sets.has(set, SetFlag.LLGR_STALE) ? 1 : 0,
);
const localPref: Step = step(
  "local-pref",
  (sets: AttributeSets, set: SetId): number => 0 - sets.localPref(set),
);
const pathLength: Step = step("as-path-length", (sets: AttributeSets, set: SetId): number =>
  sets.pathLength(set),
);
const origin: Step = step("origin", (sets: AttributeSets, set: SetId): number => sets.origin(set));
const med: Step = step("med", (sets: AttributeSets, set: SetId): number => sets.med(set));
// RFC 5065 §5.3: all of our confederation is internal.
const external: Step = step("external", (_: AttributeSets, __: SetId, source: Source): number =>
  source.internal || source.member ? 1 : 0,
);
const interiorCost: Step = step(
  "interior-cost",
  (sets: AttributeSets, set: SetId): number => sets.nextHop(set).cost ?? 0,
);
// RFC 4456 §9: a reflected route goes by its originator, then by how often it was reflected.
const identifier: Step = step(
  "identifier",
  (sets: AttributeSets, set: SetId, source: Source): number =>
    sets.has(set, SetFlag.HAS_ORIGINATOR) ? sets.originatorId(set) : source.identifier,
);
const clusterList: Step = step("cluster-list-length", (sets: AttributeSets, set: SetId): number =>
  sets.clusterListLength(set),
);
const peerAddress: Step = step(
  "peer-address",
  (_: AttributeSets, __: SetId, source: Source): number => source.rank,
);

const PREFERENCE: readonly Step[] = [originated, stale, localPref];
const LAST_RESORT: readonly Step[] = [identifier, clusterList, peerAddress];

const STEPS: Readonly<Record<TieBreak, readonly Step[]>> = {
  // §9.1.2.2, a to g.
  rfc4271: [
    ...PREFERENCE,
    pathLength,
    origin,
    step("med", med.key, true),
    external,
    interiorCost,
    ...LAST_RESORT,
  ],
  // §9.1.2.1, which knows neither path length nor ORIGIN, and compares every MED.
  rfc1654: [...PREFERENCE, med, interiorCost, external, ...LAST_RESORT],
};

function arePreferredAlike(sets: AttributeSets, a: SetId, b: SetId): boolean {
  const isStale: boolean = sets.has(a, SetFlag.LLGR_STALE);
  return isStale === sets.has(b, SetFlag.LLGR_STALE) && sets.localPref(a) === sets.localPref(b);
}

/** Chooses among the eligible paths to one prefix, whatever the order of their arrival. */
export class Decision {
  tieBreak: TieBreak;
  private readonly paths: Contenders;
  private readonly sets: AttributeSets;

  constructor(paths: Contenders, sets: AttributeSets, tieBreak: TieBreak) {
    this.paths = paths;
    this.sets = sets;
    this.tieBreak = tieBreak;
  }

  /** The best of one or more paths. `onLoss` hears of each of the others, step by step. */
  select(candidates: PathId[], onLoss?: (path: PathId, step: DecisionStep) => void): PathId {
    const left: PathId[] = this.narrow(candidates, undefined, onLoss);
    if (left.length === 1) return left[0];
    // Only several paths from one peer tie this far.
    left.sort(
      (a: PathId, b: PathId): number => this.paths.identifier(a) - this.paths.identifier(b),
    );
    for (const path of left.slice(1)) onLoss?.(path, "path-id");
    return left[0];
  }

  /** The paths that tie until only the identity of their peers can tell them apart. */
  equalCost(candidates: PathId[]): PathId[] {
    return this.narrow(candidates, identifier);
  }

  /** How a new path fares against the best, where that is certain without the other paths. */
  challenge(path: PathId, best: PathId): Outcome {
    const { paths, sets } = this;
    const set: SetId = paths.accepted(path);
    const source: Source = paths.source(path);
    const bestSet: SetId = paths.accepted(best);
    const bestSource: Source = paths.source(best);
    // Most contests end at the path's length, and need not go through the steps for that.
    if (this.tieBreak === "rfc4271" && source.kind === bestSource.kind) {
      const longer: number = sets.pathLength(set) - sets.pathLength(bestSet);
      if (longer !== 0 && arePreferredAlike(sets, set, bestSet))
        return longer > 0 ? "loses" : "wins";
    }
    let exposed = false;
    for (const each of STEPS[this.tieBreak]) {
      const key: number = each.key(sets, set, source);
      if (each.perNeighbor && sets.neighborAs(set) !== sets.neighborAs(bestSet)) {
        // A third path, from its own neighbour, may have a lower MED.
        exposed = key > 0;
        continue;
      }
      const bestKey: number = each.key(sets, bestSet, bestSource);
      if (key > bestKey) return "loses";
      if (key < bestKey) return exposed || each.perNeighbor ? "unsure" : "wins";
    }
    return "unsure";
  }

  /** Whether a losing path reached the MED step, where it may have removed a better one. */
  mayShield(path: PathId, best: PathId): boolean {
    return this.tieBreak === "rfc4271" && this.reachesMed(path, best);
  }

  /** Whether a path ties with the best in every step before the MED. */
  reachesMed(path: PathId, best: PathId): boolean {
    for (const each of STEPS[this.tieBreak]) {
      if (each.name === "med") return true;
      if (this.key(each, path) !== this.key(each, best)) break;
    }
    return false;
  }

  private narrow(
    candidates: PathId[],
    until: Step | undefined,
    onLoss?: (path: PathId, step: DecisionStep) => void,
  ): PathId[] {
    let left: PathId[] = candidates;
    for (const each of STEPS[this.tieBreak]) {
      if (left.length === 1 || each === until) break;
      const kept: PathId[] = each.perNeighbor
        ? this.lowestPerNeighbor(each, left)
        : this.lowest(each, left);
      if (onLoss) for (const path of left) if (!kept.includes(path)) onLoss(path, each.name);
      left = kept;
    }
    return left;
  }

  private key({ key }: Step, path: PathId): number {
    return key(this.sets, this.paths.accepted(path), this.paths.source(path));
  }

  private neighbor(path: PathId): number {
    return this.sets.neighborAs(this.paths.accepted(path));
  }

  private lowest(each: Step, candidates: PathId[]): PathId[] {
    let kept: PathId[] = [];
    let lowest: number = Number.POSITIVE_INFINITY;
    for (const path of candidates) {
      const key: number = this.key(each, path);
      if (key < lowest) [lowest, kept] = [key, [path]];
      else if (key === lowest) kept.push(path);
    }
    return kept;
  }

  private lowestPerNeighbor(each: Step, candidates: PathId[]): PathId[] {
    if (candidates.every((path: PathId): boolean => this.key(each, path) === 0)) return candidates;
    const lowest: Map<number, number> = new Map();
    for (const path of candidates) {
      const key: number = this.key(each, path);
      lowest.set(this.neighbor(path), Math.min(key, lowest.get(this.neighbor(path)) ?? key));
    }
    return candidates.filter(
      (path: PathId): boolean => this.key(each, path) === lowest.get(this.neighbor(path)),
    );
  }
}
