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

/** The attributes of a generated route. */
export interface Attributes extends Omit<PathAttributes, "asPath"> {
  readonly asPath: number[];
  readonly communities: string[];
}

/** The sum of the communities that import adds to the NLRI at an offset; nothing if it rejects. */
export type Judge = (nlri: Uint8Array, at: number) => number | undefined;

/** What a daemon's filters must do. */
export interface Model {
  /** Nothing if these attributes are rejected whatever the prefix. */
  judge(attributes: Attributes): Judge | undefined;
  readonly hides?: (attributes: Attributes, listener: number) => boolean;
  /** As a route server: the feeders are the listeners, and our AS stays out of the path. */
  readonly transparent?: boolean;
}

/** What one listener must come to hold. */
export interface Expectation {
  /** By the prefix's number, the fingerprint of the best path, or 0 for no route. */
  readonly fingerprints: Int32Array;
  /** The prefixes that it must not be sent all the same. */
  readonly hidden: Int32Array;
  readonly routes: number;
}

/** A routing table as prebuilt UPDATEs, with the result that they must have. */
export interface Table {
  readonly family: Family;
  readonly index: PrefixIndex;
  /** All that one feeder sends. */
  feed(feeder: number): Uint8Array;
  expect(feeders: number, version: number, listener: number, model?: Model): Expectation;
}

/** Folds the next AS of a path into its fingerprint. Communities are then added, in any order. */
export function withAs(fingerprint: number, as: number): number {
  return (Math.imul(fingerprint, 0x01000193) + as) | 0;
}

export function communityValue(community: string): number {
  const [high, low] = community.split(":").map(Number);
  return (high << 16) | low;
}

/** The fingerprint of a route once the daemon has passed it to a BGP-4 listener. Never 0. */
export function fingerprintOf(
  { asPath, communities = [] }: PathAttributes,
  transparent = false,
): number {
  let fingerprint: number = asPath.flat().reduce(withAs, transparent ? 0 : DAEMON.as);
  for (const community of communities) fingerprint += communityValue(community);
  return (fingerprint << 1) | 1;
}

export function countRoutes(fingerprints: Int32Array): number {
  let routes = 0;
  for (const fingerprint of fingerprints) if (fingerprint !== 0) routes++;
  return routes;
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
