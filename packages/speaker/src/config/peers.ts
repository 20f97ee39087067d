import { familyOf, type Prefix, parsePrefix } from "@polybgp/core/toolkit";
import { formatSocketAddress, hostPrefix, normalAddress, zoneOf } from "../addresses.js";
import type { OptionPath } from "../errors.js";
import { printable } from "../log.js";
import { tcp } from "../net/tcp.js";
import type { SocketAddress } from "../platform.js";
import type { Guarded } from "./guards.js";
import { type GivenPeer, type GivenRange, RANGE_KEYS, SOCKET_KEYS } from "./keys/peer.js";
import { OWN_SOURCES } from "./keys/speaker.js";
import type { Policies } from "./policies.js";
import { type Profile, profileOf, withGroup } from "./profile.js";
import { settle } from "./reading/composites.js";
import type { Review } from "./review.js";
import type { PlaceOf } from "./versions.js";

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

/** The plans of a configuration's peers and ranges. */
export class PeerPlans {
  readonly peers: Map<string, PeerPlan>;
  readonly ranges: Map<string, RangePlan>;
  readonly guarded: Guarded[] = [];
  private readonly review: Review;
  private readonly policies: Policies;
  /** How many peers have each address. */
  private readonly uses: Map<string, number> = new Map();

  constructor(review: Review, policies: Policies) {
    const { peers = [], peerRanges } = review.options;
    this.review = review;
    this.policies = policies;
    for (const peer of peers) {
      const address: string = normalAddress(peer.address);
      this.uses.set(address, (this.uses.get(address) ?? 0) + 1);
    }
    this.peers = review.keyed("peers", peers, this.planPeer.bind(this));
    this.ranges = review.keyed("peerRanges", peerRanges, this.planRange.bind(this));
    this.checkGroups();
    this.checkSources();
  }

  private planPeer(entry: GivenPeer, path: OptionPath): [string, PeerPlan] {
    const { review } = this;
    const { given, placeOf } = withGroup(review, entry, path);
    const { port, passive } = settle(SOCKET_KEYS, given);
    const address: string = normalAddress(given.address);
    const localAddress: string | undefined =
      given.localAddress && normalAddress(given.localAddress);
    const isShared: boolean = this.uses.get(address) !== 1;
    const name: string =
      given.name ?? (isShared ? formatSocketAddress({ address, port }) : address);
    if (OWN_SOURCES.includes(name) || printable(name) !== name) {
      review.refuse(placeOf("name"), `it must be printable, and not ${OWN_SOURCES.join(" or ")}`);
    }
    if (localAddress && familyOf(localAddress) !== familyOf(address)) {
      review.refuse(placeOf("localAddress"), `it is not of the same family as ${address}`);
    }
    if (given.as === "external") {
      review.refuse(placeOf("as"), `it must be a number for ${name}; only a range takes external`);
    }
    const profile: Profile = profileOf(review, this.policies, {
      given,
      placeOf,
      name,
      family: familyOf(address),
      passive,
    });
    const { protection } = profile;
    this.checkBfd(profile, placeOf);
    this.guarded.push({
      within: hostPrefix(address),
      zone: zoneOf(address),
      protection,
      path,
      placeOf,
    });
    return [name, { ...profile, name, address, port, localAddress }];
  }

  private planRange(entry: GivenRange, path: OptionPath): [string, RangePlan] {
    const { review } = this;
    const { given, placeOf } = withGroup(review, entry, path);
    const prefix: Prefix = parsePrefix(given.prefix);
    if (given.localAddress) {
      review.refuse([...path, "group"], "a range cannot take the local-address of this group");
    }
    const profile: Profile = profileOf(review, this.policies, {
      given,
      placeOf,
      name: given.prefix,
      family: prefix.family,
      passive: true,
    });
    this.checkBfd(profile, placeOf);
    this.guarded.push({ within: prefix, protection: profile.protection, path, placeOf });
    return [given.prefix, { profile, prefix, maxPeers: settle(RANGE_KEYS, given).maxPeers }];
  }

  /** BFD must read the TTL of its packets, which takes the same socket options as protection. */
  private checkBfd({ settings }: Profile, placeOf: PlaceOf): void {
    const { transport = tcp } = this.review.options;
    const cause: string | undefined = settings.bfd && transport.whyUnprotected();
    if (cause) this.review.refuse(placeOf("bfd"), `it cannot be honoured here: ${cause}`);
  }

  /** A group's policies must be right before any peer uses them. */
  private checkGroups(): void {
    for (const [name, group] of Object.entries(this.review.options.groups ?? {})) {
      for (const side of ["import", "export"] as const) {
        if (group[side]) this.policies.resolve(group[side], ["groups", name, side], { side });
      }
    }
  }

  /** A misspelt name in `from` would match nothing, in silence. */
  private checkSources(): void {
    const { groups = {} } = this.review.options;
    for (const [path, names] of this.policies.sources) {
      for (const name of [names].flat()) {
        if (typeof name !== "string" || /^[\d.]+$|:/.test(name)) continue;
        if (OWN_SOURCES.includes(name) || this.peers.has(name) || Object.hasOwn(groups, name))
          continue;
        this.review.warn(path, "policy", `from names ${name}, which is no peer and no group`);
      }
    }
  }
}
