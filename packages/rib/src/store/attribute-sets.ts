import {
  AS_SET,
  AttributeCode,
  AttributeCursor,
  confedEnd,
  uint32At,
  WELL_KNOWN_COMMUNITIES,
} from "@polybgp/core/toolkit";
import { Column } from "./column.js";
import { HASH_SEED, HashIndex, mix } from "./hash-index.js";
import { NONE, type SetId } from "./ids.js";
import type { NextHop, NextHops } from "./next-hops.js";
import { OctetHeap } from "./octet-heap.js";
import { countAs } from "./path-octets.js";
import { Records } from "./records.js";

/** The degree of preference of a route without LOCAL_PREF. */
export const DEFAULT_LOCAL_PREF: number = 100;

/** What is noted about a set when it is interned. */
export const SetFlag = {
  AS_LOOP: 0x04,
  REFLECTION_LOOP: 0x08,
  /** It may not leave our confederation, or our AS if that is in none. */
  NO_EXPORT: 0x10,
  NO_ADVERTISE: 0x20,
  ATOMIC_AGGREGATE: 0x40,
  HAS_ORIGINATOR: 0x80,
  /** It may not even leave our member AS. NO_EXPORT comes with it. */
  NO_EXPORT_SUBCONFED: 0x100,
  /** Our member AS stands in its confederation segments. */
  MEMBER_LOOP: 0x200,
  GRACEFUL_SHUTDOWN: 0x400,
  LLGR_STALE: 0x800,
  NO_LLGR: 0x1000,
  HAS_OTC: 0x2000,
} as const;

/** Who we are, for finding loops. */
export interface Identity {
  /** In a confederation, our member AS. */
  readonly as: number;
  /** The AS that the outside knows us by: our confederation's, or else `as`. */
  readonly publicAs: number;
  /** The ASes of our confederation, ours included. None without one. */
  readonly members: ReadonlySet<number>;
  readonly routerId: number;
  readonly clusterId: number;
}

// The fields of a set, with those of the decision together. SUMMARY holds the ORIGIN, then the
// flags, then the path's length.
const ADDRESS = 0;
const LENGTH = 1;
const HASH = 2;
const REFERENCES = 3;
const SUMMARY = 4;
const LOCAL_PREF = 5;
const NEIGHBOR_AS = 6;
const MED = 7;
const NEXT_HOP = 8;

function hashOf(octets: Uint8Array): number {
  let hash: number = HASH_SEED;
  let at = 0;
  for (; at + 4 <= octets.length; at += 4) hash = mix(hash, uint32At(octets, at));
  for (; at < octets.length; at++) hash = mix(hash, octets[at]);
  return hash;
}

/** Each distinct attribute set once, as canonical octets, with the fields of the decision. */
export class AttributeSets {
  /** How many ids have been freed. While it stays the same, an id names the same set. */
  freed = 0;
  private readonly identity: Identity;
  private readonly nextHops: NextHops;
  private readonly records: Records<SetId> = new Records(9);
  // Only reflected routes have these.
  private readonly originators: Column<SetId> = new Column();
  private readonly clusterListLengths: Column<SetId> = new Column();
  private readonly heap: OctetHeap = new OctetHeap();
  private readonly index: HashIndex<SetId> = new HashIndex();
  private readonly cursor: AttributeCursor = new AttributeCursor();

  constructor(identity: Identity, nextHops: NextHops) {
    this.identity = identity;
    this.nextHops = nextHops;
  }

  get size(): number {
    return this.records.size;
  }

  /** The id of these attributes, with a reference that the caller must release. */
  intern(octets: Uint8Array): SetId {
    const hash: number = hashOf(octets);
    let id: SetId = this.index.first(hash);
    while (id !== NONE && !this.is(id, octets)) id = this.index.next(hash);
    if (id === NONE) id = this.create(octets, hash);
    this.retain(id);
    return id;
  }

  retain(id: SetId): void {
    this.records.add(id, REFERENCES, 1);
  }

  release(id: SetId): void {
    if (this.records.add(id, REFERENCES, -1) > 0) return;
    this.index.remove(this.records.get(id, HASH), id);
    this.heap.free(this.records.get(id, ADDRESS), this.records.get(id, LENGTH));
    this.nextHops.release(this.nextHop(id));
    this.clusterListLengths.set(id, 0);
    this.records.release(id);
    this.freed++;
  }

  /** A view that is valid while the set is referenced. */
  octets(id: SetId): Uint8Array {
    return this.heap.view(this.records.get(id, ADDRESS), this.records.get(id, LENGTH));
  }

  /** Brings the fields of the decision into the processor's cache. The result means nothing. */
  fetch(id: SetId): number {
    return this.records.get(id, SUMMARY) | this.records.get(id, NEXT_HOP);
  }

  has(id: SetId, flag: number): boolean {
    return (this.records.get(id, SUMMARY) & flag) !== 0;
  }

  origin(id: SetId): number {
    return this.records.get(id, SUMMARY) & 3;
  }

  clusterListLength(id: SetId): number {
    return this.clusterListLengths.get(id);
  }

  localPref(id: SetId): number {
    return this.records.get(id, LOCAL_PREF) >>> 0;
  }

  /** An AS_SET counts as one (RFC 4271 §9.1.2.2). */
  pathLength(id: SetId): number {
    return this.records.get(id, SUMMARY) >>> 16;
  }

  /** The first AS of the path; ours if the path is empty or starts with an AS_SET. */
  neighborAs(id: SetId): number {
    return this.records.get(id, NEIGHBOR_AS) >>> 0;
  }

  /** A missing MED is the lowest. */
  med(id: SetId): number {
    return this.records.get(id, MED) >>> 0;
  }

  originatorId(id: SetId): number {
    return this.originators.get(id);
  }

  nextHop(id: SetId): NextHop {
    return this.nextHops.get(this.records.get(id, NEXT_HOP));
  }

  private is(id: SetId, octets: Uint8Array): boolean {
    return (
      this.records.get(id, LENGTH) === octets.length &&
      this.heap.holds(this.records.get(id, ADDRESS), octets)
    );
  }

  private create(octets: Uint8Array, hash: number): SetId {
    const { records, cursor } = this;
    const id: SetId = records.allocate();
    records.set(id, ADDRESS, this.heap.store(octets));
    records.set(id, LENGTH, octets.length);
    records.set(id, HASH, hash);
    records.set(id, LOCAL_PREF, DEFAULT_LOCAL_PREF);
    let summary = 0;
    for (cursor.over(octets); cursor.next(); ) summary |= this.note(id, cursor);
    records.set(id, SUMMARY, summary);
    this.index.add(hash, id);
    return id;
  }

  /** Fills in the fields that one attribute gives, and returns its part of the summary. */
  private note(id: SetId, { code, octets, valueStart, end }: AttributeCursor): number {
    const { records, identity } = this;
    switch (code) {
      case AttributeCode.ORIGIN:
        return octets[valueStart];
      case AttributeCode.AS_PATH:
        return this.notePath(id, octets, valueStart, end);
      case AttributeCode.NEXT_HOP: {
        const size: number = Math.min(end - valueStart, 16);
        records.set(id, NEXT_HOP, this.nextHops.intern(octets, valueStart, size).id);
        return 0;
      }
      case AttributeCode.MULTI_EXIT_DISC:
        records.set(id, MED, uint32At(octets, valueStart));
        return 0;
      case AttributeCode.LOCAL_PREF:
        records.set(id, LOCAL_PREF, uint32At(octets, valueStart));
        return 0;
      case AttributeCode.ATOMIC_AGGREGATE:
        return SetFlag.ATOMIC_AGGREGATE;
      case AttributeCode.COMMUNITIES:
        return communityFlags(octets, valueStart, end);
      case AttributeCode.ORIGINATOR_ID: {
        const originator: number = uint32At(octets, valueStart);
        this.originators.set(id, originator);
        const ours: boolean = originator === identity.routerId;
        return SetFlag.HAS_ORIGINATOR | (ours ? SetFlag.REFLECTION_LOOP : 0);
      }
      case AttributeCode.CLUSTER_LIST: {
        const looped: boolean = includes(octets, valueStart, end, identity.clusterId);
        this.clusterListLengths.set(id, (end - valueStart) / 4);
        return looped ? SetFlag.REFLECTION_LOOP : 0;
      }
      case AttributeCode.OTC:
        return SetFlag.HAS_OTC;
      default:
        return 0;
    }
  }

  /** RFC 5065 §4 and §5.3: a confederation's segments count for loops, and not for the decision. */
  private notePath(id: SetId, octets: Uint8Array, start: number, end: number): number {
    const { as, publicAs } = this.identity;
    const outside: number = confedEnd(octets, start, end);
    let length = 0;
    for (let at: number = outside; at < end; at += 2 + octets[at + 1] * 4) {
      length += octets[at] === AS_SET ? 1 : octets[at + 1];
    }
    const inSequence: boolean = outside < end && octets[outside] !== AS_SET;
    this.records.set(id, NEIGHBOR_AS, inSequence ? uint32At(octets, outside + 2) : publicAs);
    return (
      (length << 16) |
      (countAs(octets, start, outside, as) > 0 ? SetFlag.MEMBER_LOOP : 0) |
      (countAs(octets, outside, end, publicAs) > 0 ? SetFlag.AS_LOOP : 0)
    );
  }
}

function includes(octets: Uint8Array, start: number, end: number, wanted: number): boolean {
  for (let at: number = start; at < end; at += 4) if (uint32At(octets, at) === wanted) return true;
  return false;
}

const COMMUNITY_FLAGS: ReadonlyMap<number, number> = new Map([
  [WELL_KNOWN_COMMUNITIES["no-advertise"], SetFlag.NO_ADVERTISE],
  [WELL_KNOWN_COMMUNITIES["no-export"], SetFlag.NO_EXPORT],
  [WELL_KNOWN_COMMUNITIES["no-export-subconfed"], SetFlag.NO_EXPORT | SetFlag.NO_EXPORT_SUBCONFED],
  [WELL_KNOWN_COMMUNITIES["graceful-shutdown"], SetFlag.GRACEFUL_SHUTDOWN],
  [WELL_KNOWN_COMMUNITIES["llgr-stale"], SetFlag.LLGR_STALE],
  [WELL_KNOWN_COMMUNITIES["no-llgr"], SetFlag.NO_LLGR],
]);

/** The flags that the well-known communities of a COMMUNITIES value give. */
export function communityFlags(octets: Uint8Array, start: number, end: number): number {
  let flags = 0;
  for (let at: number = start; at < end; at += 4) {
    if (octets[at] === 0xff) flags |= COMMUNITY_FLAGS.get(uint32At(octets, at)) ?? 0;
  }
  return flags;
}
