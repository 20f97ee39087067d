import { describe, expect, test } from "vitest";
import { AS, bgp1, bgp2, createRib, SELF } from "./support.js";

const P = "11.0.0.0/8";
const P6 = "2001:db8::/32";

describe("a route of our own", () => {
  test("may have our AS in its path, as prepending", () => {
    const { rib, attach, settle } = createRib();
    const b = attach("b", 2);
    rib.originate({ prefix: P, asPath: [AS, AS] });
    settle();
    expect(b.table.get(P).asPath).toEqual([AS, AS, AS]);
  });

  test.each([
    [P, "224.0.0.5"],
    [P6, "ff02::1"],
  ])("to %s may not have the next hop %s", (prefix, nextHop) => {
    expect(() => createRib().rib.originate({ prefix, nextHop })).toThrow("not a unicast address");
  });
});

describe("a next hop", () => {
  test.each([
    [P, "239.1.1.1", "next-hop"],
    [P6, "ff02::1", "next-hop"],
    [P, "ff02::1", "next-hop"],
    [P6, "10.0.0.2", "next-hop"],
    [P, "2001:db8::1", undefined],
  ])("for %s of %s comes to %s", (prefix, nextHop, reason) => {
    const { attach, routes } = createRib();
    attach("a", 1).announce(prefix, { nextHop });
    expect(routes().map(({ ineligible }) => ineligible)).toEqual([reason]);
  });

  test.each(["10.66.0.1", "0.0.0.0"])("of %s can be repaired by a rule, later too", (nextHop) => {
    const { attach, settle, routes, warnings } = createRib();
    const session = { acceptsNextHop: (address) => address.startsWith("10.0.0.") };
    const a = attach("a", 1, { session });
    a.announce(P, { nextHop });
    expect(routes()).toMatchObject([{ ineligible: "next-hop" }]);
    a.configure({ import: [{ set: { nextHop: "self" }, action: "accept" }] });
    settle();
    expect(routes()).toMatchObject([{ best: true, nextHop: a.address }]);
    expect(warnings).toHaveLength(1);
    a.configure({ import: "accept" });
    settle();
    expect(routes()).toMatchObject([{ ineligible: "next-hop", nextHop }]);
  });

  test("that a rule chose need not be on the peer's link", () => {
    const { attach, best } = createRib();
    const rules = [{ set: { nextHop: "10.66.0.1" }, action: "accept" }];
    const session = { acceptsNextHop: () => false };
    attach("a", 1, { import: rules, session }).announce(P, { nextHop: "10.66.0.1" });
    expect(best(P).nextHop).toBe("10.66.0.1");
  });
});

test("when our addresses change, routes are sent and judged again", () => {
  const { rib, attach, settle, best } = createRib();
  const a = attach("a", 1, { session: { acceptsNextHop: () => false } });
  rib.originate({ prefix: "12.0.0.0/8" });
  a.announce(P);
  settle();
  expect([a.table.get("12.0.0.0/8").nextHop, best(P)]).toEqual([SELF, undefined]);
  a.link.update({ localAddresses: { ipv4: "10.0.0.99" }, acceptsNextHop: () => true });
  settle();
  expect([a.table.get("12.0.0.0/8").nextHop, best(P).from]).toEqual(["10.0.0.99", "a"]);
});

test("a renamed peer keeps its routes, and rules see the new name", () => {
  const { rib, attach, settle, best } = createRib();
  const a = attach("a", 1);
  const b = attach("b", 2, { export: [{ match: { from: "new" }, action: "accept" }] });
  a.announce(P);
  settle();
  expect(() => a.link.update({ name: "b" })).toThrow("attached already");
  a.link.update({ name: "new" });
  settle();
  expect([best(P).from, b.prefixes()]).toEqual(["new", [P]]);
  expect(rib.explain(P).deliveries.map(({ peer }) => peer)).toEqual(["b", "new"]);
});

test.each([
  [{ allowasIn: 1 }, [1, AS, 3], undefined],
  [{ allowasIn: 1 }, [1, AS, [AS, 3]], "as-loop"],
  [{ session: { localAs: 64999 } }, [1, 64999], "as-loop"],
  [{ session: { localAs: 64999 } }, [1, AS], "as-loop"],
  [{ session: { localAs: 64999 }, allowasIn: 1 }, [1, 64999], undefined],
  [{}, [2, 1], undefined],
  [{ enforceFirstAs: true }, [1, 2], undefined],
  [{ enforceFirstAs: true }, [2, 1], "first-as"],
  [{ enforceFirstAs: true }, [[1]], "first-as"],
  [{ enforceFirstAs: true }, [], "first-as"],
  [{ enforceFirstAs: true, import: [{ set: { prepend: 1 }, action: "accept" }] }, [2], "first-as"],
])("with %j, the path %j from AS 1 comes to %s", (settings, asPath, reason) => {
  const { attach, routes } = createRib();
  attach("a", 1, settings).announce(P, { asPath });
  expect(routes().map(({ ineligible }) => ineligible)).toEqual([reason]);
});

test("allowas-in applies to the routes already held", () => {
  const { attach, settle, best } = createRib();
  const a = attach("a", 1);
  a.announce(P, { asPath: [1, AS] });
  a.configure({ allowasIn: 1 });
  settle();
  expect(best(P).from).toBe("a");
});

describe("RFC 9234 §5, from AS 1", () => {
  test.each([
    ["provider", undefined, { otc: undefined }],
    ["provider", 1, { otc: 1, ineligible: "route-leak" }],
    ["rs", 7, { otc: 7, ineligible: "route-leak" }],
    ["peer", 7, { otc: 7, ineligible: "route-leak" }],
    ["peer", 1, { otc: 1 }],
    ["peer", undefined, { otc: 1 }],
    ["customer", undefined, { otc: 1 }],
    ["customer", 7, { otc: 7 }],
    ["rs-client", undefined, { otc: 1 }],
    [undefined, 7, { otc: 7 }],
  ])("as its %s, a route with OTC %s comes to %j", (role, otc, expected) => {
    const { attach, routes } = createRib();
    attach("a", 1, { session: { role } }).announce(P, { otc });
    const [route] = routes();
    expect({ otc: route.otc, ineligible: route.ineligible }).toEqual(expected);
  });

  test.each([bgp1, bgp2])("a $name provider's route goes to customers alone", (protocol) => {
    const { attach, settle } = createRib();
    const old = attach("old", 1, { protocol, session: { role: "customer" } });
    const roles = ["provider", "peer", "customer"];
    const others = roles.map((role, at) => attach(role, 2 + at, { session: { role } }));
    old.announce(P);
    settle();
    expect(others.map((peer) => peer.prefixes())).toEqual([[P], [], []]);
  });
});

describe("in a confederation", () => {
  const confederation = { id: 100, members: [AS, 65001, 65002] };

  test.each([
    [{ confedPath: [65001, AS], asPath: [7] }, "as-loop"],
    [{ confedPath: [65001], asPath: [7, 100] }, "as-loop"],
    [{ confedPath: [65001], asPath: [7, AS] }, undefined],
  ])("RFC 5065 §4 makes %j %s", (attributes, reason) => {
    const { attach, routes } = createRib({ confederation });
    attach("member", 65001).announce(P, attributes);
    expect(routes().map(({ ineligible }) => ineligible)).toEqual([reason]);
  });

  test.each([
    [
      "as-path-length",
      [65001, { confedPath: [65001, 65002], asPath: [7] }],
      [8, { asPath: [8, 7] }],
    ],
    ["external", [8, {}], [65001, { confedPath: [65001], asPath: [7] }]],
    [
      "med",
      [65002, { confedPath: [65002], asPath: [7], med: 1 }],
      [65001, { confedPath: [65001], asPath: [7], med: 2 }],
    ],
  ])("RFC 5065 §5.3 decides by %s", (step, winner, loser) => {
    const { rib, attach } = createRib({ confederation });
    attach("loser", loser[0]).announce(P, loser[1]);
    attach("winner", winner[0]).announce(P, winner[1]);
    expect(rib.explain(P)).toMatchObject({ decidedBy: step, candidates: [{ from: "winner" }, {}] });
  });
});

describe("RFC 8326", () => {
  const preferring = [{ set: { localPref: 200 }, action: "accept" }];

  test("GRACEFUL_SHUTDOWN outranks the policy's preference", () => {
    const { rib, attach } = createRib();
    attach("a", 1, { import: preferring }).announce(P, { communities: ["graceful-shutdown"] });
    attach("b", 2).announce(P, { asPath: [2, 3, 4] });
    expect(rib.explain(P).candidates).toMatchObject([
      { from: "b" },
      { from: "a", localPref: 0, communities: ["65535:0"] },
    ]);
  });

  test("a drained peer's routes are the last resort, until it is undrained", () => {
    const { attach, settle, routes } = createRib();
    const a = attach("a", 1, { protocol: bgp2, import: preferring });
    a.announce(P, { communities: ["1:1"] });
    attach("b", 2).announce(P);
    const before = routes();
    a.configure({ drain: true });
    settle();
    expect(routes()).toMatchObject([
      { from: "b" },
      { from: "a", localPref: 0, communities: ["1:1", "65535:0"] },
    ]);
    a.configure({ drain: false });
    settle();
    expect(routes()).toEqual(before);
  });
});

test("the deciding rule is named among the rejected routes, and in explain", () => {
  const { rib, attach, routes } = createRib();
  const rules = [
    { name: "long", match: { prefix: ["0.0.0.0/0 ge 25"] }, action: "reject" },
    { name: "known", match: { prefix: [P] }, set: { med: 5 }, action: "accept" },
  ];
  attach("a", 1, { import: rules }).announce([P, "12.0.0.0/25", "13.0.0.0/8"]);
  expect(routes({ rejected: true }).map(({ rule }) => rule)).toEqual(["long", "default"]);
  expect(rib.explain(P).candidates).toMatchObject([{ rule: "known", med: 5 }]);
});

test("a changed route is stored once, and counts go by family", () => {
  const { rib, attach } = createRib();
  const rules = [{ match: { family: "ipv4" }, set: { addCommunities: ["1:1"] }, action: "accept" }];
  const a = attach("a", 1, { import: rules });
  a.announce([P, "12.0.0.0/8"]);
  expect(rib.size.attributeSets).toBe(1);
  a.announce(P6, { nextHop: "2001:db8::1" });
  expect([a.link.countsOf("ipv4"), a.link.countsOf("ipv6")]).toEqual([
    { received: 2, accepted: 2, stale: 0 },
    { received: 1, accepted: 0, stale: 0 },
  ]);
});
