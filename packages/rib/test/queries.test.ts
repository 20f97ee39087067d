import { expect, test } from "vitest";
import { octets } from "../../../test/support/octets.js";
import { AS, bgp3, createRib, networks } from "./support.js";

const prefixesOf = (routes) => routes.map(({ prefix }) => prefix);

test("routes come in the order of their prefixes, IPv4 first", () => {
  const { rib, routes } = createRib();
  const sorted = [
    "0.0.0.0/0",
    "9.0.0.0/8",
    "10.0.0.0/8",
    "10.0.0.0/9",
    "10.2.0.0/16",
    "200.0.0.0/8",
  ];
  sorted.push("::/0", "2001:db8::/32", "2001:db8:1::/48", "2001:db8:8000::/33", "fd00::1/128");
  for (const prefix of sorted.toReversed()) rib.originate({ prefix });
  expect(prefixesOf(routes())).toEqual(sorted);
});

test("an address finds its longest prefix, and a prefix only itself", () => {
  const { attach, routes } = createRib();
  attach("a", 1).announce(["0.0.0.0/0", "10.0.0.0/8"]);
  attach("b", 2).announce("10.1.0.0/16");
  const found = (query) => prefixesOf(routes(query));
  expect(found({ target: "10.1.2.3" })).toEqual(["10.1.0.0/16"]);
  expect(found({ target: "10.1.2.3", from: "a" })).toEqual(["10.0.0.0/8"]);
  expect(found({ target: "11.0.0.1" })).toEqual(["0.0.0.0/0"]);
  expect(found({ target: "10.2.0.0/16" })).toEqual([]);
  expect(found({ target: "::1" })).toEqual([]);
  expect(() => found({ target: "10.1" })).toThrow("not an IPv4 address");
});

test("a listing survives changes, and holds every route that stayed", () => {
  const { rib, attach, settle } = createRib();
  const a = attach("a", 1);
  a.announce(networks(20_000));
  const seen = [];
  for (const route of rib.routes()) {
    if (!route || seen.push(route.prefix) !== 10) continue;
    a.withdraw(networks(10_000, 10_000));
    settle();
    a.announce(networks(10_000, 70_000));
  }
  expect(seen).toEqual(networks(10_000));
});

test("paths gives the eligible routes as octets", () => {
  const { rib, attach } = createRib();
  attach("a", 1).announce(["11.0.0.0/8", "12.0.0.0/8"], { asPath: [1, AS] });
  attach("b", 2).announce("11.0.0.0/8");
  const attributes = octets("40010100", "400206 0201 00000002", "400304 0a000003");
  expect([...rib.paths()].filter(Boolean)).toEqual([
    { family: "ipv4", prefix: octets("08 0b"), paths: [{ from: "b", source: "peer", attributes }] },
  ]);
});

test("explain says what each peer reads and loses, and whether it has been told", () => {
  const { rib, attach, settle } = createRib();
  attach("a", 1).announce("11.0.0.0/8", { asPath: [1, 1, 5], atomicAggregate: true });
  attach("old", 2, { protocol: bgp3 });
  attach("closed", 3, { export: "reject" });
  expect(rib.explain("11.1.1.1").deliveries[1].pending).toBe(true);
  settle();
  expect(rib.explain("11.1.1.1")).toMatchObject({
    prefix: "11.0.0.0/8",
    decidedBy: "only-route",
    deliveries: [
      { peer: "a", outcome: "filtered", reason: "source" },
      {
        peer: "old",
        outcome: "sent",
        pending: false,
        route: { asPath: [AS, 1, 5] },
        lost: ["AS path 65000 1 1 5 becomes 65000 1 5", "ATOMIC_AGGREGATE dropped"],
      },
      { peer: "closed", outcome: "filtered", reason: "policy" },
    ],
  });
  expect(rib.explain("12.0.0.0/8")).toBeUndefined();
});

test("a listener hears of each change of best route", () => {
  const { rib, settle } = createRib();
  const heard = [];
  rib.onBestChange = ({ prefix, route }) => heard.push([prefix, route?.med]);
  rib.originate({ prefix: "11.0.0.0/8", med: 1 });
  settle();
  expect([rib.withdraw("11.0.0.0/8"), rib.withdraw("11.0.0.0/8")]).toEqual([true, false]);
  settle();
  expect(heard).toEqual([
    ["11.0.0.0/8", 1],
    ["11.0.0.0/8", undefined],
  ]);
});

test.each([
  [{ prefix: "224.0.0.0/4" }, "not a unicast prefix"],
  [{ prefix: "11.0.0.0/8", nextHop: "::1" }, "not of the same family"],
  [{ prefix: "11.0.0.0/8", med: -1 }, "med is -1"],
])("%j cannot be originated", (route, message) => {
  expect(() => createRib().rib.originate(route)).toThrow(message);
});
