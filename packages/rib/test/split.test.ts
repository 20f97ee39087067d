import { covers, parsePrefix } from "@polybgp/core/toolkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { AS, bgp1, bgp2, bgp3, bgp4, createRib } from "./support.js";

const SUPERNET = "202.0.0.0/22";
const NETWORKS = [0, 1, 2, 3].map((n) => `202.0.${n}.0/24`);

function setUp(options) {
  const context = createRib();
  const a = context.attach("a", 1);
  const old = context.attach("old", 2, { protocol: bgp3, split: ["202.0.0.0/16"], ...options });
  return { ...context, a, old };
}

test.each([bgp1, bgp2, bgp3])(
  "$name is sent whole networks, and the rest is counted",
  (protocol) => {
    const { rib, a, old, settle } = setUp({ protocol });
    a.announce(["0.0.0.0/0", "0.0.0.0/8", "11.0.0.0/8", "11.1.0.0/16", "204.0.0.0/22", SUPERNET]);
    rib.originate({ prefix: "2001:db8::/32" });
    settle();
    expect(old.prefixes()).toEqual(["0.0.0.0/0", "11.0.0.0/8", ...NETWORKS]);
    expect(old.link.counts.withheldBy).toEqual({ subnet: 2, supernet: 1, family: 1 });
    const listed = (routes) => [...routes].filter(Boolean);
    expect(listed(rib.withheld("old")).map(({ prefix, reason }) => `${prefix} ${reason}`)).toEqual([
      "0.0.0.0/8 subnet",
      "11.1.0.0/16 subnet",
      "204.0.0.0/22 supernet",
      "2001:db8::/32 family",
    ]);
    expect(listed(rib.advertised("old", { target: "202.0.3.9" }))).toMatchObject([
      { prefix: NETWORKS[3], splitFrom: SUPERNET, from: "a", asPath: [AS, 1] },
    ]);
    expect(rib.explain(SUPERNET).deliveries[1]).toMatchObject({
      outcome: "split",
      networks: NETWORKS,
    });
  },
);

test.each([
  ["more networks than the limit", { splitLimit: 3 }, {}, { supernet: 1 }],
  ["ATOMIC_AGGREGATE", {}, { atomicAggregate: true }, { "atomic-aggregate": 1 }],
])("a supernet with %s is withheld", (_, options, attributes, withheldBy) => {
  const { a, old, settle } = setUp(options);
  a.announce(SUPERNET, attributes);
  settle();
  expect([old.prefixes(), old.link.counts.withheldBy]).toEqual([[], withheldBy]);
});

test("a classless peer gets the supernet whole", () => {
  const { a, old, settle } = setUp({ protocol: bgp4 });
  a.announce(SUPERNET);
  settle();
  expect(old.prefixes()).toEqual([SUPERNET]);
});

test("the list can change without a reset", () => {
  const { rib, a, old, settle } = setUp({ split: [] });
  a.announce(SUPERNET);
  settle();
  old.configure({ split: [SUPERNET] });
  settle();
  expect([old.prefixes(), old.link.counts.withheld]).toEqual([NETWORKS, 0]);
  old.configure({ split: [] });
  settle();
  expect([old.prefixes(), old.link.counts.withheld, rib.size.prefixes]).toEqual([[], 1, 1]);
});

test("the longest route in use supplies each network, or nothing does", () => {
  const prefixes = [SUPERNET, "202.0.0.0/23", "202.0.2.0/23", "202.0.0.0/21", ...NETWORKS];
  const change = fc.record({
    prefix: fc.constantFrom(...prefixes),
    kind: fc.constantFrom("plain", "plain", "atomic", "private", "gone", "gone"),
    settles: fc.boolean(),
  });
  const property = fc.property(fc.array(change, { maxLength: 30 }), (changes) => {
    const { rib, a, old, settle } = setUp({ split: [SUPERNET] });
    const model = new Map();
    for (const [index, { prefix, kind, settles }] of changes.entries()) {
      const route = {
        asPath: [1, 100 + index],
        atomicAggregate: kind === "atomic",
        communities: kind === "private" ? ["no-export"] : [],
      };
      if (kind === "gone") a.withdraw(prefix);
      else a.announce(prefix, route);
      if (kind === "gone") model.delete(prefix);
      else model.set(prefix, { ...route, kind, ...parsePrefix(prefix) });
      if (settles) settle();
    }
    settle();
    for (const network of NETWORKS) {
      const [longest] = [...model.values()]
        .filter((route) => covers(route, parsePrefix(network)))
        .sort((x, y) => y.length - x.length);
      const whole = longest?.length === 24 && longest.kind !== "private";
      const sent = whole || (longest?.kind === "plain" && longest.length >= 22);
      expect(old.table.get(network)?.asPath).toEqual(sent ? [AS, ...longest.asPath] : undefined);
    }
    expect(NETWORKS).toEqual(expect.arrayContaining(old.prefixes()));
    a.link.detach();
    settle();
    expect([old.table.size, rib.size.prefixes]).toEqual([0, 0]);
  });
  fc.assert(property, { numRuns: 300 });
});
