import { expect, test } from "vitest";
import {
  checkChange,
  checkCondition,
  checkPolicy,
  NamedSet,
  policyWarnings,
  RouteFilter,
} from "../src/policy/index.js";

const ROUTE = { prefix: "11.0.0.0/8", origin: "igp", asPath: [1, 65546], nextHop: "10.0.0.2" };
const setOf = (...items) => items.reduce((set, item) => set.add(item), new NamedSet("s"));

function run(rules, route = {}, peerAs = 1) {
  return new RouteFilter(rules, { side: "import", localAs: 65000, peerAs }).run({
    ...ROUTE,
    ...route,
  });
}

test.each([
  [{ originAs: "1.10" }, {}, true],
  [{ originAs: "AS65546" }, {}, true],
  [{ originAs: 65000 }, { asPath: [] }, true],
  [{ originAs: 5 }, { asPath: [1, [5]] }, false],
  [{ asPathContains: 65001 }, { confedPath: [65001] }, false],
  [{ community: "NO_EXPORT" }, { communities: ["65535:65281"] }, true],
  [{ community: "blackhole" }, { communities: ["65535:666"] }, true],
  [{ community: "graceful-shutdown" }, { communities: ["65535:0"] }, true],
  [{ community: "*:*" }, { largeCommunities: ["1:2:3"] }, false],
  [{ community: "rt:*:5" }, { extendedCommunities: ["rt:10.0.0.1:5"] }, true],
  [{ community: "rt:70000:1-9" }, { extendedCommunities: ["rt:70000:5"] }, true],
  [{ community: "ro:*:*" }, { extendedCommunities: ["rt:1:5"] }, false],
  [
    { community: setOf("1:1", "1:2", "2:*", "3:1-4", "*:9", "5:5:*", "6:6") },
    { communities: ["3:4"] },
    true,
  ],
  [
    { community: setOf("1:1", "1:2", "2:*", "3:1-4", "*:9", "5:5:*", "6:6") },
    { communities: ["5:5"] },
    false,
  ],
  [
    { community: setOf("1:1", "1:2", "2:*", "3:1-4", "*:9", "5:5:*", "6:6") },
    { communities: ["6:6"] },
    true,
  ],
  [{ prefix: setOf(setOf("11.0.0.0/8")) }, {}, true],
  [{ prefix: "11.0.0.1" }, { prefix: "11.0.0.1/32" }, true],
  [{ from: "local" }, { from: "aggregate" }, true],
  [{ from: "10.0.0.0/24" }, { from: "a", address: "10.0.0.9" }, true],
  [{ rpki: ["invalid", "not-found"] }, { rpki: "valid" }, false],
  [{ rpki: "not-found", aspa: "unknown" }, {}, true],
  [{ not: [{ origin: "egp" }, { originAs: 65546 }] }, {}, false],
])("%j on %j: %s", (match, route, expected) => {
  expect(run([{ match, action: "accept" }], route).accepted).toBe(expected);
});

test("a result names its rule, and has the changes", () => {
  const rules = [
    { set: { localPref: "+50" } },
    { name: "rest", set: { med: "+10" }, action: "accept" },
  ];
  expect(run(rules)).toEqual({
    accepted: true,
    rule: "rest",
    route: { ...ROUTE, localPref: 150, med: 10 },
  });
  expect(run(rules.slice(0, 1))).toMatchObject({ accepted: false, rule: "default" });
});

test("prepending passes the length of one segment", () => {
  const { route } = run([{ set: { prepend: 255 } }, { set: { prepend: 2 }, action: "accept" }]);
  expect(route.asPath).toEqual([...Array(258).fill(1), 65546]);
});

test("a four-octet $peer-as goes only into the communities that can hold it", () => {
  const both = [{ set: { addCommunities: ["1:$peer-as", "1:1:$peer-as"] }, action: "accept" }];
  expect(run(both, {}, 70000).route).toEqual({ ...ROUTE, largeCommunities: ["1:1:70000"] });
  expect(policyWarnings(both, { side: "import", peerAs: 70000 })).toEqual([]);
  const narrow = [{ match: { community: "0:$peer-as" }, action: "reject" }];
  expect(policyWarnings(narrow, { side: "export", peerAs: 70000 })).toEqual([
    { rule: 0, path: ["match", "community"], message: expect.stringContaining("large community") },
  ]);
});

test("an expression that cannot be decided rejects the route, even under not", () => {
  const asPath = Array.from({ length: 9 }, (_, at) => 64002 + at);
  const match = { not: { asPath: "^(64002)(_?[0-9]+)*_\\1$" } };
  const rules = [{ name: "slow", match, set: { med: 1 } }, { action: "accept" }];
  expect(run(rules, { asPath })).toMatchObject({ accepted: false, rule: "slow" });
});

test.each([
  [{ mach: {} }, "mach is not a key of a rule"],
  [{ match: { "as-path": "_1_" } }, "as-path is not a key of match"],
  [{ match: { not: { prefx: [] } } }, "prefx is not a key"],
  [{ set: { weight: 1 } }, "weight is not a key of set"],
  [{ match: { prefix: "$bogons" } }, "no set named bogons"],
  [{ match: { originAs: "9-5" } }, "lower number must come first"],
  [{ match: { originAs: 2 ** 32 } }, "more than 4294967295"],
  [{ match: { med: "> 5" } }, "ge 5 le 9"],
  [{ match: { rpki: "unknown" } }, "use valid, invalid, not-found"],
  [{ match: { community: "1:5-70000" } }, "at most 65535"],
  [{ match: { prefix: "256.0.0.0/8" } }, "not an IPv4 address"],
  [{ match: { prefix: "2001:db8:1::/32" } }, "did you mean 2001:db8::/32"],
  [{ set: { addCommunities: "1:*" } }, "cannot be put on a route"],
  [{ set: { localPref: -10 } }, "whole number"],
  [{ set: { origin: "ibgp" } }, "use igp, egp, incomplete"],
])("%j is refused", (rule, message) => {
  expect(() => checkPolicy([rule])).toThrow(message);
});

test("an item of the wrong kind is named with its file and line", () => {
  const set = new NamedSet("customer", "as1.txt").add("11.0.0.0/8", 1).add("AS-FOO", 7);
  expect(() => checkCondition("prefix", set)).toThrow("in the set customer (as1.txt:7)");
  expect(() => checkCondition("originAs", set)).toThrow("(as1.txt:1), 11.0.0.0/8 is a prefix");
});

test("one value can be checked before its sets are looked up", () => {
  expect(checkCondition("prefix", ["$bogons", "10.0.0.0/8"])).toEqual([]);
  expect(checkChange("removeCommunities", "$ours")).toEqual([]);
  expect(checkChange("prepend", 200)).toEqual([expect.stringContaining("200 copies")]);
});

test("sets compare by their items", () => {
  const texts = [
    ["1", "23"],
    ["12", "3"],
    ["1", "23"],
  ].map((all) => JSON.stringify(setOf(...all)));
  expect([texts[0] === texts[1], texts[0] === texts[2]]).toEqual([false, true]);
});

const reject = (match) => ({ match, action: "reject" });

test.each([
  [[{ action: "accept" }, reject({ med: 1 })], [1]],
  [[reject({ prefix: "10.0.0.0/8 le 32" }), reject({ prefix: "10.1.0.0/16", med: 1 })], [1]],
  [[reject({ prefix: "10.0.0.0/8" }), reject({ prefix: "10.1.0.0/16" })], []],
  [[reject({ community: ["1:1", "1:2"] }), { set: { med: 1 } }, reject({ community: "1:2" })], [2]],
  [
    [
      reject({ community: "1:1" }),
      { set: { addCommunities: "1:1" } },
      reject({ community: "1:1" }),
    ],
    [],
  ],
  [[reject({ med: 1, origin: "igp" }), reject({ med: 1 })], []],
])("in %j the rules %j can never be reached", (rules, hidden) => {
  const warnings = policyWarnings(rules, { side: "import" });
  expect(warnings.map(({ rule }) => rule)).toEqual(hidden);
  for (const { message } of warnings) expect(message).toMatch("never be reached, since import[0]");
});
