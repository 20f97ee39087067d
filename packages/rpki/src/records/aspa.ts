// AS_PATH verification, as in draft-ietf-sidrops-aspa-verification-28.

import type { AsPath } from "@polybgp/core";
import type { AspaState } from "../types.js";

/** Each customer's providers, in ascending order. */
export type Providers = ReadonlyMap<number, Uint32Array>;

/** Some AS numbers in ascending order, each once. */
export function ascending(ases: Iterable<number>): Uint32Array {
  return Uint32Array.from(new Set(ases)).sort();
}

function includes(sorted: Uint32Array, as: number): boolean {
  let low = 0;
  for (let high: number = sorted.length; low < high; ) {
    const middle: number = (low + high) >>> 1;
    if (sorted[middle] < as) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === as;
}

/** How many ASes from the start lead from customer to provider: for certain, and at most. */
function rampOf(hops: readonly number[], providers: Providers): [least: number, most: number] {
  let least: number = hops.length;
  for (let count = 1; count < hops.length; count++) {
    const declared: Uint32Array | undefined = providers.get(hops[count - 1]);
    if (declared && includes(declared, hops[count])) continue;
    least = Math.min(least, count);
    if (declared) return [least, count];
  }
  return [least, hops.length];
}

/** A route from a provider may have gone up and then down; any other, only up. */
export function verifyPath(path: AsPath, fromProvider: boolean, providers: Providers): AspaState {
  const hops: number[] = [];
  for (const hop of path) {
    if (typeof hop !== "number") return "invalid";
    if (hop !== hops.at(-1)) hops.push(hop);
  }
  if (hops.length === 0) return "invalid";
  const [leastDown, mostDown] = fromProvider ? rampOf(hops, providers) : [0, 0];
  const [leastUp, mostUp] = rampOf(hops.reverse(), providers);
  if (mostUp + mostDown < hops.length) return "invalid";
  return leastUp + leastDown < hops.length ? "unknown" : "valid";
}
