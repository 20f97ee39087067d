import { ValueError } from "@polybgp/core";
import { AttributeCode, AttributeCursor, ORIGINS } from "@polybgp/core/toolkit";
import type { Match } from "../types.js";
import { COMMUNITY_KINDS, communitiesOfSize, isAmong } from "./community-sets.js";

/** What a rule's conditions can see of a route's attributes. */
export interface Subject {
  readonly octets: Uint8Array;
  readonly pathText: string;
}

/** One condition on attributes. */
export type Test = (subject: Subject) => boolean;

const cursor: AttributeCursor = new AttributeCursor();

function originTest(origin: NonNullable<Match["origin"]>): Test {
  const code: number = ORIGINS.indexOf(origin);
  if (code < 0) throw new ValueError(`origin is ${origin}; use ${ORIGINS.join(", ")}`);
  return ({ octets }: Subject): boolean =>
    cursor.over(octets).seek(AttributeCode.ORIGIN) && octets[cursor.valueStart] === code;
}

function communityTest(texts: readonly string[]): Test {
  const wanted: (Uint8Array[] | undefined)[] = [];
  for (const { code, size } of COMMUNITY_KINDS) wanted[code] = communitiesOfSize(texts, size);
  return ({ octets }: Subject): boolean => {
    for (cursor.over(octets); cursor.next(); ) {
      const list: Uint8Array[] | undefined = wanted[cursor.code];
      if (!list?.length) continue;
      for (let at: number = cursor.valueStart; at < cursor.end; at += list[0].length) {
        if (isAmong(list, octets, at)) return true;
      }
    }
    return false;
  };
}

function pathTest(expression: string): Test {
  let pattern: RegExp;
  try {
    pattern = new RegExp(expression.replaceAll("_", "(?:[ ,{}]+|^|$)"));
  } catch {
    throw new ValueError(`${JSON.stringify(expression)} is not a regular expression`);
  }
  return ({ pathText }: Subject): boolean => pattern.test(pathText);
}

/** The conditions of a rule that concern attributes, cheapest first. Throws a `ValueError`. */
export function attributeTests({ origin, community, asPath }: Match): Test[] {
  const tests: Test[] = [];
  if (origin !== undefined) tests.push(originTest(origin));
  if (community !== undefined) tests.push(communityTest(community));
  if (asPath !== undefined) tests.push(pathTest(asPath));
  return tests;
}
