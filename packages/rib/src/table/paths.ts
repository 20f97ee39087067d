import type { Family } from "@polybgp/core";
import { Originals } from "../policy/originals.js";
import type { AttributeSets } from "../store/attribute-sets.js";
import { Column } from "../store/column.js";
import type { PathId, SetId } from "../store/ids.js";
import { Records } from "../store/records.js";
import type { IneligibleReason } from "../types.js";
import type { Source, Sources, Tally } from "./sources.js";

/** The rejections. */
export const Rejected = {
  POLICY: -1,
  AS_LOOP: -2,
  REFLECTION_LOOP: -3,
  NEXT_HOP: -4,
  FIRST_AS: -5,
  ROUTE_LEAK: -6,
  DAMPED: -7,
} as const;

/** Why import did not accept a path. */
export type Rejection = (typeof Rejected)[keyof typeof Rejected];

/** What import made of a path: its attribute set, or a rejection, which is negative. */
export type Verdict = SetId | Rejection;

/** The way back from a path's accepted attributes to those received, in `Originals`. It is negative. */
export type OriginalId = number & { readonly originalId: true };

/** The attributes that a path came with. */
export type Received = SetId | OriginalId;

const REASONS: readonly IneligibleReason[] = [
  "policy",
  "as-loop",
  "reflection-loop",
  "next-hop",
  "first-as",
  "route-leak",
  "damped",
];

// The fields of a path. SOURCE holds the source's id, then one bit for IPv6.
const NEXT = 0;
const SOURCE = 1;
const RECEIVED = 2;
const VERDICT = 3;

/** Whether import accepted a path. */
export function isAccepted(verdict: Verdict): verdict is SetId {
  return verdict > 0;
}

function isSet(received: Received): received is SetId {
  return received > 0;
}

/**
 * The Adj-RIBs-In: one record for each source's route to each prefix, chained by prefix. The
 * attributes as received are kept beside the verdict, so a new policy needs no help from the peer.
 */
export class Paths {
  private readonly records: Records<PathId> = new Records(4);
  private readonly identifiers: Column<PathId> = new Column();
  private readonly generations: Column<PathId> = new Column();
  private readonly originals: Originals = new Originals();
  private readonly sets: AttributeSets;
  private readonly sources: Sources;

  constructor(sets: AttributeSets, sources: Sources) {
    this.sets = sets;
    this.sources = sources;
  }

  get size(): number {
    return this.records.size;
  }

  create(source: Source, family: Family, received: Received, verdict: Verdict): PathId {
    const path: PathId = this.records.allocate();
    const tally: Tally = family === "ipv4" ? source.ipv4 : source.ipv6;
    this.records.set(path, SOURCE, (source.id << 1) | (family === "ipv4" ? 0 : 1));
    this.records.set(path, RECEIVED, received);
    this.records.set(path, VERDICT, verdict);
    if (source.generation > 0) this.generations.set(path, source.generation);
    if (isSet(received)) this.sets.retain(received);
    else this.originals.retain(received);
    tally.received++;
    if (isAccepted(verdict)) {
      if (verdict !== received) this.sets.retain(verdict);
      tally.accepted++;
    } else if (verdict === Rejected.DAMPED) {
      tally.damped++;
    }
    return path;
  }

  /** The same route with another verdict. It is as stale as the old one. */
  copy(old: PathId, received: Received, verdict: Verdict): PathId {
    const path: PathId = this.create(this.source(old), this.family(old), received, verdict);
    this.setIdentifier(path, this.identifier(old));
    this.generations.set(path, this.generations.get(old));
    if (this.isStale(path)) this.tally(path).stale++;
    return path;
  }

  release(path: PathId): void {
    const source: Source = this.source(path);
    const tally: Tally = this.tally(path);
    const verdict: Verdict = this.verdict(path);
    this.letGo(this.received(path), verdict);
    tally.received--;
    if (isAccepted(verdict)) tally.accepted--;
    else if (verdict === Rejected.DAMPED) tally.damped--;
    if (source.hasPathIds) this.identifiers.set(path, 0);
    if (source.generation > 0) {
      if (this.isStale(path)) tally.stale--;
      this.generations.set(path, 0);
    }
    this.records.release(path);
  }

  /** How to get back from changed attributes, with a reference that the caller must release. */
  originalOf(received: Uint8Array, changed: Uint8Array): OriginalId {
    return this.originals.intern(received, changed) as OriginalId;
  }

  /** Releases the references that a path with these attributes holds. */
  letGo(received: Received, verdict: Verdict): void {
    if (isSet(received)) this.sets.release(received);
    else this.originals.release(received);
    if (isAccepted(verdict) && verdict !== received) this.sets.release(verdict);
  }

  next(path: PathId): PathId {
    return this.records.get(path, NEXT) as PathId;
  }

  setNext(path: PathId, next: PathId): void {
    this.records.set(path, NEXT, next);
  }

  source(path: PathId): Source {
    return this.sources.get(this.records.get(path, SOURCE) >>> 1);
  }

  /** The Path Identifier that it came with (RFC 7911), or 0. */
  identifier(path: PathId): number {
    return this.identifiers.get(path);
  }

  /** The same for showing: nothing unless its source sends them in this family. */
  pathId(path: PathId): number | undefined {
    return this.tally(path).hasPathIds ? this.identifier(path) : undefined;
  }

  setIdentifier(path: PathId, identifier: number): void {
    this.identifiers.set(path, identifier);
  }

  received(path: PathId): Received {
    return this.records.get(path, RECEIVED) as Received;
  }

  /** The attributes as the peer sent them, valid until the next call. */
  receivedOctets(path: PathId): Uint8Array {
    const received: Received = this.received(path);
    if (isSet(received)) return this.sets.octets(received);
    return this.originals.restore(received, this.sets.octets(this.accepted(path)));
  }

  verdict(path: PathId): Verdict {
    return this.records.get(path, VERDICT) as Verdict;
  }

  /** Puts in a verdict and returns the true one, which must be put back before anything changes. */
  suppose(path: PathId, verdict: Verdict): Verdict {
    const real: Verdict = this.verdict(path);
    this.records.set(path, VERDICT, verdict);
    return real;
  }

  /** The attribute set of a path that import accepted. */
  accepted(path: PathId): SetId {
    return this.records.get(path, VERDICT) as SetId;
  }

  /** Its attributes after policy, or as received if it was rejected. */
  shown(path: PathId): SetId {
    const verdict: Verdict = this.verdict(path);
    return isAccepted(verdict) ? verdict : (this.received(path) as SetId);
  }

  isStale(path: PathId): boolean {
    return this.generations.get(path) < this.source(path).generation;
  }

  isLongLived(path: PathId): boolean {
    return this.generations.get(path) < this.tally(path).longLivedBefore;
  }

  /** The peer's present connection has sent a stale path again. */
  renew(path: PathId): void {
    if (!this.isStale(path)) return;
    this.tally(path).stale--;
    this.generations.set(path, this.source(path).generation);
  }

  /** Whether it only waits to be swept away. */
  isGone(path: PathId): boolean {
    const source: Source = this.source(path);
    if (source.down) return true;
    return source.generation > 0 && this.generations.get(path) < this.tally(path).keptFrom;
  }

  /** Why a path is excluded from the decision (RFC 4271 §9.1.2), if it is. */
  ineligibility(path: PathId): IneligibleReason | undefined {
    const verdict: Verdict = this.verdict(path);
    if (!isAccepted(verdict)) return REASONS[-verdict - 1];
    if (this.isGone(path)) return "peer-down";
    const resolved: boolean = this.sets.nextHop(verdict).cost !== undefined;
    return resolved || this.source(path).kind !== "peer" ? undefined : "unresolvable";
  }

  private family(path: PathId): Family {
    return this.records.get(path, SOURCE) & 1 ? "ipv6" : "ipv4";
  }

  private tally(path: PathId): Tally {
    const source: Source = this.source(path);
    return this.records.get(path, SOURCE) & 1 ? source.ipv6 : source.ipv4;
  }
}
