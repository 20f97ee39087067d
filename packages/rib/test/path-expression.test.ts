import { encodeAttributes, formatAsPath } from "@polybgp/core";
import { AttributeCode, AttributeCursor } from "@polybgp/core/toolkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { PathExpression } from "../src/policy/expression/path-expression.js";
import { checkCondition } from "../src/policy/index.js";

function matches(source, asPath, confedPath = undefined) {
  const octets = encodeAttributes({ origin: "igp", nextHop: "10.0.0.2", asPath, confedPath });
  const cursor = new AttributeCursor().over(octets);
  cursor.seek(AttributeCode.AS_PATH);
  return PathExpression.of(source).matches(octets, cursor.valueStart, cursor.end);
}

const atoms = ["1", "2", "12", " ", "_", ".", "[0-9]", "[^ ]", "\\d", "\\s", "\\{", ","];
const repeats = ["", "", "", "*", "+", "?", "*?", "+?", "{2}", "{0,2}", "{1,}"];

function expressions(extended) {
  const openings = ["(", "(?:", ...(extended ? ["(?=", "(?!"] : [])];
  return fc.letrec((tie) => ({
    term: fc.oneof(
      { maxDepth: 3, depthSize: "small" },
      fc
        .tuple(
          fc.constantFrom(...atoms, ...(extended ? ["(?:\\1)"] : [])),
          fc.constantFrom(...repeats),
        )
        .map((parts) => parts.join("")),
      fc.constantFrom("^", "$", "\\b", "\\B"),
      fc
        .tuple(fc.constantFrom(...openings), tie("choice"), fc.constantFrom(...repeats))
        .map(([opening, inner, repeat]) => `${opening}${inner})${repeat}`),
      fc
        .tuple(fc.constantFrom(...(extended ? ["(?<=", "(?<!"] : ["("])), tie("choice"))
        .map(([opening, inner]) => `${opening}${inner})`),
    ),
    sequence: fc.array(tie("term"), { maxLength: 3 }).map((terms) => terms.join("")),
    choice: fc.array(tie("sequence"), { minLength: 1, maxLength: 2 }).map((all) => all.join("|")),
  })).sequence;
}

const as = fc.constantFrom(1, 2, 12, 21, 0);
const path = fc.array(fc.oneof(as, as, as, fc.array(as, { minLength: 1, maxLength: 2 })), {
  maxLength: 3,
});

test.each([
  ["regular", false],
  ["with back-references and look-around", true],
])("expressions, %s, match as JavaScript's own engine does", (_, extended) => {
  let decided = 0;
  const parts = fc.tuple(expressions(extended), expressions(extended));
  const property = fc.property(parts, fc.array(path, { minLength: 4 }), ([first, rest], paths) => {
    const source = `(${first})${rest}`;
    const native = new RegExp(source.replaceAll("_", "(?:[ ,{}]+|^|$)"));
    for (const each of paths) {
      const result = matches(source, each);
      if (extended && result === undefined) continue;
      expect(result, `${source} on ${formatAsPath(each)}`).toBe(native.test(formatAsPath(each)));
      decided++;
    }
  });
  fc.assert(property, { numRuns: 400 });
  expect(decided).toBeGreaterThan(1500);
});

const long = (count) => Array.from({ length: count }, (_, at) => 64002 + at * 7919);

test.each([
  ["^64002(_?[0-9]+)*_8481$", long(9), false],
  ["^64002(_?[0-9]+)*_8481$", [...long(9), 8481], true],
  ["^64002(_?[0-9]+)*_8481$", long(10_000), false],
  ["(.+_){50}", long(31), false],
  ["(.+_){50}", long(50), true],
  ["^[[:digit:]]+$", [701], true],
  ["^[[:digit:]]+$", [701, 1], false],
  ["^1[^[:alnum:]]2$", [1, 2], true],
  ["[[:<:]]70[[:>:]]", [701], false],
  ["^1[_]2$", [1, 2], true],
  ["^$", [], true],
  ["_([0-9]+)_\\1_\\1_", [1, 70, 70, 70, 2], true],
  ["_([0-9]+)_\\1_\\1_", long(255), false],
  ["^(?!.*_701_)", [1, 701], false],
  ["(?<=^1 )2_", [1, 2], true],
])("%s decides case %#", (source, asPath, expected) => {
  expect(matches(source, asPath)).toBe(expected);
});

test("a confederation's part is seen as it is printed", () => {
  expect(matches("^\\(65001 65002\\) 701$", [701], [65001, 65002])).toBe(true);
  expect(matches("_65001_", [], [65001])).toBe(true);
});

test("an automaton that runs out of states starts afresh, and stays right", () => {
  const source = "1.{16}$";
  for (let seed = 1; seed < 600; seed++) {
    const binary = (at) => Number((((seed * 31 + at) * 2654435761) % 1021).toString(2)) % 2 ** 32;
    const asPath = Array.from({ length: 12 }, (_, at) => binary(seed * at));
    expect(matches(source, asPath)).toBe(/1.{16}$/.test(formatAsPath(asPath)));
  }
});

test("trial and error stops at its bound, and so does building states", () => {
  expect(matches("^(64002)(_?[0-9]+)*_\\1$", long(9))).toBeUndefined();
  expect(matches("1.{900}x", long(10_000))).toBeUndefined();
  expect(() => matches("((.{100}){100}){100}", [])).toThrow("use as-path-length");
});

test.each([
  ["_[64512-65535]_", "as-path-contains"],
  ["_[701,702]$", "origin-as"],
  ["[= * 701 =]", "BIRD"],
  ["_1.10$", /asplain.*65546.*origin-as/],
  ["_1\\.10$", "asplain"],
  ["_AS701_", 'no path contains "A"'],
  ["!_701_", "under not"],
  ["^[:digit:]+$", "[[:digit:]]"],
  ["701", "write _701_"],
])("%s cannot mean what it seems to", (source, hint) => {
  expect(checkCondition("asPath", source)).toEqual([expect.stringMatching(/./)]);
  expect(checkCondition("asPath", source)[0]).toMatch(hint);
});

test.each(["_701$", "^[0-24-68-9]+$", "_6451[2-9]_", "^[0-9]{1,5}_.*", "^$peer-as_", "_645.._"])(
  "%s causes no warning",
  (source) => expect(checkCondition("asPath", source)).toEqual([]),
);

test.each([
  ["_[64519-64600]_", "as-path-contains"],
  ["[[:number:]]", "not a POSIX class"],
  ["(", "unterminated group"],
])("%s is an error", (source, message) => {
  expect(() => checkCondition("asPath", source)).toThrow(message);
});
