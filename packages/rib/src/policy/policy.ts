import { type Family, ValueError } from "@polybgp/core";
import { familyOf } from "@polybgp/core/toolkit";
import type { AttributeSets } from "../store/attribute-sets.js";
import type { PrefixKey } from "../store/prefix-key.js";
import { NONE } from "../store/records.js";
import type { Policy, Rule } from "../types.js";
import { compileChanges, nextHopsOf, type PolicyContext } from "./changes.js";
import { attributeTests, type Subject, type Test } from "./conditions.js";
import { pathTextOf } from "./path-text.js";
import { PrefixRanges } from "./prefix-ranges.js";

/** The most rules with prefix ranges whose results fit one small integer. */
const MAX_SIGNATURE: number = 30;

class CompiledRule {
  readonly index: number;
  readonly rule: Rule;
  readonly action: Rule["action"];
  readonly ranges: PrefixRanges | undefined;
  readonly tests: readonly Test[];
  readonly change: ((octets: Uint8Array) => Uint8Array) | undefined;
  /** The families for which it sets the next hop. */
  readonly nextHopFamilies: readonly Family[];

  constructor(rule: Rule, index: number, context: PolicyContext) {
    const { match = {}, set, action } = rule;
    if (action !== undefined && action !== "accept" && action !== "reject") {
      throw new ValueError(`action is ${action}; use accept or reject`);
    }
    this.index = index;
    this.rule = rule;
    this.action = action;
    this.ranges = match.prefix && new PrefixRanges(match.prefix);
    this.tests = attributeTests(match);
    this.change = set && compileChanges(set, context);
    this.nextHopFamilies = nextHopsOf(set ?? {}, context).map(familyOf);
  }
}

/** What a policy makes of one attribute set, for the prefixes that lie in the same ranges. */
interface Way {
  readonly signature: number;
  readonly result: Draft | undefined;
  readonly earlier: Way | undefined;
}

/**
 * An attribute set on its way through one policy. It remembers what each rule made of it, so that
 * only the conditions on prefixes run for every prefix.
 */
export class Draft implements Subject {
  /** The interned set that it started as. */
  readonly set: number;
  /** The set that it has become, once import has interned it. */
  interned: number = NONE;
  /** Whether a rule chose the MED or the next hop, which export then leaves alone. */
  hasChosenMed = false;
  hasChosenNextHop = false;
  /** The ways that prefixes with these attributes have taken through the policy, the last first. */
  ways: Way | undefined;
  private readonly sets: AttributeSets;
  private knownOctets: Uint8Array | undefined;
  private knownPathText: string | undefined;
  /** By rule: the draft that follows it, or null if its conditions fail. */
  private outcomes: (Draft | null | undefined)[] | undefined;

  constructor(sets: AttributeSets, set: number, octets?: Uint8Array) {
    this.sets = sets;
    this.set = set;
    this.knownOctets = octets;
  }

  get octets(): Uint8Array {
    this.knownOctets ??= this.sets.octets(this.set);
    return this.knownOctets;
  }

  get pathText(): string {
    this.knownPathText ??= pathTextOf(this.octets);
    return this.knownPathText;
  }

  after(rule: CompiledRule, ruleCount: number): Draft | null {
    if (rule.tests.length === 0 && !rule.change) return this;
    this.outcomes ??= new Array(ruleCount);
    let outcome: Draft | null | undefined = this.outcomes[rule.index];
    if (outcome === undefined) {
      outcome = this.apply(rule);
      this.outcomes[rule.index] = outcome;
    }
    return outcome;
  }

  private apply({ tests, change, rule, nextHopFamilies }: CompiledRule): Draft | null {
    for (const test of tests) if (!test(this)) return null;
    if (!change) return this;
    const changed: Draft = new Draft(this.sets, this.set, change(this.octets));
    changed.hasChosenMed = this.hasChosenMed || rule.set?.med !== undefined;
    changed.hasChosenNextHop =
      this.hasChosenNextHop || nextHopFamilies.includes(this.sets.nextHop(this.set).family);
    if (!rule.set?.prepend) changed.knownPathText = this.knownPathText;
    return changed;
  }
}

/** A policy that is ready to run. */
export class CompiledPolicy {
  readonly acceptsAll: boolean;
  readonly rejectsAll: boolean;
  private readonly ranges: readonly PrefixRanges[];
  private readonly rules: readonly CompiledRule[];

  /** Throws a `ValueError`. */
  constructor(policy: Policy, context: PolicyContext) {
    const rules: readonly Rule[] = typeof policy === "string" ? [{ action: policy }] : policy;
    this.rules = rules.map(
      (rule: Rule, index: number): CompiledRule => new CompiledRule(rule, index, context),
    );
    this.ranges = this.rules.flatMap(({ ranges }: CompiledRule): PrefixRanges[] =>
      ranges ? [ranges] : [],
    );
    this.acceptsAll = policy === "accept";
    this.rejectsAll = !rules.some(({ action }: Rule): boolean => action === "accept");
  }

  /** The attributes with which a route is accepted. Throws a `ValueError` if they outgrow BGP. */
  run(start: Draft, prefix: PrefixKey): Draft | undefined {
    if (this.acceptsAll) return start;
    if (this.ranges.length > MAX_SIGNATURE) return this.walk(start, prefix);
    // Prefixes that lie in the same ranges take the same way through the rules.
    let signature = 0;
    for (const ranges of this.ranges) signature = signature * 2 + Number(ranges.includes(prefix));
    for (let way: Way | undefined = start.ways; way; way = way.earlier) {
      if (way.signature === signature) return way.result;
    }
    start.ways = { signature, result: this.walk(start, prefix), earlier: start.ways };
    return start.ways.result;
  }

  private walk(start: Draft, prefix: PrefixKey): Draft | undefined {
    let draft: Draft = start;
    for (const rule of this.rules) {
      if (rule.ranges && !rule.ranges.includes(prefix)) continue;
      const next: Draft | null = draft.after(rule, this.rules.length);
      if (!next) continue;
      if (rule.action) return rule.action === "accept" ? next : undefined;
      draft = next;
    }
    return undefined;
  }
}

/** Throws a `ValueError` that names the first thing wrong with a policy. */
export function checkPolicy(policy: Policy): void {
  new CompiledPolicy(policy, { self: [] });
}
