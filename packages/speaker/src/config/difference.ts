import { isDeepStrictEqual } from "node:util";
import { OptionError, type OptionProblem } from "../errors.js";
import type { Difference } from "../types.js";
import type { PeerPlan, Plan } from "./plan.js";

/** How one map differs from another. */
export function differenceOf<V>(
  before: ReadonlyMap<string, V>,
  after: ReadonlyMap<string, V>,
): Difference {
  const keys: string[] = [...after.keys()];
  return {
    added: keys.filter((key: string): boolean => !before.has(key)),
    removed: [...before.keys()].filter((key: string): boolean => !after.has(key)),
    changed: keys.filter(
      (key: string): boolean =>
        before.has(key) && !isDeepStrictEqual(before.get(key), after.get(key)),
    ),
  };
}

/** Whether a peer has to connect anew to follow a change. */
export function needsReset(before: PeerPlan, after: PeerPlan): boolean {
  return !isDeepStrictEqual({ ...before, tuning: after.tuning }, after);
}

/** Every route held was judged by who we are. Throws an `OptionError` if that would change. */
export function checkIdentity(before: Plan, after: Plan): void {
  const problems: OptionProblem[] = [];
  for (const key of ["as", "routerId", "clusterId"] as const) {
    const followsRouterId: boolean = key === "clusterId" && problems.length > 0;
    if (before[key] === after[key] || followsRouterId) continue;
    problems.push({ path: [key], reason: `it is ${before[key]}, and changing it needs a restart` });
  }
  if (problems.length > 0) throw new OptionError(problems);
}
