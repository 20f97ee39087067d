import {
  type Changes,
  checkChange,
  checkCondition,
  type Match,
  type Policy,
  policyWarnings,
  type Rule,
} from "@polybgp/rib";
import type { OptionPath } from "../errors.js";
import { ACTIONS, type PolicySteps } from "./keys/policy.js";
import type { Review } from "./review.js";
import { Sets } from "./sets.js";

const MAX_NESTING = 32;
/** In all policies together, with each name counted as the rules that it stands for. */
const MAX_RULES = 2_000_000;

/** Where a policy is used. */
export interface Use {
  readonly side: "import" | "export";
  readonly peerAs?: number;
}

type Check = (key: never, value: never) => readonly string[];

function isAction(step: unknown): step is NonNullable<Rule["action"]> {
  return ACTIONS.includes(step as "accept");
}

/** Turns policies as they are written into the plain lists of rules that the RIB takes. */
export class Policies {
  /** The values of each `from` condition, with their places. */
  readonly sources: [OptionPath, unknown][] = [];
  private readonly review: Review;
  private readonly sets: Sets;
  /** By the place where they are written, so that the peers of a group share one list. */
  private readonly resolved: Map<string, readonly Rule[]> = new Map();
  private readonly places: Map<Rule, OptionPath> = new Map();
  private readonly judged: Set<string> = new Set();
  /** The named policies being resolved, outermost first. */
  private readonly open: string[] = [];
  private ruleCount = 0;

  constructor(review: Review) {
    this.review = review;
    this.sets = new Sets(review);
    for (const name of Object.keys(review.options.policies ?? {})) {
      this.named(name, ["policies", name]);
    }
  }

  /** The policy that is written at a path. */
  resolve(steps: PolicySteps, path: OptionPath, use: Use): Policy {
    if (isAction(steps)) return steps;
    const rules: readonly Rule[] = this.flatten(steps, path);
    // Of the peer's AS, only whether it fits in a community makes a difference.
    const key = `${path.join()} ${(use.peerAs ?? 0) > 0xffff}`;
    if (this.judged.has(key) || this.review.problems.length > 0) return rules;
    this.judged.add(key);
    const judge = (): ReturnType<typeof policyWarnings> => policyWarnings(rules, use);
    for (const { rule, path: below, message } of this.review.attempt(path, judge) ?? []) {
      this.review.warn([...(this.places.get(rules[rule]) ?? path), ...below], "policy", message);
    }
    return rules;
  }

  /** The changes that are written at a path, outside any rule. */
  changes(changes: Changes, path: OptionPath): Changes {
    return this.values(changes, path, path, checkChange);
  }

  private flatten(steps: PolicySteps, path: OptionPath): readonly Rule[] {
    const known: readonly Rule[] | undefined = this.resolved.get(path.join());
    if (known) return known;
    const rules: Rule[] = [];
    for (const [index, step] of [steps].flat().entries()) {
      const place: OptionPath = Array.isArray(steps) ? [...path, index] : path;
      const more: readonly Rule[] =
        typeof step === "string" && !isAction(step)
          ? this.named(step, place)
          : [
              this.rule(
                isAction(step) ? { action: step } : step,
                place,
                `${path.at(-1)}[${index}]`,
              ),
            ];
      if (!this.hasRoomFor(more.length, place)) break;
      for (const rule of more) rules.push(rule);
    }
    this.resolved.set(path.join(), rules);
    return rules;
  }

  private hasRoomFor(count: number, place: OptionPath): boolean {
    if (this.ruleCount > MAX_RULES) return false;
    this.ruleCount += count;
    if (this.ruleCount <= MAX_RULES) return true;
    const limit = `the limit of ${MAX_RULES} rules`;
    this.review.refuse(place, `with their names expanded, the policies are past ${limit}`);
    return false;
  }

  private named(name: string, path: OptionPath): readonly Rule[] {
    const { review, open } = this;
    const { policies } = review.options;
    const steps: PolicySteps | undefined = review.lookUp(path, "policy", name, policies);
    if (open.includes(name)) {
      review.refuse(path, `the policy ${name} uses itself: ${[...open, name].join(", ")}`);
    } else if (open.length >= MAX_NESTING) {
      review.refuse(path, `policies are nested past the limit of ${MAX_NESTING} levels`);
    } else if (steps !== undefined) {
      open.push(name);
      const rules: readonly Rule[] = this.flatten(steps, ["policies", name]);
      open.pop();
      return rules;
    }
    return [];
  }

  private rule({ name, match, set, action }: Rule, place: OptionPath, unnamed: string): Rule {
    const rule: Rule = {
      name: name ?? unnamed,
      ...(match && { match: this.match(match, [...place, "match"], place) }),
      ...(set && { set: this.values(set, [...place, "set"], place, checkChange) }),
      ...(action && { action }),
    };
    this.places.set(rule, place);
    return rule;
  }

  private match({ not, ...conditions }: Match, path: OptionPath, rule: OptionPath): Match {
    const match: Match = this.values(conditions, path, rule, checkCondition);
    if (match.from) this.sources.push([[...path, "from"], match.from]);
    for (const key of ["rpki", "aspa"] as const) {
      if (match[key] === undefined || this.review.options.rpki) continue;
      const message = `this rule tests ${key}, but no route is validated without the rpki key`;
      this.review.warn([...path, key], "policy", message);
    }
    if (!not) return match;
    const within = (one: Match, ...index: number[]): Match =>
      this.match(one, [...path, "not", ...index], rule);
    if (!Array.isArray(not)) return { ...match, not: within(not as Match) };
    return { ...match, not: not.map((one: Match, index: number): Match => within(one, index)) };
  }

  /** The values with their sets, each judged by the RIB. A fault counts as the rule's. */
  private values<T extends object>(given: T, path: OptionPath, rule: OptionPath, check: Check): T {
    const values: Record<string, unknown> = {};
    for (const [key, value] of Object.entries(given)) {
      values[key] = this.sets.substitute(value, [...path, key]);
      const judge = (): readonly string[] => check(key as never, values[key] as never);
      for (const message of this.review.attempt(rule, judge) ?? []) {
        this.review.warn([...path, key], "policy", message);
      }
    }
    return values as T;
  }
}
