import { type ConnectionOptions, type Family, type Protocol, ValueError } from "@polybgp/core";
import { CONNECT_RETRY, FAMILIES, HOLD_TIME } from "@polybgp/core/toolkit";
import type { PeeringOptions } from "@polybgp/negotiation";
import type { PeerPolicy, Policy } from "@polybgp/rib";
import { normalAddress } from "../addresses.js";
import type { OptionPath, OptionProblem } from "../errors.js";
import type { PeerSettings, SpeakerOptions } from "../options.js";
import type { FamilyAddresses } from "../peer/next-hops.js";
import type { Protection } from "../platform.js";
import type { LogEntry } from "../types.js";

/** What can change while a peer stays up. */
export interface Tuning {
  readonly policy: PeerPolicy;
  readonly advertisementInterval: number;
  readonly sendHoldTime: number | undefined;
  readonly maxPrefixes: number | undefined;
}

/** A peer's settings with their defaults, so that two which mean the same compare equal. */
export interface Profile {
  readonly peering: PeeringOptions & { readonly holdTime: number; readonly connectRetry: number };
  readonly internal: boolean;
  readonly protection: Protection;
  readonly nextHops: FamilyAddresses;
  readonly reflectorClient: boolean;
  readonly tuning: Tuning;
}

/** Something that is allowed, and is likely a mistake. */
export type Warning = Omit<LogEntry, "octets">;

/** The options being read, and what has been found in them. */
export interface Review {
  readonly options: SpeakerOptions;
  readonly problems: OptionProblem[];
  readonly warnings: Warning[];
}

/** One peer or range of the options. */
export interface Subject {
  readonly settings: PeerSettings;
  readonly path: OptionPath;
  readonly name: string;
  readonly family: Family;
  readonly passive: boolean;
}

/** For each option that a version may refuse, a value that none does. */
const HARMLESS: Partial<ConnectionOptions> = {
  holdTime: HOLD_TIME,
  families: ["ipv4"],
  authentication: undefined,
  capabilities: true,
  linkType: "horizontal",
  routerId: "10.0.0.1",
  localAs: 1,
  remoteAs: 1,
};

/** Highest version first. */
export function byVersion(protocols: readonly Protocol[]): Protocol[] {
  return protocols.toSorted((a: Protocol, b: Protocol): number => b.version - a.version);
}

/** Why a version cannot say the options, if it cannot. */
export function objectionOf(protocol: Protocol, options: ConnectionOptions): string | undefined {
  try {
    protocol.createConnection(options);
    return undefined;
  } catch (error: unknown) {
    if (!(error instanceof ValueError)) throw error;
    return error.message;
  }
}

function chooseProtocols({ options, problems }: Review, { settings, path }: Subject): Protocol[] {
  const { versions, edition } = settings;
  const known: number[] = options.protocols.map(({ version }: Protocol): number => version);
  for (const [index, version] of (versions ?? []).entries()) {
    if (known.includes(version)) continue;
    const reason: string = `this speaker has no version ${version}, only ${known.join(", ")}`;
    problems.push({ path: [...path, "versions", index], reason });
  }
  const editions: string[] = options.protocols.flatMap((protocol: Protocol): string[] =>
    Object.keys(protocol.editions ?? { [protocol.edition]: protocol }),
  );
  if (edition !== undefined && !editions.includes(edition)) {
    problems.push({ path: [...path, "edition"], reason: `it must be ${editions.join(" or ")}` });
  }
  return byVersion(options.protocols)
    .filter(({ version }: Protocol): boolean => versions?.includes(version) ?? true)
    .map((protocol: Protocol): Protocol => protocol.editions?.[edition ?? ""] ?? protocol);
}

/** The highest version must be able to say the options. A lower one that cannot is left out. */
function checkVersions(review: Review, { path }: Subject, peering: PeeringOptions): void {
  const [highest]: readonly (Protocol | undefined)[] = peering.protocols;
  const objection: string | undefined = highest && objectionOf(highest, peering);
  if (!highest || objection === undefined) return;
  // The option at fault is the one whose replacement changes the objection.
  const key: string =
    Object.entries(HARMLESS).find(
      ([name, value]: [string, unknown]): boolean =>
        objectionOf(highest, { ...peering, [name]: value }) !== objection,
    )?.[0] ?? "versions";
  const places: Readonly<Record<string, OptionPath>> = {
    localAs: ["as"],
    routerId: ["routerId"],
    remoteAs: [...path, "as"],
  };
  const reason: string = objection.replace(new RegExp(`^${key} `), "it ");
  review.problems.push({ path: places[key] ?? [...path, key], reason });
}

function tuningOf({ warnings }: Review, { settings, name }: Subject, internal: boolean): Tuning {
  const policyOf = (key: "import" | "export", effect: string): Policy => {
    if (settings[key] !== undefined) return structuredClone(settings[key]);
    if (internal) return "accept";
    // RFC 8212.
    const message: string = `no route is ${effect} this external peer, since it has no "${key}" policy; set ${key} to accept, reject or rules`;
    warnings.push({ level: "warn", event: "no-policy", peer: name, message });
    return "reject";
  };
  const { advertisementInterval = 0, sendHoldTime, maxPrefixes } = settings;
  const policy: PeerPolicy = {
    import: policyOf("import", "accepted from"),
    export: policyOf("export", "sent to"),
    nextHopSelf: settings.nextHopSelf ?? false,
    thirdPartyNextHop: settings.thirdPartyNextHop ?? false,
    defaultRoute: settings.defaultRoute ?? false,
    split: [...(settings.split ?? [])],
    splitLimit: settings.splitLimit,
    paced: advertisementInterval > 0,
  };
  return { policy, advertisementInterval, sendHoldTime, maxPrefixes };
}

/** Fills in the defaults, and notes what is wrong with the settings taken together. */
export function profileOf(review: Review, subject: Subject): Profile {
  const { settings, path, family, passive } = subject;
  const { as: localAs, routerId } = review.options;
  const { password, ttlSecurity = false, reflectorClient = false, nextHopIpv6 } = settings;
  const internal: boolean = settings.as === localAs;
  const peering: Profile["peering"] = {
    protocols: chooseProtocols(review, subject),
    localAs,
    remoteAs: settings.as,
    routerId,
    passive,
    holdTime: settings.holdTime ?? HOLD_TIME,
    keepaliveTime: settings.keepaliveTime,
    connectRetry: settings.connectRetry ?? CONNECT_RETRY,
    idleHold: settings.idleHold,
    delayOpen: settings.delayOpen ?? 0,
    strict: settings.strict ?? false,
    linkType: settings.linkType ?? "horizontal",
    families: FAMILIES.filter((one: Family): boolean =>
      (settings.families ?? [family]).includes(one),
    ),
    capabilities: settings.capabilities ?? true,
    authentication: settings.authentication,
    automaticStart: settings.automaticStart ?? true,
    dampPeerOscillations: settings.dampPeerOscillations ?? true,
    sendNotificationWithoutOpen: settings.sendNotificationWithoutOpen ?? false,
    collisionDetectEstablished: settings.collisionDetectEstablished ?? false,
    trackTcpState: settings.trackTcpState ?? false,
  };
  checkVersions(review, subject, peering);
  if (reflectorClient && !internal) {
    const reason: string = `only an internal peer can be a client, and AS ${settings.as} is not ours`;
    review.problems.push({ path: [...path, "reflectorClient"], reason });
  }
  return {
    peering,
    internal,
    protection: { password, ttlSecurity },
    nextHops: { ipv4: settings.nextHopIpv4, ipv6: nextHopIpv6 && normalAddress(nextHopIpv6) },
    reflectorClient,
    tuning: tuningOf(review, subject, internal),
  };
}
