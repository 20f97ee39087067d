import { formatAsPath } from "./as-path.js";
import type { PathAttributes } from "./attributes.js";

const DROPPABLE: readonly (readonly [keyof PathAttributes, string])[] = [
  ["linkLocalNextHop", "link-local next hop"],
  ["localPref", "LOCAL_PREF"],
  ["atomicAggregate", "ATOMIC_AGGREGATE"],
  ["aggregator", "AGGREGATOR"],
  ["communities", "communities"],
  ["extendedCommunities", "extended communities"],
  ["largeCommunities", "large communities"],
  ["originatorId", "ORIGINATOR_ID"],
  ["clusterList", "CLUSTER_LIST"],
  ["otc", "OTC"],
  ["unknown", "unknown attributes"],
  ["directions", "BGP-1 directions"],
];

/** What differs between the attributes that we meant and those that a peer reads, in words. */
export function lostInTranslation(meant: PathAttributes, read: PathAttributes): string[] {
  const losses: string[] = [];
  const [before, after]: string[] = [meant, read].map(
    ({ asPath, confedPath }: PathAttributes): string => formatAsPath(asPath, confedPath),
  );
  if (before !== after) losses.push(`AS path ${before} becomes ${after}`);
  if (meant.origin !== read.origin) losses.push(`ORIGIN ${meant.origin} becomes ${read.origin}`);
  if (meant.med !== undefined && meant.med !== read.med) {
    const metric: number | undefined = read.med ?? read.metric;
    losses.push(metric === undefined ? "MED dropped" : `MED ${meant.med} becomes metric ${metric}`);
  }
  for (const [key, name] of DROPPABLE) {
    if (meant[key] !== undefined && read[key] === undefined) losses.push(`${name} dropped`);
  }
  return losses;
}
