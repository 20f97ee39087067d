import type { Family } from "@polybgp/core";
import { formatAddress, NO_OCTETS } from "@polybgp/core/toolkit";
import type { Resolver } from "../types.js";

/** A next hop that some attribute set names. */
export interface NextHop {
  readonly id: number;
  readonly address: string;
  readonly family: Family;
  /** All zeros: a route of our own, which leads to us. */
  readonly unspecified: boolean;
  /** A multicast or reserved address, which no router has. */
  readonly multicast: boolean;
  /** The interior cost. Undefined while it cannot be reached. */
  cost: number | undefined;
  references: number;
}

/** Whether the 4 or 16 octets of an address are in 224.0.0.0/3 or ff00::/8. */
export function isMulticast(address: Uint8Array): boolean {
  return address[0] >= (address.length === 4 ? 224 : 0xff);
}

/** The next hops in use. Each is resolved once, however many routes share it. */
export class NextHops {
  private readonly resolver: Resolver;
  private readonly byId: NextHop[] = [];
  private readonly byAddress: Map<string, NextHop> = new Map();
  private readonly freeIds: number[] = [];
  /** A peer's UPDATEs mostly repeat one next hop, which this spares turning into text. */
  private last: NextHop | undefined;
  private lastOctets: Uint8Array = NO_OCTETS;

  constructor(resolver: Resolver) {
    this.resolver = resolver;
  }

  get(id: number): NextHop {
    return this.byId[id];
  }

  /** Takes a reference to the next hop of 4 or 16 octets at `start`. */
  intern(octets: Uint8Array, start: number, size: number): NextHop {
    if (!this.last?.references || !this.isLast(octets, start, size)) {
      this.lastOctets = Uint8Array.from(octets.subarray(start, start + size));
      const address: string = formatAddress(this.lastOctets);
      this.last = this.byAddress.get(address) ?? this.create(address, size);
    }
    this.last.references++;
    return this.last;
  }

  release(nextHop: NextHop): void {
    if (--nextHop.references > 0) return;
    this.byAddress.delete(nextHop.address);
    this.freeIds.push(nextHop.id);
  }

  /** Asks the resolver anew, and says whether any answer changed. */
  resolveAgain(): boolean {
    let changed = false;
    for (const nextHop of this.byAddress.values()) {
      const cost: number | undefined = nextHop.unspecified ? 0 : this.resolver(nextHop.address);
      changed ||= cost !== nextHop.cost;
      nextHop.cost = cost;
    }
    return changed;
  }

  private isLast(octets: Uint8Array, start: number, size: number): boolean {
    if (size !== this.lastOctets.length) return false;
    for (let at = 0; at < size; at++) {
      if (octets[start + at] !== this.lastOctets[at]) return false;
    }
    return true;
  }

  private create(address: string, size: number): NextHop {
    const unspecified: boolean = address === "0.0.0.0" || address === "::";
    const multicast: boolean = isMulticast(this.lastOctets);
    const cost: number | undefined = unspecified ? 0 : this.resolver(address);
    const id: number = this.freeIds.pop() ?? this.byId.length;
    const family: Family = size === 4 ? "ipv4" : "ipv6";
    this.byId[id] = { id, address, family, unspecified, multicast, cost, references: 0 };
    this.byAddress.set(address, this.byId[id]);
    return this.byId[id];
  }
}
