import { isDeepStrictEqual } from "node:util";
import type { Protocol } from "@polybgp/core";
import { OptionError, type OptionProblem } from "../errors.js";
import type { ConfigurationChanges, Difference } from "../types.js";
import { PEER_KEYS } from "./keys/peer.js";
import { CONFIGURATION_KEYS } from "./keys/speaker.js";
import type { PeerPlan, Plan } from "./plan.js";
import type { Declaration, Declarations } from "./reading/kind.js";
import { objectionOf } from "./versions.js";

/** What a new configuration means for the peers. Those `changed` stay up. */
export interface PeerChanges extends Difference, Pick<ConfigurationChanges["peers"], "reset"> {
  /** By its present name, the new plan of each peer that remains. */
  readonly successors: ReadonlyMap<string, PeerPlan>;
}

/** What tells that a peer is still the same one, the surest first. */
const IDENTITIES: readonly ((peer: PeerPlan) => unknown[])[] = [
  ({ address, port, localAddress, name }: PeerPlan): unknown[] => [
    address,
    port,
    localAddress,
    name,
  ],
  ({ address, port, localAddress, settings }: PeerPlan): unknown[] => [
    address,
    port,
    localAddress,
    settings.as,
  ],
  ({ address, port, localAddress }: PeerPlan): unknown[] => [address, port, localAddress],
  ({ name }: PeerPlan): unknown[] => [name],
];

const SETTINGS: readonly (keyof Plan)[] = [
  "tieBreak",
  "originationInterval",
  "rpki",
  "bmp",
  "flows",
];

/** How one map differs from another. */
export function differenceOf<V>(
  before: ReadonlyMap<string, V>,
  after: ReadonlyMap<string, V>,
): Difference {
  const keys: string[] = [...after.keys()];
  return {
    added: keys.filter((key: string): boolean => !before.has(key)),
    removed: [...before.keys()].filter((key: string): boolean => !after.has(key)),
    changed: keys.filter(
      (key: string): boolean =>
        before.has(key) && !isDeepStrictEqual(before.get(key), after.get(key)),
    ),
  };
}

/** The options whose declarations ask for a reset or a restart, and whose values differ. */
export function changesThatNeed(
  need: NonNullable<Declaration["reload"]>,
  keys: Declarations,
  before: object,
  after: object,
): string[] {
  return Object.keys(keys).filter((name: string): boolean => {
    const { reload, except } = keys[name];
    if (reload !== need) return false;
    const part = (options: object): unknown => {
      const value: unknown = Reflect.get(options, name);
      if (!except || !value) return value;
      return Object.entries(value).filter(
        ([key]: [string, unknown]): boolean => !except.includes(key),
      );
    };
    return !isDeepStrictEqual(part(before), part(after));
  });
}

/** The versions that support a peer's options, which are those that it is offered. */
function usableVersions({ peering }: PeerPlan): Protocol[] {
  return peering.protocols.filter((one: Protocol): boolean => !objectionOf(one, peering));
}

/** Whether a peer has to connect anew to follow a change. */
export function needsReset(before: PeerPlan, after: PeerPlan): boolean {
  const optionsOf = ({ settings, address, port, localAddress, peering }: PeerPlan): object => ({
    ...settings,
    ...{ address, port, localAddress, passive: peering.passive, localAs: peering.localAs },
  });
  return (
    changesThatNeed("reset", PEER_KEYS, optionsOf(before), optionsOf(after)).length > 0 ||
    (before.settings.routeServerClient !== after.settings.routeServerClient &&
      !isDeepStrictEqual(usableVersions(before), usableVersions(after)))
  );
}

/** Pairs the peers of two configurations, through changes of name, and tells what each needs. */
export function peerChanges(before: Plan["peers"], after: Plan["peers"]): PeerChanges {
  const successors: Map<string, PeerPlan> = new Map();
  const unpaired: Set<PeerPlan> = new Set(after.values());
  for (const identify of IDENTITIES) {
    const candidates: Map<string, PeerPlan> = new Map();
    for (const peer of unpaired) candidates.set(identify(peer).join(" "), peer);
    for (const [name, peer] of before) {
      const next: PeerPlan | undefined = candidates.get(identify(peer).join(" "));
      if (next && !successors.has(name) && unpaired.delete(next)) successors.set(name, next);
    }
  }
  const [removed, changed, reset]: string[][] = [[], [], []];
  for (const [name, peer] of before) {
    const next: PeerPlan | undefined = successors.get(name);
    if (!next) removed.push(name);
    else if (!isDeepStrictEqual(peer, next))
      (needsReset(peer, next) ? reset : changed).push(next.name);
  }
  const added: string[] = [...unpaired].map(({ name }: PeerPlan): string => name);
  return { added, removed, changed, reset, successors };
}

/** The options of the speaker as a whole that differ, beside those with a difference of their own. */
export function changedSettings(before: Plan, after: Plan): string[] {
  return SETTINGS.filter((key: keyof Plan): boolean => !isDeepStrictEqual(before[key], after[key]));
}

/** Every route held was judged by who we are. Throws an `OptionError` if that would change. */
export function checkIdentity(before: Plan, after: Plan): void {
  const keys: string[] = changesThatNeed("restart", CONFIGURATION_KEYS, before, after);
  // The cluster ID follows the router ID, and a confederation's members include our AS.
  const follows = (key: string): boolean => key !== keys[0] && !["as", "routerId"].includes(key);
  const problems: OptionProblem[] = keys
    .filter((key: string): boolean => !follows(key))
    .map((key: string): OptionProblem => {
      const value: unknown = Reflect.get(before, key);
      const present: string = ["string", "number"].includes(typeof value)
        ? `it is ${value}, and `
        : "";
      return { path: [key], reason: `${present}changing it needs a restart` };
    });
  if (problems.length > 0) throw new OptionError(problems);
}
