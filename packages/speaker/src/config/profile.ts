import type { Family, FlowFamily, Protocol } from "@polybgp/core";
import { FAMILIES, FLOW_FAMILIES } from "@polybgp/core/toolkit";
import type { PeeringOptions } from "@polybgp/negotiation";
import type { PeerPolicy, Policy } from "@polybgp/rib";
import type { OptionPath } from "../errors.js";
import type { FamilyAddresses } from "../peer/next-hops.js";
import type { Protection } from "../platform.js";
import { COMMON_KEYS, type CommonSettings, type GivenGroup } from "./keys/peer.js";
import { OPEN_KEYS, TIMER_KEYS } from "./keys/peer-connection.js";
import { EXPORT_KEYS, IMPORT_KEYS } from "./keys/peer-routes.js";
import type { PolicySteps } from "./keys/policy.js";
import type { Policies } from "./policies.js";
import { pick, settle } from "./reading/composites.js";
import { checkRelation, type Relation, relationOf } from "./relation.js";
import type { Review } from "./review.js";
import { checkVersions, chooseProtocols, type PlaceOf } from "./versions.js";

/** Every option of a peer or a range, with those of its group and with the defaults. */
export interface Settings extends Omit<CommonSettings, "import" | "export" | "defaultRoute"> {
  readonly as: number | "external";
  /** Highest first. */
  readonly versions: readonly number[];
  readonly families: readonly (Family | FlowFamily)[];
}

/** What can change about the flow of routes while a peer stays up. */
export interface Tuning {
  readonly policy: PeerPolicy;
  readonly advertisementInterval: number;
  readonly sendHoldTime: number | undefined;
  readonly maxPrefixes: number | undefined;
}

/** A peer's options in the forms that the layers take. Two that mean the same compare equal. */
export interface Profile {
  readonly settings: Settings;
  readonly peering: PeeringOptions & { readonly holdTime: number; readonly connectRetry: number };
  readonly internal: boolean;
  /** It is in another member AS of our confederation. */
  readonly confederate: boolean;
  readonly protection: Protection;
  readonly nextHops: FamilyAddresses;
  readonly reflectorClient: boolean;
  readonly tuning: Tuning;
}

/** One peer or range, with the keys of its group under its own. */
export interface Subject {
  readonly given: GivenGroup;
  readonly placeOf: PlaceOf;
  readonly name: string;
  readonly family: Family;
  readonly passive: boolean;
}

/** An entry's own keys over those of its group, and where each is written. */
export function withGroup<T extends { readonly group?: string }>(
  review: Review,
  entry: T,
  path: OptionPath,
): { readonly given: T & GivenGroup; readonly placeOf: PlaceOf } {
  const { group: name } = entry;
  const group: GivenGroup =
    (name && review.lookUp([...path, "group"], "group", name, review.options.groups)) || {};
  const given: T & GivenGroup = { ...group, ...entry };
  // Without the group, its absence would be reported in place of the cause.
  const lacksGroup: boolean = !!name && !Object.hasOwn(review.options.groups ?? {}, name);
  if (given.as === undefined && !lacksGroup) review.refuse([...path, "as"], review.missing);
  const placeOf: PlaceOf = (key: string): OptionPath =>
    name && key in group && !(key in entry) ? ["groups", name, key] : [...path, key];
  return { given, placeOf };
}

function peeringOf(
  review: Review,
  settings: Settings,
  relation: Relation,
): Omit<Profile["peering"], "protocols"> {
  const { as, routerId, confederation } = review.options;
  const { versions: _, edition: __, families, ...offers } = pick(OPEN_KEYS, settings);
  const { advertisementInterval: _a, sendHoldTime: _s, ...timers } = pick(TIMER_KEYS, settings);
  const { gracefulRestart: restart, role, strictRole, routeServerClient } = settings;
  const isWanted = (family: Family | FlowFamily): boolean => families.includes(family);
  return {
    ...offers,
    ...timers,
    routerId,
    localAs: settings.localAs ?? (confederation && relation === "external" ? confederation.id : as),
    remoteAs: settings.as === "external" ? 0 : settings.as,
    anyExternalAs: settings.as === "external",
    inConfederation: !!confederation && relation !== "external",
    families: FAMILIES.filter(isWanted),
    flowFamilies: FLOW_FAMILIES.some(isWanted) ? FLOW_FAMILIES.filter(isWanted) : undefined,
    gracefulRestart: restart && {
      restartTime: restart.restartTime,
      helperOnly: restart.helperOnly,
      longLivedTime: restart.longLived,
    },
    role,
    strictRole,
    routeServerClient,
  };
}

function policyOf(
  review: Review,
  policies: Policies,
  { name, placeOf }: Subject,
  settings: CommonSettings,
  relation: Relation,
): PeerPolicy {
  const { as, defaultRoute, advertisementInterval } = settings;
  const resolve = (side: "import" | "export", effect: string): Policy => {
    const steps: PolicySteps | undefined = settings[side];
    const peerAs: number | undefined = typeof as === "number" ? as : undefined;
    if (steps !== undefined) return policies.resolve(steps, placeOf(side), { side, peerAs });
    if (relation !== "external") return "accept";
    // RFC 8212.
    const message = `no route is ${effect} this external peer, since it has no "${side}" policy; set ${side} to accept, reject or rules`;
    review.warnings.push({ level: "warn", event: "no-policy", peer: name, message });
    return "reject";
  };
  const { maxPrefixes: _, ...taken } = pick(IMPORT_KEYS, settings);
  return {
    ...taken,
    ...pick(EXPORT_KEYS, settings),
    import: resolve("import", "accepted from"),
    export: resolve("export", "sent to"),
    defaultRoute:
      typeof defaultRoute === "object"
        ? policies.changes(defaultRoute, placeOf("defaultRoute"))
        : defaultRoute,
    paced: advertisementInterval > 0,
  };
}

/** Fills in the defaults, and notes what is wrong with the options taken together. */
export function profileOf(review: Review, policies: Policies, subject: Subject): Profile {
  const { given, placeOf, family, passive } = subject;
  const all: CommonSettings = settle(COMMON_KEYS, given);
  const protocols: Protocol[] = chooseProtocols(review, all, placeOf);
  const { import: _import, export: _export, defaultRoute: _defaultRoute, ...plain } = all;
  const settings: Settings = {
    ...plain,
    as: all.as ?? review.options.as,
    versions: protocols.map(({ version }: Protocol): number => version),
    edition: protocols[0]?.edition,
    families: [...new Set(all.families ?? [family])].sort(),
  };
  const relation: Relation = relationOf(review.options, settings.as);
  const peering: Profile["peering"] = {
    ...peeringOf(review, settings, relation),
    protocols,
    passive,
  };
  if (all.as !== undefined) {
    checkRelation(review, settings, relation, placeOf);
    checkVersions(review, peering, placeOf);
  }
  const { password, ttlSecurity, advertisementInterval, sendHoldTime, maxPrefixes } = settings;
  return {
    settings,
    peering,
    internal: relation === "internal",
    confederate: relation === "confederate",
    protection: { password, ttlSecurity: ttlSecurity !== undefined, hops: ttlSecurity },
    nextHops: { ipv4: settings.nextHopIpv4, ipv6: settings.nextHopIpv6 },
    reflectorClient: settings.reflectorClient,
    tuning: {
      policy: policyOf(review, policies, subject, all, relation),
      advertisementInterval,
      sendHoldTime,
      maxPrefixes: maxPrefixes?.total,
    },
  };
}
