import type { Protocol } from "@polybgp/core";
import { covers, familyOf, formatPrefix, type Prefix, parsePrefix } from "@polybgp/core/toolkit";
import type { Aggregate, LocalRoute, TieBreak } from "@polybgp/rib";
import {
  BGP_PORT,
  EVERY_ADDRESS,
  formatSocketAddress,
  hostPrefix,
  normalAddress,
  parseSocketAddress,
} from "../addresses.js";
import { formatPath, OptionError, type OptionPath, type OptionProblem } from "../errors.js";
import { printable } from "../log.js";
import type { Listening } from "../net/listeners.js";
import { tcp } from "../net/tcp.js";
import type { PeerOptions, PeerRange, SpeakerOptions } from "../options.js";
import type { Guard, Protection, SocketAddress, Transport } from "../platform.js";
import type { LogEntry } from "../types.js";
import { type Profile, profileOf, type Review, type Warning } from "./profile.js";
import { speakerShape } from "./shapes.js";

/** One peer, checked and with its defaults. */
export interface PeerPlan extends Profile, SocketAddress {
  readonly name: string;
  readonly localAddress?: string;
  /** The prefix of the range that it came from. */
  readonly range?: string;
}

/** One range, checked and with its defaults. */
export interface RangePlan {
  readonly profile: Profile;
  readonly prefix: Prefix;
  readonly maxPeers: number;
}

/** A whole configuration, checked and with its defaults. Each map is by name or by prefix. */
export interface Plan extends Listening {
  readonly as: number;
  readonly routerId: string;
  readonly clusterId: string;
  readonly tieBreak: TieBreak;
  readonly originationInterval: number;
  readonly routes: ReadonlyMap<string, LocalRoute>;
  readonly aggregates: ReadonlyMap<string, Aggregate>;
  readonly peers: ReadonlyMap<string, PeerPlan>;
  readonly peerRanges: ReadonlyMap<string, RangePlan>;
  readonly warnings: readonly Warning[];
}

interface Guarded extends Protection {
  readonly within: Prefix;
  readonly path: OptionPath;
}

/** What the RIB calls the sources that are no peer. */
export const OWN_SOURCES: readonly string[] = ["local", "aggregate"];
const MAX_RANGE_PEERS: number = 100;

/** The one spelling of a prefix. Throws a `ValueError`. */
export function normalPrefix(text: string): string {
  return formatPrefix(parsePrefix(text));
}

/** The faults of asking a transport for a protection that it lacks. */
export function unprotected(
  transport: Transport,
  protection: Protection,
  path: OptionPath,
): OptionProblem[] {
  return (["password", "ttlSecurity"] as const).flatMap(
    (key: keyof Protection): OptionProblem[] => {
      const cause: string | undefined = protection[key] ? transport.whyUnprotected() : undefined;
      return cause
        ? [{ path: [...path, key], reason: `it cannot be honoured here: ${cause}` }]
        : [];
    },
  );
}

/** Reads a list into a map, and notes each key that stands twice. */
function keyed<T, V>(
  { problems }: Review,
  name: keyof SpeakerOptions,
  list: readonly T[] | undefined,
  read: (item: T, path: OptionPath) => readonly [string, V],
): Map<string, V> {
  const map: Map<string, V> = new Map();
  for (const [index, item] of (list ?? []).entries()) {
    const [key, value] = read(item, [name, index]);
    if (map.has(key)) problems.push({ path: [name, index], reason: `${key} is listed twice` });
    map.set(key, value);
  }
  return map;
}

function planListen(review: Review): Map<string, SocketAddress> {
  const listen: Map<string, SocketAddress> = keyed(
    review,
    "listen",
    review.options.listen ?? [EVERY_ADDRESS],
    (text: string): [string, SocketAddress] => {
      const at: SocketAddress = parseSocketAddress(text);
      return [formatSocketAddress(at), at];
    },
  );
  // A socket on every address leaves the port to no other, and needs none.
  for (const [key, { address, port }] of listen) {
    const covered: boolean = listen.has(formatSocketAddress({ address: EVERY_ADDRESS, port }));
    if (covered && port !== 0 && address !== EVERY_ADDRESS) listen.delete(key);
  }
  return listen;
}

function planPeer(review: Review, peer: PeerOptions, path: OptionPath, shared: boolean): PeerPlan {
  const { port = BGP_PORT, passive = false } = peer;
  const address: string = normalAddress(peer.address);
  const localAddress: string | undefined = peer.localAddress && normalAddress(peer.localAddress);
  const name: string = peer.name ?? (shared ? formatSocketAddress({ address, port }) : address);
  if (OWN_SOURCES.includes(name) || printable(name) !== name) {
    const reason: string = `it must be printable, and not ${OWN_SOURCES.join(" or ")}`;
    review.problems.push({ path: [...path, "name"], reason });
  }
  if (localAddress && familyOf(localAddress) !== familyOf(address)) {
    const reason: string = `it is not of the same family as ${address}`;
    review.problems.push({ path: [...path, "localAddress"], reason });
  }
  const profile: Profile = profileOf(review, {
    settings: peer,
    path,
    name,
    family: familyOf(address),
    passive,
  });
  return { ...profile, name, address, port, localAddress };
}

function planPeers(review: Review): Map<string, PeerPlan> {
  const uses: Map<string, number> = new Map();
  for (const peer of review.options.peers ?? []) {
    const address: string = normalAddress(peer.address);
    uses.set(address, (uses.get(address) ?? 0) + 1);
  }
  return keyed(
    review,
    "peers",
    review.options.peers,
    (peer: PeerOptions, path: OptionPath): [string, PeerPlan] => {
      const shared: boolean = uses.get(normalAddress(peer.address)) !== 1;
      const plan: PeerPlan = planPeer(review, peer, path, shared);
      return [plan.name, plan];
    },
  );
}

function planRange(review: Review, range: PeerRange, path: OptionPath): [string, RangePlan] {
  const prefix: Prefix = parsePrefix(range.prefix);
  const name: string = formatPrefix(prefix);
  const { family } = prefix;
  const profile: Profile = profileOf(review, {
    settings: range,
    path,
    name,
    family,
    passive: true,
  });
  return [name, { profile, prefix, maxPeers: range.maxPeers ?? MAX_RANGE_PEERS }];
}

/** A listener has one key for an address: that of the longest prefix which has any. */
function planGuards({ options, problems }: Review, listens: boolean): Guard[] {
  const entries: Guarded[] = [
    ...(options.peers ?? []).map(
      (peer: PeerOptions, index: number): Guarded => ({
        ...peer,
        within: hostPrefix(normalAddress(peer.address)),
        path: ["peers", index],
      }),
    ),
    ...(options.peerRanges ?? []).map(
      (range: PeerRange, index: number): Guarded => ({
        ...range,
        within: parsePrefix(range.prefix),
        path: ["peerRanges", index],
      }),
    ),
  ];
  const signed: Guarded[] = entries.filter(({ password }: Guarded): boolean => !!password);
  for (const { within, path, password } of entries) {
    const rival: Guarded | undefined = signed.find(
      (other: Guarded): boolean =>
        other.password !== password &&
        covers(other.within, within) &&
        (!password || other.within.length === within.length),
    );
    if (!rival || !listens) continue;
    const reason: string = `it must be that of ${formatPath(rival.path)}, as a listener cannot tell the two apart`;
    problems.push({ path: [...path, "password"], reason });
  }
  return entries.flatMap(({ within, path, password, ttlSecurity }: Guarded): Guard[] => {
    problems.push(...unprotected(options.transport ?? tcp, { password, ttlSecurity }, path));
    return password || ttlSecurity ? [{ prefix: formatPrefix(within), password, ttlSecurity }] : [];
  });
}

/** Checks options and fills in their defaults. Throws an `OptionError`. */
export function planOf(options: SpeakerOptions): Plan {
  const problems: OptionProblem[] = speakerShape(options, []);
  if (problems.length > 0) throw new OptionError(problems);
  const review: Review = { options, problems, warnings: [] };
  const { as, routerId, clusterId = routerId, tieBreak = "rfc4271" } = options;
  keyed(review, "protocols", options.protocols, (one: Protocol): [string, Protocol] => [
    `version ${one.version}`,
    one,
  ]);
  const listen: Map<string, SocketAddress> = planListen(review);
  const plan: Plan = {
    as,
    routerId,
    clusterId,
    tieBreak,
    originationInterval: options.originationInterval ?? 0,
    listen,
    routes: keyed(
      review,
      "routes",
      options.routes,
      (given: string | LocalRoute): [string, LocalRoute] => {
        const route: LocalRoute = normalRoute(given);
        return [route.prefix, route];
      },
    ),
    aggregates: keyed(
      review,
      "aggregates",
      options.aggregates,
      (given: Aggregate): [string, Aggregate] => {
        const { asSet = false, summaryOnly = false } = given;
        const prefix: string = normalPrefix(given.prefix);
        return [prefix, { prefix, asSet, summaryOnly }];
      },
    ),
    peers: planPeers(review),
    peerRanges: keyed(review, "peerRanges", options.peerRanges, planRange.bind(undefined, review)),
    guards: planGuards(review, listen.size > 0),
    warnings: review.warnings,
  };
  if (problems.length > 0) throw new OptionError(problems);
  return plan;
}

/** A copy of a route, with the one spelling of its prefix. Throws a `ValueError`. */
export function normalRoute(route: string | LocalRoute): LocalRoute {
  if (typeof route === "string") return { prefix: normalPrefix(route) };
  return { ...structuredClone(route), prefix: normalPrefix(route.prefix) };
}

/** Checks options without starting anything, and gives their warnings. Throws an `OptionError`. */
export function checkOptions(options: SpeakerOptions): LogEntry[] {
  return planOf(options).warnings.slice();
}
