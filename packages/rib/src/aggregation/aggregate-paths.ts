import type { AsPath } from "@polybgp/core";

/** The ASes of a path's sequences, each where it first stands. */
function sequenceOf(path: AsPath): number[] {
  const firsts: Set<number> = new Set();
  return path.filter((hop: AsPath[number]): hop is number => {
    const isFirst: boolean = typeof hop === "number" && !firsts.has(hop);
    for (const as of [hop].flat()) firsts.add(as);
    return isFirst;
  });
}

/** Those of `shared` that `sequence` has in the same order. */
function keepShared(shared: number[], sequence: number[]): number[] {
  let from = 0;
  return shared.filter((as: number): boolean => {
    const at: number = sequence.indexOf(as, from);
    if (at >= 0) from = at + 1;
    return at >= 0;
  });
}

/**
 * One path for several different ones (RFC 4271, F.6): the ASes that all have in the same order
 * stay in sequence, and those between them become sets.
 */
export function aggregatePaths(paths: readonly AsPath[]): AsPath {
  if (paths.length === 1) return paths[0];
  const shared: number[] = paths.map(sequenceOf).reduce(keepShared);
  // F.6 keeps the last instance of a repeated AS. The first is kept here, because §9.2.2.2 requires
  // that whatever precedes an AS in the result precede it in every path.
  const gapOf: Map<number, number> = new Map();
  for (const path of paths) {
    let gap = 0;
    for (const as of path.flat()) {
      if (as === shared[gap]) gap++;
      else if (!shared.includes(as)) gapOf.set(as, Math.min(gap, gapOf.get(as) ?? gap));
    }
  }
  const gaps: number[][] = Array.from({ length: shared.length + 1 }, (): number[] => []);
  for (const [as, gap] of gapOf) gaps[gap].push(as);
  return gaps.flatMap((set: number[], gap: number): AsPath => {
    const sorted: number[] = set.sort((a: number, b: number): number => a - b);
    return [...(sorted.length > 0 ? [sorted] : []), ...shared.slice(gap, gap + 1)];
  });
}
