import { bgp4 } from "@polybgp/bgp4";
import {
  encodeAttributes,
  type Family,
  OctetWriter,
  type PathAttributes,
  type UpdateWriter,
} from "@polybgp/core";
import { DAEMON, type Identity, SENTINEL } from "../rig/addresses.js";
import type { PrefixIndex } from "./prefix-index.js";

/** What the listeners of one version must come to hold. */
export interface Expectation {
  /** By the prefix's number, the fingerprint of the best path, or 0 for no route. */
  readonly fingerprints: Int32Array;
  readonly routes: number;
}

/** A routing table as prebuilt UPDATEs, with the result that they must have. */
export interface Table {
  readonly family: Family;
  readonly index: PrefixIndex;
  /** All that one feeder sends. */
  feed(feeder: number): Uint8Array;
  expect(feeders: number, version: number): Expectation;
}

/** Folds the next AS of a path into its fingerprint. Communities are then added, in any order. */
export function withAs(fingerprint: number, as: number): number {
  return (Math.imul(fingerprint, 0x01000193) + as) | 0;
}

/** The fingerprint of a route once the daemon has passed it to a BGP-4 listener. Never 0. */
export function fingerprintOf({ asPath, communities = [] }: PathAttributes): number {
  let fingerprint: number = [DAEMON.as, ...asPath.flat()].reduce(withAs, 0);
  for (const community of communities) {
    const [high, low] = community.split(":").map(Number);
    fingerprint += (high << 16) | low;
  }
  return (fingerprint << 1) | 1;
}

/** Counts the routes among fingerprints. */
export function expectation(fingerprints: Int32Array): Expectation {
  let routes = 0;
  for (const fingerprint of fingerprints) if (fingerprint !== 0) routes++;
  return { fingerprints, routes };
}

/** Writes the UPDATEs of one speaker to an external peer. */
export class Feed {
  readonly from: Identity;
  private readonly family: Family;
  private readonly writer: UpdateWriter;
  private readonly out: OctetWriter = new OctetWriter();

  constructor(from: Identity, family: Family) {
    this.from = from;
    this.family = family;
    this.writer = bgp4.updateWriter({
      localAs: this.from.as,
      remoteAs: SENTINEL.as,
      localAddress: this.from.ipv4,
      families: [family],
    });
  }

  announce(attributes: Omit<PathAttributes, "nextHop">, prefixes: Uint8Array): void {
    const octets: Uint8Array = encodeAttributes({ ...attributes, nextHop: this.from[this.family] });
    const reason: string | undefined = this.writer.announce(
      this.out,
      this.family,
      octets,
      prefixes,
    );
    if (reason) throw new Error(`the table holds a route that cannot be fed: ${reason}`);
  }

  withdraw(prefixes: Uint8Array): void {
    this.writer.withdraw(this.out, this.family, prefixes);
  }

  finish(): Uint8Array {
    this.writer.endOfRib(this.out, this.family);
    return this.out.take();
  }
}
