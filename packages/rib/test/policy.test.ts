import { expect, test } from "vitest";
import { checkPolicy } from "../src/index.js";
import { AS, createRib, SELF } from "./support.js";

const P = "11.0.0.0/8";

function imported(rules, prefix, attributes) {
  const { attach, best } = createRib();
  attach("a", 1, { import: rules }).announce(prefix, attributes);
  return best(prefix);
}

function exported(rules, attributes, as = 2) {
  const { attach, settle } = createRib();
  attach("a", 1).announce(P, attributes);
  const b = attach("b", as, { export: rules });
  settle();
  return b.table.get(P);
}

test.each([
  ["10.0.0.0/8", "10.0.0.0/8", true],
  ["10.0.0.0/8", "10.0.0.0/9", false],
  ["10.0.0.0/8 le 24", "10.1.2.0/24", true],
  ["10.0.0.0/8 le 24", "10.1.2.0/25", false],
  ["10.0.0.0/8 le 24", "10.0.0.0/7", false],
  ["10.0.0.0/8 le 24", "11.0.0.0/8", false],
  ["10.0.0.0/8 ge 16", "10.0.0.0/15", false],
  ["10.0.0.0/8 ge 16", "10.0.0.1/32", true],
  ["128.0.0.0/1 ge 24 le 24", "223.1.1.0/24", true],
  ["0.0.0.0/0 le 32", "2001:db8::/32", false],
  ["2001:db8:0:100::/56 le 64", "2001:db8:0:1ff::/64", true],
  ["2001:db8:0:100::/56 le 64", "2001:db8:0:200::/64", false],
])("the range %s on %s: %s", (range, prefix, matches) => {
  const nextHop = prefix.includes(":") ? "2001:db8::1" : "10.0.0.2";
  const rules = [{ match: { prefix: [range] }, action: "accept" }];
  expect(imported(rules, prefix, { nextHop }) !== undefined).toBe(matches);
});

test.each([
  [{ asPath: "_701$" }, { asPath: [1, 701] }, true],
  [{ asPath: "_701$" }, { asPath: [1, 1701] }, false],
  [{ asPath: "_701_" }, { asPath: [1, [5, 701]] }, true],
  [{ asPath: "^1_2$" }, { asPath: [1, 2] }, true],
  [{ asPath: "_4200000000_" }, { asPath: [1, 4200000000, 3] }, true],
  [{ community: ["1:2", "1:3"] }, { communities: ["1:1", "1:3"] }, true],
  [{ community: ["1:2"] }, { communities: ["0:1", "2:0"] }, false],
  [{ community: ["1:2:3"] }, { largeCommunities: ["1:2:3"] }, true],
  [{ community: ["rt:1:2"] }, { extendedCommunities: ["rt:1:2"] }, true],
  [{ origin: "egp" }, { origin: "egp" }, true],
  [{ origin: "egp", asPath: "_9_" }, { origin: "egp" }, false],
])("the match %j on %j: %s", (match, attributes, matches) => {
  expect(imported([{ match, action: "accept" }], P, attributes) !== undefined).toBe(matches);
});

test.each([
  [{ localPref: 200 }, {}, { localPref: 200 }],
  [{ med: 7 }, { med: 1 }, { med: 7 }],
  [{ prepend: 2 }, { asPath: [1, 9] }, { asPath: [1, 1, 1, 9] }],
  [{ nextHop: "10.7.7.7" }, {}, { nextHop: "10.7.7.7" }],
  [{ nextHop: "self" }, { nextHop: "10.7.7.7" }, { nextHop: "10.0.0.2" }],
  [
    { addCommunities: ["1:1", "2:2", "1:2:3"], removeCommunities: ["3:3"] },
    { communities: ["1:1", "3:3", "4:4"] },
    { communities: ["4:4", "1:1", "2:2"], largeCommunities: ["1:2:3"] },
  ],
])("import sets %j", (set, attributes, expected) => {
  expect(imported([{ set, action: "accept" }], P, attributes)).toMatchObject(expected);
});

test("MED and communities can be removed", () => {
  const rules = [{ set: { med: "remove", communities: ["5:5"] }, action: "accept" }];
  const route = imported(rules, P, { med: 4, communities: ["1:1"], largeCommunities: ["1:2:3"] });
  expect([route.med, route.communities, route.largeCommunities]).toEqual([
    undefined,
    ["5:5"],
    undefined,
  ]);
});

test("later rules see the changes of a rule without an action, prefix by prefix", () => {
  const { attach, routes } = createRib();
  const rules = [
    { match: { prefix: ["12.0.0.0/8", "13.0.0.0/8"] }, set: { addCommunities: ["1:1"] } },
    { match: { prefix: ["13.0.0.0/8"] }, action: "reject" },
    { match: { community: ["1:1"] }, set: { localPref: 7 }, action: "accept" },
  ];
  const a = attach("a", 1, { import: rules });
  a.announce([P, "12.0.0.0/8", "13.0.0.0/8"]);
  expect(routes().map((route) => route.ineligible ?? route.localPref)).toEqual([
    "policy",
    7,
    "policy",
  ]);
  expect(a.link.counts).toMatchObject({ received: 3, accepted: 1 });
});

test("export sets what an external peer would otherwise not get", () => {
  const rules = [{ set: { med: 5, prepend: 2, nextHop: "10.7.7.7" }, action: "accept" }];
  expect(exported(rules)).toMatchObject({ med: 5, asPath: [AS, AS, AS, 1], nextHop: "10.7.7.7" });
});

test("a next hop of the other family changes nothing", () => {
  expect(exported([{ set: { nextHop: "2001:db8::7" }, action: "accept" }]).nextHop).toBe(SELF);
});

test("our AS is never prepended for an internal peer, which would see a loop", () => {
  expect(exported([{ set: { prepend: 2 }, action: "accept" }], {}, AS).asPath).toEqual([1]);
});

test("new policies apply to the routes already held, and leave nothing behind", () => {
  const { rib, attach, settle } = createRib();
  const [a, b] = [attach("a", 1, { import: "reject" }), attach("b", 2)];
  a.announce([P, "12.0.0.0/8"]);
  a.configure({ import: [{ set: { addCommunities: ["1:1"] }, action: "accept" }] });
  settle();
  expect(b.table.get(P).communities).toEqual(["1:1"]);
  b.configure({ export: [{ match: { prefix: [P] }, action: "accept" }] });
  settle();
  expect(b.prefixes()).toEqual([P]);
  b.configure({ export: "reject" });
  a.configure({ import: "accept" });
  settle();
  expect(b.prefixes()).toEqual([]);
  expect(rib.size.attributeSets).toBe(1);
});

test.each([
  [{ match: { prefix: ["10.1.2.3/8"] } }, "did you mean 10.0.0.0/8"],
  [{ match: { prefix: ["10.0.0.0/8 le 4"] } }, "must ascend"],
  [{ match: { prefix: ["10.0.0.0/8 upto 9"] } }, "is not a range"],
  [{ match: { asPath: "(" } }, "not a regular expression"],
  [{ match: { community: ["70000:1"] } }, "not a community"],
  [{ set: { nextHop: "peer" } }, "not an IPv4 address"],
  [{ set: { prepend: 256 } }, "prepend is 256"],
  [{ action: "permit" }, "use accept or reject"],
])("%j is refused", (rule, message) => {
  expect(() => checkPolicy([rule])).toThrow(message);
});
