import type { Origin } from "@polybgp/core";
import { formatCommunity, parseCommunity } from "@polybgp/core/toolkit";
import type { LocalRoute } from "@polybgp/rib";
import { readAs } from "./values.js";

/** The attributes that an operator can give a route, in the file or to `announce`. */
export interface RouteSettings {
  readonly origin?: Origin;
  readonly asPath?: readonly number[];
  readonly nextHop?: string;
  readonly med?: number;
  readonly localPref?: number;
  /** Of any of the three kinds. */
  readonly communities?: readonly string[];
}

/** AS numbers with spaces or commas between them. */
export function readAsPath(text: string): number[] {
  return text
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(readAs);
}

/** A route of our own, with each community under the attribute of its kind. */
export function localRoute(prefix: string, settings: RouteSettings): LocalRoute {
  const { communities = [], ...others } = settings;
  const all: Uint8Array[] = communities.map(parseCommunity);
  const ofSize = (size: number): string[] | undefined => {
    const found: Uint8Array[] = all.filter((one: Uint8Array): boolean => one.length === size);
    return found.length > 0 ? found.map(formatCommunity) : undefined;
  };
  return {
    ...others,
    prefix,
    communities: ofSize(4),
    extendedCommunities: ofSize(8),
    largeCommunities: ofSize(12),
  };
}
