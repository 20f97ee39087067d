import type { AttributeSets } from "../store/attribute-sets.js";
import { Records } from "../store/records.js";
import type { IneligibleReason } from "../types.js";
import type { Source, Sources } from "./sources.js";

/** What import made of a path: the id of its attribute set, or a rejection, which is negative. */
export type Verdict = number;

/** The rejections. */
export const Rejected = { POLICY: -1, AS_LOOP: -2, REFLECTION_LOOP: -3, NEXT_HOP: -4 } as const;

const REASONS: readonly IneligibleReason[] = ["policy", "as-loop", "reflection-loop", "next-hop"];

const NEXT = 0;
const SOURCE = 1;
const RECEIVED = 2;
const VERDICT = 3;

/**
 * The Adj-RIBs-In: one record for each source's route to each prefix, chained by prefix. The
 * attributes as received are kept beside the verdict, so a new policy needs no help from the peer.
 */
export class Paths {
  private readonly records: Records = new Records(4);
  private readonly sets: AttributeSets;
  private readonly sources: Sources;

  constructor(sets: AttributeSets, sources: Sources) {
    this.sets = sets;
    this.sources = sources;
  }

  get size(): number {
    return this.records.size;
  }

  create(source: Source, received: number, verdict: Verdict): number {
    const path: number = this.records.allocate();
    this.records.set(path, SOURCE, source.id);
    this.records.set(path, RECEIVED, received);
    this.records.set(path, VERDICT, verdict);
    this.sets.retain(received);
    source.received++;
    if (verdict > 0) {
      if (verdict !== received) this.sets.retain(verdict);
      source.accepted++;
    }
    return path;
  }

  release(path: number): void {
    const source: Source = this.source(path);
    const received: number = this.received(path);
    const verdict: Verdict = this.verdict(path);
    this.sets.release(received);
    source.received--;
    if (verdict > 0) {
      if (verdict !== received) this.sets.release(verdict);
      source.accepted--;
    }
    this.records.release(path);
  }

  next(path: number): number {
    return this.records.get(path, NEXT);
  }

  setNext(path: number, next: number): void {
    this.records.set(path, NEXT, next);
  }

  source(path: number): Source {
    return this.sources.get(this.records.get(path, SOURCE));
  }

  received(path: number): number {
    return this.records.get(path, RECEIVED);
  }

  verdict(path: number): Verdict {
    return this.records.get(path, VERDICT);
  }

  /** Why a path is excluded from the decision (RFC 4271 §9.1.2), if it is. */
  ineligibility(path: number): IneligibleReason | undefined {
    const verdict: Verdict = this.verdict(path);
    if (verdict < 0) return REASONS[-verdict - 1];
    const source: Source = this.source(path);
    if (source.down) return "peer-down";
    const resolved: boolean = this.sets.nextHop(verdict).cost !== undefined;
    return resolved || source.kind !== "peer" ? undefined : "unresolvable";
  }
}
