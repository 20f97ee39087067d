import type { PrefixKey } from "../store/prefix-key.js";
import { givenKeys } from "./changes.js";
import type { PolicyContext, Provenance } from "./context.js";
import type { Edit } from "./edit.js";
import { TESTS, type Test, type TestKey } from "./match-keys.js";
import { Subject } from "./subject.js";
import type { Match } from "./types.js";
import { listOf } from "./values/items.js";

/** The keys of `match`. */
export const MATCH_KEYS: readonly (keyof Match)[] = [...(Object.keys(TESTS) as TestKey[]), "not"];

/** A test that, unless it reads the prefix, is made once for an attribute set. */
export class Condition {
  readonly isPerPrefix: boolean;
  readonly parts: number;
  private readonly test: Test;
  // The last answer, and what it was given for.
  private stamp = 0;
  private edit: Edit | undefined;
  private answer = false;
  private failure: string | undefined;

  constructor(test: Test, parts: number, isPerPrefix = false) {
    this.test = test;
    this.parts = parts;
    this.isPerPrefix = isPerPrefix;
  }

  holds(subject: Subject): boolean {
    if (this.isPerPrefix) {
      subject.sawPrefix = true;
      return this.test(subject);
    }
    const edit: Edit | undefined = subject.editOf(this.parts);
    if (this.stamp !== subject.stamp || this.edit !== edit) {
      this.stamp = subject.stamp;
      this.edit = edit;
      this.answer = this.test(subject);
      this.failure = subject.failure;
    }
    if (this.failure !== undefined) subject.failure = this.failure;
    return this.answer;
  }
}

/** Whether all the conditions hold. It stops at one that cannot be decided. */
export function allHold(conditions: readonly Condition[], subject: Subject): boolean {
  for (let at = 0; at < conditions.length; at++) {
    if (!conditions[at].holds(subject) || subject.failure !== undefined) return false;
  }
  return true;
}

function negation(conditions: readonly Condition[]): Condition {
  return new Condition(
    (subject: Subject): boolean => !allHold(conditions, subject),
    conditions.reduce((all: number, { parts }: Condition): number => all | parts, 0),
    conditions.some(({ isPerPrefix }: Condition): boolean => isPerPrefix),
  );
}

/** The conditions of a `match`, with those on the prefix last. Throws a `ValueError`. */
export function readConditions(match: Match, context: PolicyContext): Condition[] {
  const conditions: Condition[] = givenKeys("match", match, MATCH_KEYS).flatMap(
    (key: keyof Match): Condition[] => {
      if (key === "not") {
        return listOf(match.not ?? []).map(
          (inner: Match): Condition => negation(readConditions(inner, context)),
        );
      }
      const { compile, parts, isPerPrefix } = TESTS[key];
      return [new Condition(compile(match[key] as string, context), parts, isPerPrefix)];
    },
  );
  return conditions.sort((a: Condition, b: Condition): number => +a.isPerPrefix - +b.isPerPrefix);
}

/** Every key of a `match` with its value and the keys that lead to it, those under `not` too. */
export function* valuesOf(
  match: Match,
  path: readonly string[] = ["match"],
): Generator<[TestKey, NonNullable<Match[TestKey]>, string[]]> {
  for (const key of Object.keys(TESTS) as TestKey[]) {
    if (match[key] !== undefined) yield [key, match[key], [...path, key]];
  }
  for (const inner of listOf(match.not ?? [])) yield* valuesOf(inner, [...path, "not"]);
}

/** One `match` on its own, as a search of the table uses it. */
export interface Matcher {
  /** Starts on an attribute set, for prefixes of one family. */
  begin(attributes: Uint8Array, source: Provenance): void;
  test(key: PrefixKey): boolean;
}

/** Throws a `ValueError`. */
export function compileMatch(match: Match, context: PolicyContext): Matcher {
  const conditions: Condition[] = readConditions(match, context);
  const subject: Subject = new Subject();
  return {
    begin: subject.begin.bind(subject),
    test(key: PrefixKey): boolean {
      subject.key = key;
      subject.failure = undefined;
      return allHold(conditions, subject);
    },
  };
}
