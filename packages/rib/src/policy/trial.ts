import type { RouteChange } from "@polybgp/core";
import { nlriSize } from "@polybgp/core/toolkit";
import { PrefixKey } from "../store/prefix-key.js";
import { Validation } from "../table/validation.js";
import type { Validator } from "../table/validator.js";
import type { Provenance } from "./context.js";
import { DEFAULT_RULE, Filter, rulesOf, type Way } from "./filter.js";
import { contextOf, type RouteFilterOptions } from "./route-filter.js";
import type { Policy, Rule } from "./types.js";

/** The peer that some routes of a trial came from, or under the name `local`, we ourselves. */
export type TrialSource = Omit<Provenance, "kind">;

/** What one rule did in a trial. */
export interface RuleTally {
  /** Its name. The last is `default`, which rejects what no rule decided. */
  readonly rule: string;
  /** Missing for a rule that only makes changes. */
  readonly action?: Rule["action"];
  /** How many routes matched it. */
  readonly routes: number;
  /** The first few of their prefixes. */
  readonly examples: readonly string[];
}

/** What a policy did in a trial. */
export interface TrialResult {
  readonly routes: number;
  readonly accepted: number;
  readonly rejected: number;
  /** Those of the rejected for which an expression took more work than is allowed. */
  readonly undecided: number;
  readonly rules: readonly RuleTally[];
}

interface Tally extends RuleTally {
  routes: number;
  readonly examples: string[];
}

const MAX_EXAMPLES = 3;

/** Runs a policy over many routes with no table, and counts what each of its rules takes. */
export class PolicyTrial {
  private readonly filter: Filter;
  private readonly validation: Validation;
  private readonly key: PrefixKey = new PrefixKey();
  private readonly tallies: readonly Tally[];
  private routes = 0;
  private accepted = 0;
  private undecided = 0;

  /** Throws a `ValueError`. */
  constructor(policy: Policy, options: RouteFilterOptions) {
    const { side, localAs: as } = options;
    const identity = { as, publicAs: as, members: new Set<number>(), routerId: 0, clusterId: 0 };
    this.validation = new Validation(identity);
    this.filter = Filter.of(policy, { ...contextOf(options), validator: this.validation });
    const rules: Rule[] = [...rulesOf(policy), { name: DEFAULT_RULE, action: "reject" }];
    this.tallies = rules.map(({ name, action }: Rule, at: number): Tally => {
      const rule: string = typeof policy === "string" && at === 0 ? policy : `${side}[${at}]`;
      return { rule: name ?? rule, action, routes: 0, examples: [] };
    });
  }

  /** Whether the policy has the condition `rpki` or `aspa`. */
  get usesValidation(): boolean {
    return this.filter.usesValidation;
  }

  get result(): TrialResult {
    const { routes, accepted, undecided } = this;
    const rules: RuleTally[] = structuredClone([...this.tallies]);
    return { routes, accepted, rejected: routes - accepted, undecided, rules };
  }

  /** Until this is called, `rpki` is `not-found` and `aspa` is `unknown`. */
  validateBy(validator: Validator): void {
    this.validation.validator = validator;
  }

  /** Counts the routes of an announcement. A withdrawal has none. */
  add({ family, prefixes, attributes }: RouteChange, source: TrialSource): void {
    const { filter, key } = this;
    if (!attributes) return;
    filter.begin(attributes, { ...source, kind: source.name === "local" ? "local" : "peer" });
    for (let at = 0; at < prefixes.length; at += nlriSize(key.length)) {
      const last: Way = filter.run(key.read(family, prefixes, at));
      this.routes++;
      if (last.accepted) this.accepted++;
      if (last.failure) this.undecided++;
      for (let way: Way = last; way.earlier; way = way.earlier) this.note(this.tallies[way.index]);
    }
  }

  private note(tally: Tally): void {
    tally.routes++;
    if (tally.examples.length === MAX_EXAMPLES) return;
    const prefix: string = this.key.toString();
    if (!tally.examples.includes(prefix)) tally.examples.push(prefix);
  }
}
