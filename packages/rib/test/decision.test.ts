import { describe, expect, test } from "vitest";
import { AS, bgp3, createRib, SELF } from "./support.js";

const P = "11.0.0.0/8";
const FAR = "10.9.0.9";
const resolver = (address) => (address === FAR ? 10 : 0);

// The winner always has the higher identifier and address, unless those decide.
describe.each([
  ["rfc4271", "local-pref", { as: AS, localPref: 200, asPath: [1, 2] }, { as: 3 }],
  ["rfc4271", "as-path-length", { as: 1, asPath: [1, [2, 3, 4]] }, { as: 5, asPath: [5, 6, 7] }],
  ["rfc4271", "origin", { as: 1, origin: "egp" }, { as: 2, origin: "incomplete" }],
  ["rfc4271", "med", { as: 1 }, { as: 1, med: 1 }],
  ["rfc4271", "external", { as: 1, nextHop: FAR }, { as: AS, asPath: [2] }],
  ["rfc4271", "interior-cost", { as: AS }, { as: AS, nextHop: FAR }],
  ["rfc4271", "identifier", { as: 1, med: 9, identifier: "1.0.0.1" }, { as: 2 }],
  ["rfc4271", "identifier", { as: AS, originatorId: "1.0.0.1" }, { as: AS }],
  [
    "rfc4271",
    "cluster-list-length",
    { as: AS, originatorId: "1.0.0.1", clusterList: ["1.1.1.1"] },
    { as: AS, originatorId: "1.0.0.1", clusterList: ["1.1.1.1", "2.2.2.2"] },
  ],
  ["rfc4271", "peer-address", { as: 1, identifier: "9.0.0.1", address: "9.255.0.1" }, { as: 1 }],
  ["rfc1654", "med", { as: 1, med: 1, asPath: [1, 2, 3] }, { as: 4, med: 2 }],
  ["rfc1654", "interior-cost", { as: AS, asPath: [1] }, { as: 2, nextHop: FAR }],
  ["rfc1654", "external", { as: 1, origin: "incomplete" }, { as: AS }],
])("under %s, %s", (tieBreak, step, winner, loser) => {
  test.each([false, true])("decides, with the winner first: %s", (winnerFirst) => {
    const { rib, attach } = createRib({ tieBreak, resolver });
    const sides = [
      ["loser", { identifier: "9.0.0.1", address: "10.0.0.2", ...loser }],
      ["winner", { identifier: "9.0.0.2", address: "10.0.0.3", ...winner }],
    ];
    for (const [name, { as, identifier, address, ...route }] of winnerFirst
      ? sides.toReversed()
      : sides) {
      attach(name, as, { session: { identifier, address } }).announce(P, route);
    }
    expect(rib.explain(P)).toMatchObject({
      decidedBy: step,
      candidates: [
        { from: "winner", best: true },
        { from: "loser", best: false, lostAt: step },
      ],
    });
  });
});

test("withdrawing a losing route can bring back one that its MED had removed", () => {
  const { attach, best } = createRib();
  const [a, b, c] = [attach("a", 1), attach("b", 2), attach("c", 1)];
  a.announce(P, { med: 20 });
  b.announce(P);
  c.announce(P, { med: 10 });
  expect(best(P).from).toBe("b");
  c.withdraw(P);
  expect(best(P).from).toBe("a");
});

test("a route of our own outranks a learned one", () => {
  const { rib, attach } = createRib();
  attach("a", AS).announce(P, { localPref: 500 });
  rib.originate({ prefix: P });
  expect(rib.explain(P)).toMatchObject({
    decidedBy: "originated",
    candidates: [{ from: "local" }, {}],
  });
});

test("a new tie-break applies to the routes already held", () => {
  const { rib, attach, settle, best } = createRib();
  attach("long", 1).announce(P, { asPath: [1, 2] });
  attach("short", 3).announce(P);
  expect(best(P).from).toBe("short");
  rib.setTieBreak("rfc1654");
  settle();
  expect(best(P).from).toBe("long");
});

test.each([
  ["as-loop", { asPath: [1, AS] }],
  ["as-loop", { asPath: [1, [2, AS]] }],
  ["reflection-loop", { originatorId: SELF }],
  ["reflection-loop", { clusterList: ["1.1.1.1", SELF] }],
  ["next-hop", { nextHop: "10.66.0.1" }],
  ["next-hop", { nextHop: "0.0.0.0" }],
  ["unresolvable", { nextHop: FAR }],
])("a route is kept and ineligible for %s: %j", (ineligible, attributes) => {
  const { attach, settle, routes } = createRib({ resolver: (a) => (a === FAR ? undefined : 0) });
  const a = attach("a", AS, { session: { acceptsNextHop: (address) => address !== "10.66.0.1" } });
  const b = attach("b", 2);
  a.announce(P);
  settle();
  a.announce(P, attributes);
  settle();
  expect(routes()).toMatchObject([{ prefix: P, best: false, ineligible }]);
  expect(b.log).toEqual([`+${P}`, `-${P}`]);
});

test("multicast and link-local prefixes are ignored and reported", () => {
  const { attach, routes, warnings } = createRib();
  const a = attach("a", 1);
  a.announce(["224.0.0.0/4", P]);
  a.announce(["ff02::/16", "fe80::/64"], { nextHop: "2001:db8::1" });
  expect(routes().map(({ prefix }) => prefix)).toEqual([P]);
  expect(warnings.map(({ kind }) => kind)).toEqual(["prefix", "prefix", "prefix"]);
});

test("RFC 1267 §10: a route that turns to run through us, never withdrawn, is a contradiction", () => {
  const { attach, warnings } = createRib();
  const b = attach("b", 2, { protocol: bgp3 });
  b.announce(P);
  b.withdraw(P);
  b.announce(P, { asPath: [2, AS, 3] });
  expect(warnings).toEqual([]);
  b.announce(P);
  b.announce(P, { asPath: [2, AS, 3] });
  expect(warnings).toMatchObject([{ peer: "b", kind: "policy-contradiction" }]);
});

test("each prefix of one UPDATE meets its own rival, with what policy made of its own route", () => {
  const { attach, settle, best } = createRib();
  const prefixes = ["11.0.0.0/8", "12.0.0.0/8", "13.0.0.0/8", "14.0.0.0/8"];
  const rules = [
    { match: { prefix: [prefixes[3]] }, set: { localPref: 200 } },
    { action: "accept" },
  ];
  const [low, middle, high] = [1, 2, 3].map((at) =>
    attach(`p${at}`, 1, {
      session: { identifier: `9.0.0.${at}` },
      ...(at === 2 && { import: rules }),
    }),
  );
  // All three give the same attributes, so only the identifiers differ.
  const same = { asPath: [1], nextHop: "10.9.0.1" };
  high.announce(prefixes[1], same);
  low.announce([prefixes[0], prefixes[2], prefixes[3]], same);
  middle.announce(prefixes, same);
  settle();
  expect(prefixes.map((prefix) => best(prefix).from)).toEqual(["p1", "p2", "p1", "p2"]);
});
