import { describe, expect, test } from "vitest";
import { bgp2, createRib } from "./support.js";

const [P, Q, P6] = ["11.0.0.0/8", "12.0.0.0/8", "2001:db8::/32"];
const session = { address: "10.0.1.1", families: ["ipv4", "ipv6"] };

function restarting(families = ["ipv4", "ipv6"]) {
  const lab = createRib();
  const connect = (as = 1) => lab.attach("a", as, { session });
  const a = connect();
  const b = lab.attach("b", 2, { protocol: bgp2 });
  a.announce([P, Q]);
  a.announce(P6, { nextHop: "2001:db8::1" });
  lab.settle();
  b.log.length = 0;
  a.link.suspend(families);
  lab.settle();
  const held = () => lab.routes().map(({ prefix, stale }) => `${prefix}${stale ? " stale" : ""}`);
  return { ...lab, a, b, connect, held };
}

describe("a restarting peer's routes", () => {
  test("stay in use, and only those that it does not send again go at End-of-RIB", () => {
    const { a, b, connect, settle, held } = restarting();
    expect(a.link.counts).toMatchObject({ received: 3, stale: 3, advertised: 0 });
    const again = connect();
    again.announce(P);
    settle();
    expect([b.log, again.log]).toEqual([[], []]);
    a.link.detach();
    again.link.dropStale("ipv4");
    settle();
    expect([b.log, held()]).toEqual([[`-${Q}`], [P, `${P6} stale`]]);
    expect(again.link.counts).toMatchObject({ received: 2, stale: 1 });
  });

  test("stay only in the families that it named", () => {
    expect(restarting(["ipv6"]).held()).toEqual([`${P6} stale`]);
  });

  test("leave nothing behind when it does not return", () => {
    const { rib, a, settle } = restarting();
    a.link.dropStale("ipv4");
    a.link.dropStale("ipv6");
    settle();
    expect(rib.size).toEqual({ prefixes: 0, paths: 0, attributeSets: 0 });
  });

  test("are not taken over by another AS", () => {
    const { connect, settle, held } = restarting();
    connect(9);
    settle();
    expect(held()).toEqual([]);
  });

  test("follow a new policy, and are still stale", () => {
    const { a, settle, routes } = restarting();
    a.configure({ import: [{ match: { prefix: [P] }, set: { med: 7 }, action: "accept" }] });
    settle();
    expect(routes({ best: true })).toMatchObject([{ prefix: P, med: 7, stale: true }]);
  });
});

test("RFC 9494: a long-lived route is marked, least preferred, and kept from other peers", () => {
  const { rib, attach, settle, routes } = createRib();
  const a = attach("a", 1, { session });
  const [aware, old] = [attach("aware", 2, { session: { longLived: true } }), attach("old", 3)];
  a.announce([P, Q]);
  a.announce("13.0.0.0/8", { communities: ["no-llgr"] });
  attach("worse", 4).announce(Q, { asPath: [4, 5, 6] });
  a.link.suspend(["ipv4"]);
  a.link.prolongStale("ipv4");
  settle();
  expect(routes({ from: "a" }).map(({ prefix }) => prefix)).toEqual([P, Q]);
  expect(rib.explain(Q)).toMatchObject({ decidedBy: "stale", candidates: [{ from: "worse" }, {}] });
  expect([aware.table.get(P).communities, old.prefixes()]).toEqual([["65535:6"], [Q]]);

  attach("a", 1, { session }).announce(P);
  settle();
  expect([aware.table.get(P).communities, old.prefixes()]).toEqual([undefined, [P, Q]]);
});

test("while the choice is deferred nothing is reported or sent, and then only the outcome", () => {
  const { rib, attach, settle } = createRib();
  const changes = [];
  rib.onBestChange = ({ route }) => changes.push(route.from);
  rib.setDeferred(true);
  const [a, b, c] = [attach("a", 1), attach("b", 2), attach("c", 3)];
  a.announce(P, { asPath: [1, 9] });
  settle();
  b.announce(P);
  settle();
  expect([changes, c.writes]).toEqual([[], []]);
  rib.setDeferred(false);
  settle();
  expect([changes, c.log]).toEqual([["b"], [`+${P}`]]);
});

describe("several paths from one peer", () => {
  test("are listed and saved with their identifiers, of which the lowest breaks a tie", () => {
    const { rib, attach, routes } = createRib();
    const a = attach("a", 1);
    for (const pathId of [9, 4, 7]) a.announce(P, { pathId });
    a.withdraw(P, 7);
    expect(routes().map(({ pathId }) => pathId)).toEqual([4, 9]);
    expect([...rib.paths()].find(Boolean).paths.map(({ pathId }) => pathId)).toEqual([4, 9]);
    expect(rib.explain(P).decidedBy).toBe("path-id");
  });

  test("are bounded for each prefix", () => {
    const { rib, attach, warnings } = createRib();
    const a = attach("a", 1);
    for (let pathId = 1; pathId <= 257; pathId++) a.announce(P, { pathId });
    a.announce(P, { pathId: 1, med: 5 });
    expect([rib.size.paths, warnings.length]).toEqual([256, 1]);
  });
});

test("multipath reports the best of the routes that cost the same, up to its limit", () => {
  const { rib, attach, settle } = createRib();
  const changes = [];
  rib.setMultipath(2);
  rib.onBestChange = ({ route, multipath = [] }) =>
    changes.push([route, ...multipath].map(({ from }) => from).join());
  const [a, b, c, d] = ["a", "b", "c", "d"].map((name, at) => attach(name, at + 1));
  const steps = [
    () => a.announce(P),
    () => d.announce(P, { asPath: [4, 9] }),
    () => c.announce(P),
    () => b.announce(P),
    () => b.link.detach(),
  ];
  for (const step of steps) {
    step();
    settle();
  }
  expect(changes).toEqual(["a", "a,c", "a,b", "a,c"]);
});
