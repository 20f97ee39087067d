// Which versions a peer may use, and whether the highest of them supports its options.

import {
  type Connection,
  type ConnectionAction,
  type ConnectionOptions,
  type Protocol,
  ValueError,
} from "@polybgp/core";
import { HOLD_TIME, toHex } from "@polybgp/core/toolkit";
import type { PeeringOptions } from "@polybgp/negotiation";
import type { OptionPath } from "../errors.js";
import type { CommonSettings } from "./keys/peer.js";
import { kebabCase } from "./reading/reading.js";
import { either } from "./reading/text.js";
import type { Review } from "./review.js";

/** Where one of a peer's options is written: in the peer, or in its group. */
export type PlaceOf = (key: string) => OptionPath;

/** For each option that a version may refuse, a value that none does. */
const HARMLESS: Partial<ConnectionOptions> = {
  holdTime: HOLD_TIME,
  strictRole: false,
  routeServerClient: false,
  inConfederation: false,
  flowFamilies: undefined,
  families: ["ipv4"],
  authentication: undefined,
  capabilities: true,
  linkType: "horizontal",
  routerId: "10.0.0.1",
  localAs: 1,
  remoteAs: 1,
};

/** The options that do nothing unless the OPEN offers them. */
const OFFERS: readonly (keyof PeeringOptions)[] = [
  "gracefulRestart",
  "addPaths",
  "extendedNextHop",
  "flowFamilies",
];

/** The keys of a peer behind those options of a connection that have other names. */
const KEYS: Readonly<Record<string, string>> = {
  remoteAs: "as",
  inConfederation: "as",
  flowFamilies: "families",
};

/** Highest version first. */
export function byVersion(protocols: readonly Protocol[]): Protocol[] {
  return protocols.toSorted((a: Protocol, b: Protocol): number => b.version - a.version);
}

/** Why a version does not support the options, if it does not. */
export function objectionOf(protocol: Protocol, options: ConnectionOptions): string | undefined {
  try {
    protocol.createConnection(options);
    return undefined;
  } catch (error: unknown) {
    if (!(error instanceof ValueError)) throw error;
    return error.message;
  }
}

/** The protocols that a peer's `versions` and `edition` name, highest first. */
export function chooseProtocols(
  review: Review,
  { versions, edition }: CommonSettings,
  placeOf: PlaceOf,
): Protocol[] {
  const { protocols } = review.options;
  const known: number[] = protocols.map(({ version }: Protocol): number => version);
  for (const [index, version] of (versions ?? []).entries()) {
    if (known.includes(version)) continue;
    const reason = `this speaker has no version ${version}, only ${known.join(", ")}`;
    review.refuse([...placeOf("versions"), index], reason);
  }
  const editions: string[] = protocols.flatMap((protocol: Protocol): string[] =>
    Object.keys(protocol.editions ?? { [protocol.edition]: protocol }),
  );
  if (edition !== undefined && !editions.includes(edition)) {
    review.refuse(placeOf("edition"), `it must be ${either(editions)}`);
  }
  return byVersion(protocols)
    .filter(({ version }: Protocol): boolean => versions?.includes(version) ?? true)
    .map((protocol: Protocol): Protocol => protocol.editions?.[edition ?? ""] ?? protocol);
}

/** The OPEN that a version sends, in hex. */
function openOf(protocol: Protocol, options: ConnectionOptions): string {
  const connection: Connection = protocol.createConnection({
    ...options,
    passive: false,
    delayOpen: 0,
  });
  connection.handle({ type: "start" });
  return connection
    .handle({ type: "connected", localAddress: "127.0.0.1", remoteAddress: "127.0.0.2" })
    .map((action: ConnectionAction): string => (action.type === "send" ? toHex(action.octets) : ""))
    .join("");
}

/** The answers of `isOffered`, which many peers share. */
const OFFERED: WeakMap<Protocol, Map<string, boolean>> = new WeakMap();

/** Whether an option makes a difference to a version's OPEN. */
function isOffered(
  protocol: Protocol,
  peering: PeeringOptions,
  option: keyof PeeringOptions,
): boolean {
  const answers: Map<string, boolean> = OFFERED.get(protocol) ?? new Map();
  OFFERED.set(protocol, answers);
  const key = `${option} ${peering.capabilities} ${peering.families}`;
  const without: ConnectionOptions = { ...peering, [option]: undefined };
  const answer: boolean =
    answers.get(key) ??
    (objectionOf(protocol, without) !== undefined ||
      openOf(protocol, peering) !== openOf(protocol, without));
  answers.set(key, answer);
  return answer;
}

function checkOffers(
  review: Review,
  highest: Protocol,
  peering: PeeringOptions,
  placeOf: PlaceOf,
): void {
  for (const option of OFFERS) {
    if (!peering[option] || isOffered(highest, peering, option)) continue;
    const cause: string =
      peering.capabilities === false
        ? "capabilities is false"
        : `this peer's highest version, ${highest.name} of ${highest.edition}, does not have it`;
    const what: string = option === "flowFamilies" ? "FlowSpec" : kebabCase(option);
    review.refuse(placeOf(KEYS[option] ?? option), `${what} needs a capability, and ${cause}`);
  }
}

/** The highest version must support every option. A lower one that does not is left out. */
export function checkVersions(review: Review, peering: PeeringOptions, placeOf: PlaceOf): void {
  const highest: Protocol | undefined = peering.protocols[0];
  if (!highest) return;
  const objection: string | undefined = objectionOf(highest, peering);
  if (objection === undefined) {
    checkOffers(review, highest, peering, placeOf);
    return;
  }
  // The option at fault is the one whose replacement changes the objection.
  const option: string =
    Object.entries(HARMLESS).find(
      ([name, value]: [string, unknown]): boolean =>
        objectionOf(highest, { ...peering, [name]: value }) !== objection,
    )?.[0] ?? "versions";
  const isOurs: boolean = option === "localAs" && peering.localAs === review.options.as;
  const place: OptionPath = isOurs
    ? ["as"]
    : option === "routerId"
      ? [option]
      : placeOf(KEYS[option] ?? option);
  const subject: string = option === "inConfederation" ? "it is in our confederation, and " : "it ";
  review.refuse(place, objection.replace(new RegExp(`^${option} `), subject));
}
