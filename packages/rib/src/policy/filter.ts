import { ValueError } from "@polybgp/core";
import type { PrefixKey } from "../store/prefix-key.js";
import { type Change, givenKeys, readChange } from "./changes.js";
import { allHold, type Condition, readConditions, valuesOf } from "./conditions.js";
import type { PolicyContext, Provenance } from "./context.js";
import { Edit } from "./edit.js";
import type { TestKey } from "./match-keys.js";
import { Subject } from "./subject.js";
import type { Policy, Rule } from "./types.js";
import { mentionsPeer } from "./values/items.js";

/** What `explain` names when no rule decided, and the route was therefore rejected. */
export const DEFAULT_RULE = "default";

/** Rules that change routes can combine in very many ways. Past this, all are worked out anew. */
const MAX_WAYS = 4096;

interface CompiledRule {
  readonly name: string | undefined;
  readonly conditions: readonly Condition[];
  readonly change: Change | undefined;
  readonly action: Rule["action"];
}

/** The rules that a route has matched, and what they come to. Routes that match alike share one. */
export class Way {
  readonly earlier: Way | undefined;
  /** The place of the last rule that matched; one past the end if none decided. */
  readonly index: number;
  /** The name of that rule. A policy that is just `accept` or `reject` has none. */
  readonly rule: string | undefined;
  readonly accepted: boolean;
  readonly edit: Edit | undefined;
  /** Why the rule could not be decided, which rejects the route. */
  failure: string | undefined;
  /** By the place of the next rule that matches. */
  readonly next: (Way | undefined)[] = [];

  constructor(earlier?: Way, index = -1, rule?: CompiledRule) {
    this.earlier = earlier;
    this.index = index;
    this.rule = rule?.name;
    this.accepted = rule?.action === "accept";
    const change: Change | undefined = rule?.action === "reject" ? undefined : rule?.change;
    this.edit = change ? Edit.after(earlier?.edit, change) : earlier?.edit;
  }
}

/** A policy as a list. Throws a `ValueError`. */
export function rulesOf(policy: Policy): readonly Rule[] {
  if (typeof policy === "string") return [{ action: policy }];
  if (Array.isArray(policy)) return policy;
  throw new ValueError("a policy must be accept, reject or a list of rules");
}

function compileRule(rule: Rule, name: string | undefined, context: PolicyContext): CompiledRule {
  givenKeys("a rule", rule, ["match", "set", "action", "name"]);
  const { match = {}, set, action } = rule;
  if (action !== undefined && action !== "accept" && action !== "reject") {
    throw new ValueError(`action is ${action}; use accept or reject`);
  }
  const change: Change | undefined = set === undefined ? undefined : readChange(set, context);
  return {
    name: rule.name ?? name,
    conditions: readConditions(match, context),
    change: change?.parts ? change : undefined,
    action,
  };
}

/** A policy that is ready to run: `begin` with an attribute set, then `run` for each prefix. */
export class Filter {
  /** Equal for filters that do the same. */
  readonly key: string;
  readonly acceptsAll: boolean;
  readonly rejectsAll: boolean;
  /** The way of every route, if the first rule decides them all. */
  readonly always: Way | undefined;
  /** It has the condition `rpki` or `aspa`. */
  readonly usesValidation: boolean;
  /** It has the condition `from`. */
  readonly usesNames: boolean;
  private readonly rules: readonly CompiledRule[];
  private readonly subject: Subject = new Subject();
  private start: Way = new Way();
  private wayCount = 0;
  /** The way of every prefix of this set, if no condition on its way reads the prefix. */
  private settled: Way | undefined;

  /** Throws a `ValueError`. */
  static of(policy: Policy, context: PolicyContext): Filter {
    return new Filter(policy, context);
  }

  private constructor(policy: Policy, context: PolicyContext) {
    const rules: readonly Rule[] = rulesOf(policy);
    const nameAt = (index: number): string | undefined =>
      typeof policy === "string" ? undefined : `${context.side}[${index}]`;
    this.rules = [
      ...rules.map(
        (rule: Rule, at: number): CompiledRule => compileRule(rule, nameAt(at), context),
      ),
      compileRule({ action: "reject" }, DEFAULT_RULE, context),
    ];
    const keys: Set<TestKey> = new Set();
    let isPersonal = false;
    for (const [key, items] of rules.flatMap(({ match = {} }: Rule) => [...valuesOf(match)])) {
      keys.add(key);
      isPersonal ||= mentionsPeer(items);
    }
    this.usesValidation = keys.has("rpki") || keys.has("aspa");
    this.usesNames = keys.has("from");
    const [{ conditions, change, action }] = this.rules;
    this.acceptsAll = conditions.length === 0 && !change && action === "accept";
    this.always = conditions.length === 0 && action ? this.branch(this.start, 0) : undefined;
    this.rejectsAll = !rules.some((rule: Rule): boolean => rule.action === "accept");
    this.key = JSON.stringify([
      policy,
      this.rules.map((rule: CompiledRule): string | undefined => rule.change?.key),
      isPersonal && context.peerAs,
      context.localAs,
      keys.has("rpki") && context.outgoingPath?.key,
    ]);
  }

  /** Whether the last way holds for every prefix of the set. */
  get isSettled(): boolean {
    return this.settled !== undefined;
  }

  /** Starts on an attribute set, for prefixes of one family. The octets are read, and not kept. */
  begin(attributes: Uint8Array, source: Provenance, isFlow = false): void {
    this.subject.begin(attributes, source, isFlow);
    this.settled = undefined;
    if (this.wayCount > MAX_WAYS) [this.start, this.wayCount] = [new Way(), 0];
  }

  run(key: PrefixKey): Way {
    if (this.settled !== undefined) return this.settled;
    const { subject } = this;
    subject.key = key;
    subject.sawPrefix = false;
    const way: Way = this.walk();
    if (!subject.sawPrefix) this.settled = way;
    return way;
  }

  private walk(): Way {
    const { subject, rules } = this;
    let way: Way = this.start;
    subject.edit = undefined;
    subject.failure = undefined;
    // The last rule is ours, and always decides.
    for (let index = 0; ; index++) {
      const rule: CompiledRule = rules[index];
      if (allHold(rule.conditions, subject)) {
        way = way.next[index] ?? this.branch(way, index);
        if (rule.action !== undefined) return way;
        subject.edit = way.edit;
      } else if (subject.failure !== undefined) {
        const failed: Way = new Way(way, index, { ...rule, action: "reject" });
        failed.failure = `the rule ${rule.name} rejects routes for which ${subject.failure}`;
        return failed;
      }
    }
  }

  private branch(way: Way, index: number): Way {
    const next: Way = new Way(way, index, this.rules[index]);
    way.next[index] = next;
    this.wayCount++;
    return next;
  }
}
