import type { AttributeSets } from "../store/attribute-sets.js";
import { mix } from "../store/hash-index.js";
import { NONE, type PrefixId, type SetId } from "../store/ids.js";
import { Records } from "../store/records.js";
import type { Source } from "../table/sources.js";
import { BLOCK_SIZE, blockOf, offsetOf } from "./marks.js";

/** One path that a peer holds from us. What it was sent follows from the set and the source. */
export interface SentPath {
  /** The Path Identifier that we gave it (RFC 7911 §2). */
  readonly identifier: number;
  readonly set: SetId;
  /** See `stampOf`. */
  readonly source: number;
}

const NEXT = 0;
const IDENTIFIER = 1;
const SET = 2;
const SOURCE = 3;

/** Tells a source from a later one that is given the same id. */
export function stampOf({ id, identifier }: Source): number {
  return mix(mix(0, id), identifier);
}

/** The paths that one ADD-PATH peer holds, chained by prefix. Each keeps its set in use. */
export class SentPaths {
  private readonly sets: AttributeSets;
  private readonly records: Records = new Records(4);
  private readonly heads: (Int32Array | undefined)[] = [];

  constructor(sets: AttributeSets) {
    this.sets = sets;
  }

  get size(): number {
    return this.records.size;
  }

  to(prefix: PrefixId): SentPath[] {
    const { records } = this;
    const paths: SentPath[] = [];
    let id: number = this.heads[blockOf(prefix)]?.[offsetOf(prefix)] ?? NONE;
    for (; id !== NONE; id = records.get(id, NEXT)) {
      paths.push({
        identifier: records.get(id, IDENTIFIER),
        set: records.get(id, SET) as SetId,
        source: records.get(id, SOURCE),
      });
    }
    return paths;
  }

  replace(prefix: PrefixId, paths: readonly SentPath[]): void {
    const { records } = this;
    const heads: Int32Array = this.heads[blockOf(prefix)] ?? new Int32Array(BLOCK_SIZE);
    this.heads[blockOf(prefix)] = heads;
    let head: number = NONE;
    for (const { identifier, set, source } of paths) {
      const id: number = records.allocate();
      records.set(id, NEXT, head);
      records.set(id, IDENTIFIER, identifier);
      records.set(id, SET, set);
      records.set(id, SOURCE, source);
      this.sets.retain(set);
      head = id;
    }
    this.release(heads[offsetOf(prefix)]);
    heads[offsetOf(prefix)] = head;
  }

  /** Lets go of the paths of one more block. False once none is left. */
  dropBlock(): boolean {
    if (this.heads.length === 0) return false;
    for (const head of this.heads.pop() ?? []) this.release(head);
    return true;
  }

  private release(head: number): void {
    for (let id: number = head, next: number; id !== NONE; id = next) {
      next = this.records.get(id, NEXT);
      this.sets.release(this.records.get(id, SET) as SetId);
      this.records.release(id);
    }
  }
}
