import { readChange } from "./changes.js";
import { readConditions, valuesOf } from "./conditions.js";
import type { PolicyContext } from "./context.js";
import { expressionWarning } from "./expression/syntax.js";
import { Filter, rulesOf } from "./filter.js";
import { hiddenRules } from "./reachability.js";
import type { Changes, Match, Policy, PolicyWarning, Rule } from "./types.js";
import { overflows } from "./values/communities.js";
import { type AnyItems, isSetName, listOf, readItems } from "./values/items.js";
import { PEER_AS } from "./values/named-set.js";

const NO_PEER: PolicyContext = { side: "import", localAs: 0 };

/** A value without the names of sets, which can be checked only once they are looked up. */
function withoutSetNames(value: unknown): unknown {
  if (Array.isArray(value)) return value.filter((item: unknown): boolean => !isSetName(item));
  return isSetName(value) ? [] : value;
}

/** Throws a `ValueError` that names the first thing wrong with a policy. */
export function checkPolicy(policy: Policy): void {
  Filter.of(policy, NO_PEER);
}

/** Checks the value of one key of `match`, and gives its warnings. Throws a `ValueError`. */
export function checkCondition(key: keyof Match, value: unknown): string[] {
  const match: Match = { [key]: withoutSetNames(value) };
  readConditions(match, NO_PEER);
  const warnings: string[] = [];
  readItems(match.asPath ?? [], (text: string): void => {
    const warning: string | undefined = expressionWarning(text.replaceAll(PEER_AS, "64500"));
    if (warning) warnings.push(warning);
  });
  return warnings;
}

/** Checks the value of one key of `set`, and gives its warnings. Throws a `ValueError`. */
export function checkChange(key: keyof Changes, value: unknown): string[] {
  readChange({ [key]: /communities$/i.test(key) ? withoutSetNames(value) : value }, NO_PEER);
  const isExcessive: boolean = key === "prepend" && Number(value) > 50;
  return isExcessive
    ? [`this adds ${value} copies of an AS, and many networks reject so long a path`]
    : [];
}

function* communitiesOf({ match = {}, set = {} }: Rule): Generator<[AnyItems, string[]]> {
  for (const [key, items, path] of valuesOf(match)) if (key === "community") yield [items, path];
  for (const key of ["communities", "addCommunities", "removeCommunities"] as const) {
    yield [set[key] ?? [], ["set", key]];
  }
}

function ruleWarnings(
  rule: Rule,
  { side, peerAs }: Pick<PolicyContext, "side" | "peerAs">,
): Omit<PolicyWarning, "rule">[] {
  const warnings: Omit<PolicyWarning, "rule">[] = [];
  for (const [, items, path] of valuesOf(rule.match ?? {})) {
    if (listOf(items).length === 0)
      warnings.push({ path, message: "an empty list matches nothing" });
  }
  if (side === "import" && rule.set?.nextHop === "unchanged") {
    const message = "import keeps the next hop anyway, so unchanged is meant for export";
    warnings.push({ path: ["set", "nextHop"], message });
  }
  // A list that has the large form too was written with such peers in mind.
  for (const [items, path] of communitiesOf(rule)) {
    const personal: string[] = [];
    readItems(items, (text: string): unknown => text.includes(PEER_AS) && personal.push(text));
    if (peerAs === undefined || personal.length === 0) continue;
    if (!personal.every((text: string): boolean => overflows(text, peerAs))) continue;
    const message = `AS ${peerAs} does not fit in ${personal[0]}, so that is left out for this peer; use a large community`;
    warnings.push({ path, message });
  }
  return warnings;
}

/**
 * What is doubtful about a policy as a whole, for one peer: rules that no route can reach, and
 * values that can have no effect there. Throws a `ValueError`.
 */
export function policyWarnings(
  policy: Policy,
  peering: { readonly side: "import" | "export"; readonly peerAs?: number },
): PolicyWarning[] {
  const rules: readonly Rule[] = rulesOf(policy);
  const hidden: Map<number, number> = hiddenRules(rules);
  const nameOf = (index: number): string => rules[index].name ?? `${peering.side}[${index}]`;
  return rules.flatMap((each: Rule, rule: number): PolicyWarning[] => {
    const earlier: number | undefined = hidden.get(rule);
    if (earlier === undefined) {
      return ruleWarnings(each, peering).map(
        (warning: Omit<PolicyWarning, "rule">): PolicyWarning => ({ rule, ...warning }),
      );
    }
    const message = `the rule ${nameOf(rule)} can never be reached, since ${nameOf(earlier)} decides every route that it would match`;
    return [{ rule, path: [], message }];
  });
}
