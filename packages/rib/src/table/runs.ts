import { type Family, OctetWriter, type RouteChange } from "@polybgp/core";
import type { AttributeSets } from "../store/attribute-sets.js";
import { NONE, type SetId } from "../store/ids.js";
import type { PrefixKey } from "../store/prefix-key.js";

/** Gathers prefixes that follow each other with one attribute set into one change, for a tap. */
export class Runs {
  private readonly sets: AttributeSets;
  private readonly emit: (change: RouteChange) => void;
  private readonly nlri: OctetWriter = new OctetWriter();
  private pathIds: number[] | undefined;
  private family: Family = "ipv4";
  private set: SetId = NONE;

  constructor(sets: AttributeSets, emit: (change: RouteChange) => void) {
    this.sets = sets;
    this.emit = emit;
  }

  /** `NONE` is a withdrawal. A set must stay referenced until `flush`. */
  add(key: PrefixKey, set: SetId, pathId?: number): void {
    if (set !== this.set || key.family !== this.family) this.flush();
    this.set = set;
    this.family = key.family;
    key.write(this.nlri);
    if (pathId === undefined) return;
    this.pathIds ??= [];
    this.pathIds.push(pathId);
  }

  flush(): void {
    const { family, set, pathIds, nlri } = this;
    if (nlri.length === 0) return;
    const prefixes: Uint8Array = nlri.view();
    const attributes: Uint8Array | undefined = set === NONE ? undefined : this.sets.octets(set);
    nlri.reset();
    this.pathIds = undefined;
    this.emit(
      pathIds ? { family, prefixes, attributes, pathIds } : { family, prefixes, attributes },
    );
  }
}
