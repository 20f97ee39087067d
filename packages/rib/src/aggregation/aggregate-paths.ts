import type { AsPath } from "@polybgp/core";

/** Long work, which yields wherever it may be paused. */
export type Work<T = void> = Generator<undefined, T, undefined>;

/** How many ASes are looked at between two pauses. */
const ASES_PER_STEP = 16384;

function* eachOf(paths: readonly AsPath[], visit: (path: AsPath) => void): Work {
  let seen = 0;
  for (const path of paths) {
    visit(path);
    seen += path.length + 4;
    if (seen < ASES_PER_STEP) continue;
    seen = 0;
    yield;
  }
}

/** Those of `wanted` that a path first has in a sequence, in that order. */
function sequenceOf(path: AsPath, wanted: ReadonlySet<number> | undefined): Set<number> {
  const sequence: Set<number> = new Set();
  const inSets: Set<number> = new Set();
  for (const hop of path) {
    if (typeof hop !== "number") for (const as of hop) inSets.add(as);
    else if (!inSets.has(hop) && (wanted?.has(hop) ?? true)) sequence.add(hop);
  }
  return sequence;
}

/** The ASes that every path has in sequence, less any that some path has out of order. */
function* sharedSequence(paths: readonly AsPath[]): Work<number[]> {
  let common: Set<number> = sequenceOf(paths[0], undefined);
  yield* eachOf(paths, (path: AsPath): void => {
    if (common.size > 0) common = sequenceOf(path, common);
  });
  const places: Map<number, number> = new Map(
    [...common].map((as: number, at: number) => [as, at]),
  );
  const shared: Set<number> = new Set(common);
  yield* eachOf(common.size > 1 ? paths : [], (path: AsPath): void => {
    let furthest = -1;
    for (const [at, as] of [...sequenceOf(path, common)].entries()) {
      // It is in order if it has the same place, and so have those before it as a whole.
      if (places.get(as) !== at || furthest >= at) shared.delete(as);
      furthest = Math.max(furthest, places.get(as) ?? 0);
    }
  });
  return [...shared];
}

/**
 * One path for several different ones (RFC 4271, F.6): the ASes that all have in the same order
 * stay in sequence, and those between them become sets. The order of the paths makes no difference.
 */
export function* aggregatePaths(paths: readonly AsPath[]): Work<AsPath> {
  if (paths.length < 2) return paths[0] ?? [];
  const shared: number[] = yield* sharedSequence(paths);
  const isShared: Set<number> = new Set(shared);
  // F.6 keeps the last instance of a repeated AS. The first is kept here, because §9.2.2.2 requires
  // that whatever precedes an AS in the result precede it in every path.
  const gapOf: Map<number, number> = new Map();
  yield* eachOf(paths, (path: AsPath): void => {
    let gap = 0;
    const place = (as: number): void => {
      if (as === shared[gap]) gap++;
      else if (!isShared.has(as) && gap < (gapOf.get(as) ?? gap + 1)) gapOf.set(as, gap);
    };
    for (const hop of path) {
      if (typeof hop === "number") place(hop);
      else hop.forEach(place);
    }
  });
  const gaps: number[][] = Array.from({ length: shared.length + 1 }, (): number[] => []);
  for (const [as, gap] of gapOf) gaps[gap].push(as);
  yield;
  return gaps.flatMap((set: number[], gap: number): AsPath => {
    const sorted: number[] = Array.from(new Uint32Array(set).sort());
    return [...(sorted.length > 0 ? [sorted] : []), ...shared.slice(gap, gap + 1)];
  });
}
