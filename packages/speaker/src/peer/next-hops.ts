import type { Family } from "@polybgp/core";
import { covers, FAMILIES, familyOf, type Prefix, prefixOf } from "@polybgp/core/toolkit";
import {
  hostPrefix,
  isLinkLocal,
  isLoopback,
  isMulticast,
  isUnspecified,
  withoutZone,
  zoneOf,
} from "../addresses.js";
import { linkOfZone } from "../net/interfaces.js";
import type { InterfaceAddress, InterfaceState } from "../platform.js";

/** An address for each family that has one. */
export type FamilyAddresses = Readonly<Partial<Record<Family, string>>>;

/** The peer whose next hops are judged. */
export interface Neighbour {
  readonly address: string;
  /** Ours, if one is configured. */
  readonly localAddress?: string;
  readonly internal: boolean;
  readonly strict: boolean;
}

/** A peer has few next hops, and each UPDATE repeats one. */
const MAX_REMEMBERED = 256;

function subnetOf({ address, peer = address, prefixLength }: InterfaceAddress): Prefix {
  return prefixOf(hostPrefix(peer).address, prefixLength);
}

/** The length of the subnet that an address of ours shares with a host, or -1. */
function matchOf(own: InterfaceAddress, host: Prefix): number {
  return covers(subnetOf(own), host) ? own.prefixLength : -1;
}

/** The interface of a zone, or else the one with the longest match; of equals, one that is up. */
function linkTo(
  address: string,
  all: readonly InterfaceAddress[],
  states: readonly InterfaceState[],
): string | undefined {
  const zone: string | undefined = zoneOf(address);
  if (zone) return linkOfZone(states, zone)?.name ?? zone;
  const host: Prefix = hostPrefix(address);
  const rank = (own: InterfaceAddress): number =>
    2 * own.prefixLength + Number(linkOfZone(states, own.interface)?.up ?? true);
  return all
    .filter((own: InterfaceAddress): boolean => matchOf(own, host) >= 0)
    .sort((a: InterfaceAddress, b: InterfaceAddress): number => rank(b) - rank(a))[0]?.interface;
}

/** Which next hops a peer may give us, and which we give it (RFC 4271 §5.1.3 and §6.3). */
export class NextHops {
  /** The interface that the peer is on, unless it is several hops away. */
  readonly linkName: string | undefined;
  private readonly all: readonly InterfaceAddress[];
  private readonly peer: Neighbour;
  /** Our addresses on that interface, those that match the peer's longest coming first. */
  private readonly link: readonly InterfaceAddress[];
  private readonly subnets: readonly Prefix[];
  private readonly onLink: Map<string, boolean> = new Map();
  private readonly ours: ReadonlySet<string>;

  constructor(
    all: readonly InterfaceAddress[],
    peer: Neighbour,
    states: readonly InterfaceState[] = [],
  ) {
    this.all = all;
    this.peer = peer;
    this.linkName = linkTo(peer.address, all, states);
    this.link = this.addressesOn(this.linkName);
    this.subnets = this.link
      .filter(({ address }: InterfaceAddress): boolean => !isLinkLocal(address))
      .map(subnetOf);
    this.ours = new Set(
      all
        .filter(
          (own: InterfaceAddress): boolean =>
            own.condition !== "duplicate" && (!isLinkLocal(own.address) || this.link.includes(own)),
        )
        .map(({ address }: InterfaceAddress): string => address),
    );
  }

  /** Ours on the peer's link (RFC 2545 §3). */
  get linkLocalAddress(): string | undefined {
    if (isLoopback(this.peer.address)) return undefined;
    const fit: string[] = this.link
      .filter((own: InterfaceAddress): boolean => isLinkLocal(own.address) && !own.condition)
      .map(({ address }: InterfaceAddress): string => address);
    const configured: string = withoutZone(this.peer.localAddress ?? "");
    return fit.includes(configured) ? configured : fit[0];
  }

  /** Whether we have an address from which to connect to a peer on our link. */
  get canConnect(): boolean {
    const { address, localAddress } = this.peer;
    const host: Prefix = hostPrefix(address);
    const isSource = (own: InterfaceAddress): boolean =>
      own.condition !== "tentative" &&
      own.condition !== "duplicate" &&
      (localAddress ? own.address === withoutZone(localAddress) : matchOf(own, host) >= 0);
    return (localAddress && !zoneOf(localAddress) ? this.all : this.link).some(isSource);
  }

  /** Our next hop for each family: the connection's own address, or the best beside it. */
  localAddresses(connectionAddress: string): FamilyAddresses {
    const local: string = withoutZone(connectionAddress);
    const own: InterfaceAddress | undefined = [...this.link, ...this.all].find(
      ({ address }: InterfaceAddress): boolean => address === local,
    );
    const beside: readonly InterfaceAddress[] =
      this.link.length > 0 ? this.link : this.addressesOn(own?.interface);
    const fit: string[] = [own ?? { address: local, condition: undefined }, ...beside]
      .filter(({ condition }: Pick<InterfaceAddress, "condition">): boolean => !condition)
      .map(({ address }: Pick<InterfaceAddress, "address">): string => address)
      .filter((address: string): boolean => isLoopback(local) || !isLoopback(address));
    const ranked: string[] = [
      ...fit.filter((address: string): boolean => !isLinkLocal(address)),
      // With nothing better, the peer has shown that it can reach the connection's own kind.
      ...(familyOf(local) === "ipv6" && this.link.length > 0 ? fit.filter(isLinkLocal) : []),
      local,
    ];
    const chosen: Partial<Record<Family, string>> = {};
    for (const family of FAMILIES) {
      chosen[family] = ranked.find((address: string): boolean => familyOf(address) === family);
    }
    return chosen;
  }

  sharesSubnet(address: string): boolean {
    const host: Prefix = hostPrefix(address);
    return this.subnets.some((subnet: Prefix): boolean => covers(subnet, host));
  }

  isOnLink(nextHop: string): boolean {
    let answer: boolean | undefined = this.onLink.get(nextHop);
    if (answer === undefined) {
      answer = this.judge(nextHop);
      if (this.onLink.size >= MAX_REMEMBERED) this.onLink.clear();
      this.onLink.set(nextHop, answer);
    }
    return answer;
  }

  accepts(nextHop: string): boolean {
    if (isMulticast(nextHop)) return false;
    if (isLoopback(this.peer.address)) return this.isOnLink(nextHop);
    if (this.ours.has(nextHop) || isLoopback(nextHop) || isUnspecified(nextHop)) return false;
    return this.isOnLink(nextHop);
  }

  private addressesOn(name: string | undefined): InterfaceAddress[] {
    const host: Prefix = hostPrefix(this.peer.address);
    return this.all
      .filter((own: InterfaceAddress): boolean => own.interface === name)
      .sort(
        (a: InterfaceAddress, b: InterfaceAddress): number => matchOf(b, host) - matchOf(a, host),
      );
  }

  private judge(nextHop: string): boolean {
    const { address, internal, strict } = this.peer;
    if (isLoopback(address)) return !strict || isLoopback(nextHop);
    if (internal || nextHop === address || isLinkLocal(nextHop)) return true;
    // With no subnet of that family in common, as over several hops, there is nothing to go by.
    const comparable: boolean = this.subnets.some(
      ({ family }: Prefix): boolean => family === familyOf(nextHop),
    );
    return !comparable || this.sharesSubnet(nextHop);
  }
}
