// The options that depend on whose AS a peer is in, or on one another.

import type { CommonSettings } from "./keys/peer.js";
import type { GivenConfiguration } from "./keys/speaker.js";
import type { Review } from "./review.js";
import type { PlaceOf } from "./versions.js";

/** Whether a peer is in our AS, in another member AS of our confederation, or outside. */
export type Relation = "internal" | "confederate" | "external";

type Options = Omit<CommonSettings, "import" | "export" | "defaultRoute">;

const FOR_EXTERNAL_PEERS: readonly (keyof Options)[] = [
  "localAs",
  "role",
  "routeServerClient",
  "damping",
  "asOverride",
];

/** What the peer of an AS is to us. */
export function relationOf({ as, confederation }: GivenConfiguration, peerAs: unknown): Relation {
  if (peerAs === as) return "internal";
  const isMember: boolean = !!confederation && confederation.members.includes(peerAs as number);
  return isMember ? "confederate" : "external";
}

/** Notes the options that this peer cannot have. */
export function checkRelation(
  review: Review,
  settings: Options,
  relation: Relation,
  placeOf: PlaceOf,
): void {
  const { as, families = [] } = settings;
  const { confederation } = review.options;
  const refuse = (key: keyof Options, reason: string): void => review.refuse(placeOf(key), reason);
  if (settings.reflectorClient && relation !== "internal") {
    refuse("reflectorClient", `only an internal peer can be a client, and AS ${as} is not ours`);
  }
  for (const key of FOR_EXTERNAL_PEERS) {
    if (!settings[key] || relation === "external") continue;
    const whose: string = relation === "internal" ? "ours" : "in our confederation";
    refuse(key, `it is for external peers, and AS ${as} is ${whose}`);
  }
  if (relation === "external" && settings.localAs === as) {
    refuse("localAs", `it must differ from the peer's AS, ${as}`);
  }
  if (confederation && relation === "external" && as === confederation.id && !settings.localAs) {
    refuse("as", `it is our confederation's id; give the peer's member AS`);
  }
  if (settings.strictRole && !settings.role) refuse("strictRole", "it needs a role");
  if (settings.extendedNextHop && !families.includes("ipv4")) {
    refuse("extendedNextHop", "it is for IPv4 routes; add ipv4 to families");
  }
  if (settings.addPathsLimit && (settings.addPaths ?? "receive") === "receive") {
    const message = "add-paths-limit has no effect, since add-paths is neither send nor both";
    review.warn(placeOf("addPathsLimit"), "no-effect", message);
  }
}
