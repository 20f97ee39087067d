import { NONE, type PathId } from "../store/ids.js";
import type { Outcome } from "./decision.js";
import type { Paths, Verdict } from "./paths.js";
import type { Source } from "./sources.js";

/**
 * How the last path of an UPDATE fared against the best one. Prefixes that arrive together mostly
 * meet the same rival, so the decision runs once for them all.
 */
export class Contest {
  outcome: Outcome = "unsure";
  private set: Verdict = NONE;
  private rivalSet: Verdict = NONE;
  private rivalSource: Source | undefined;

  /** Between two UPDATEs, ids are reused and costs change. */
  forget(): void {
    this.rivalSource = undefined;
  }

  /** Notes the next two paths, and says whether they are like the last two. */
  repeats(paths: Paths, path: PathId, rival: PathId): boolean {
    const set: Verdict = paths.verdict(path);
    const rivalSet: Verdict = paths.verdict(rival);
    const rivalSource: Source = paths.source(rival);
    if (set === this.set && rivalSet === this.rivalSet && rivalSource === this.rivalSource) {
      return true;
    }
    this.set = set;
    this.rivalSet = rivalSet;
    // Of a restarted peer's paths with one set, some may be gone and others not.
    this.rivalSource = rivalSource.generation === 0 ? rivalSource : undefined;
    return false;
  }
}
