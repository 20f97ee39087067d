import type { Family } from "@polybgp/core";
import { covers, FAMILIES, familyOf, type Prefix, prefixOf } from "@polybgp/core/toolkit";
import {
  hostPrefix,
  isLinkLocal,
  isLoopback,
  isUnspecified,
  withoutZone,
  zoneOf,
} from "../addresses.js";
import type { InterfaceAddress } from "../platform.js";

/** An address for each family that has one. */
export type FamilyAddresses = Readonly<Partial<Record<Family, string>>>;

/** The peer whose next hops are judged. */
export interface Neighbour {
  readonly address: string;
  readonly internal: boolean;
  readonly strict: boolean;
}

/** A peer has few next hops, and each UPDATE repeats one. */
const MAX_REMEMBERED: number = 256;

function subnetOf({ address, prefixLength }: InterfaceAddress): Prefix {
  return prefixOf(hostPrefix(address).address, prefixLength);
}

/** The addresses on the interface of the first that passes a test. */
function interfaceWith(
  all: readonly InterfaceAddress[],
  test: (own: InterfaceAddress) => boolean,
): InterfaceAddress[] {
  const name: string | undefined = all.find(test)?.interface;
  return all.filter((own: InterfaceAddress): boolean => own.interface === name);
}

/** Which next hops a peer may give us, and which we give it (RFC 4271 §5.1.3 and §6.3). */
export class NextHops {
  private readonly all: readonly InterfaceAddress[];
  private readonly peer: Neighbour;
  /** Our addresses on the peer's link: none if it is several hops away. */
  private readonly link: readonly InterfaceAddress[];
  private readonly subnets: readonly Prefix[];
  private readonly onLink: Map<string, boolean> = new Map();
  private readonly ours: ReadonlySet<string>;

  constructor(all: readonly InterfaceAddress[], peer: Neighbour) {
    const zone: string | undefined = zoneOf(peer.address);
    const host: Prefix = hostPrefix(peer.address);
    this.all = all;
    this.peer = peer;
    this.link = interfaceWith(all, (own: InterfaceAddress): boolean =>
      zone ? own.interface === zone : covers(subnetOf(own), host),
    );
    this.subnets = this.link
      .filter(({ address }: InterfaceAddress): boolean => !isLinkLocal(address))
      .map(subnetOf);
    this.ours = new Set(
      all
        .filter(
          (own: InterfaceAddress): boolean => !isLinkLocal(own.address) || this.link.includes(own),
        )
        .map(({ address }: InterfaceAddress): string => address),
    );
  }

  /** Ours on the peer's link (RFC 2545 §3). */
  get linkLocalAddress(): string | undefined {
    if (isLoopback(this.peer.address)) return undefined;
    return this.link.find(({ address }: InterfaceAddress): boolean => isLinkLocal(address))
      ?.address;
  }

  /** Our next hop for each family: the connection's own address, or the best beside it. */
  localAddresses(connectionAddress: string): FamilyAddresses {
    const local: string = withoutZone(connectionAddress);
    const beside: readonly InterfaceAddress[] =
      this.link.length > 0
        ? this.link
        : interfaceWith(this.all, ({ address }: InterfaceAddress): boolean => address === local);
    const usable: string[] = [local, ...beside.map((own: InterfaceAddress): string => own.address)]
      .filter((address: string): boolean => isLoopback(local) || !isLoopback(address))
      .filter((address: string): boolean => !isLinkLocal(address));
    const chosen: Partial<Record<Family, string>> = {};
    for (const family of FAMILIES) {
      chosen[family] = [...usable, local].find(
        (address: string): boolean => familyOf(address) === family,
      );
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
    if (isLoopback(this.peer.address)) return this.isOnLink(nextHop);
    if (this.ours.has(nextHop) || isLoopback(nextHop) || isUnspecified(nextHop)) return false;
    return this.isOnLink(nextHop);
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
