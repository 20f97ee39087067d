import type { AttributeSets } from "../store/attribute-sets.js";
import type { PrefixKey } from "../store/prefix-key.js";
import { NONE } from "../store/records.js";
import type { PolicyContext } from "./context.js";
import type { Edit } from "./edit.js";
import { Filter } from "./filter.js";
import { LOCAL } from "./subject.js";
import type { Policy } from "./types.js";

export { checkPolicy } from "./checks.js";

/** An attribute set on its way through one policy. */
export class Draft {
  readonly set: number;
  interned: number = NONE;
  hasChosenMed = false;
  hasChosenNextHop = false;
  readonly octets: Uint8Array;
  readonly edited: Map<Edit, Draft> = new Map();
  readonly sets: AttributeSets;

  constructor(sets: AttributeSets, set: number, octets?: Uint8Array) {
    this.sets = sets;
    this.set = set;
    this.octets = octets ?? sets.octets(set as never);
  }
}

/** A filter that works on drafts. */
export class CompiledPolicy {
  readonly acceptsAll: boolean;
  readonly rejectsAll: boolean;
  private readonly filter: Filter;

  constructor(policy: Policy, context: Partial<PolicyContext>) {
    this.filter = Filter.of(policy, { side: "import", localAs: 0, ...context });
    this.acceptsAll = this.filter.acceptsAll;
    this.rejectsAll = this.filter.rejectsAll;
  }

  run(start: Draft, prefix: PrefixKey): Draft | undefined {
    this.filter.begin(start.octets, LOCAL);
    const { accepted, edit } = this.filter.run(prefix);
    if (!accepted || !edit) return accepted ? start : undefined;
    const draft: Draft =
      start.edited.get(edit) ??
      new Draft(start.sets, start.set, edit.apply(start.octets, prefix.family).slice());
    draft.hasChosenMed = edit.setsMed;
    draft.hasChosenNextHop = edit.setsNextHop(prefix.family);
    start.edited.set(edit, draft);
    return draft;
  }
}
