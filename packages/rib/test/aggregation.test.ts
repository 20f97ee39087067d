import fc from "fast-check";
import { expect, test } from "vitest";
import { aggregatePaths } from "../src/aggregation/aggregate-paths.js";
import { AS, bgp2, createRib, finish, networks, SELF } from "./support.js";

const P = "30.0.0.0/8";
const [ONE, TWO] = ["30.1.0.0/16", "30.2.0.0/16"];

function setUp(aggregate, options) {
  const context = createRib();
  context.rib.setAggregates([{ prefix: P, ...aggregate }]);
  return { ...context, a: context.attach("a", 1), b: context.attach("b", 2, options) };
}

test("an aggregate follows its contributors", () => {
  const { rib, a, b, settle } = setUp();
  a.announce("31.0.0.0/16");
  settle();
  expect(b.table.has(P)).toBe(false);
  a.announce(ONE, { med: 1, aggregator: { as: 9, address: "9.9.9.9" } });
  a.announce(TWO, { origin: "egp", med: 2 });
  settle();
  expect(b.table.get(P)).toEqual({
    prefix: P,
    origin: "egp",
    asPath: [AS],
    nextHop: SELF,
    atomicAggregate: true,
    aggregator: { as: AS, address: SELF },
  });
  a.withdraw(TWO);
  settle();
  expect(b.table.get(P).origin).toBe("igp");
  a.link.detach();
  settle();
  expect([b.prefixes(), rib.size.attributeSets]).toEqual([[], 0]);
});

test("as-set keeps every AS and community, and ATOMIC_AGGREGATE only from a contributor", () => {
  const { a, b, settle } = setUp({ asSet: true });
  a.announce(ONE, { asPath: [1, 5, 9], communities: ["1:1"] });
  a.announce(TWO, { asPath: [1, 6, 7, 9], communities: ["1:2"] });
  settle();
  expect(b.table.get(P)).toMatchObject({
    asPath: [AS, 1, [5, 6, 7], 9],
    communities: ["1:1", "1:2"],
  });
  expect(b.table.get(P).atomicAggregate).toBeUndefined();
  a.announce(TWO, { asPath: [1, 5, 9], atomicAggregate: true });
  settle();
  expect(b.table.get(P)).toMatchObject({ asPath: [AS, 1, 5, 9], atomicAggregate: true });
});

test("summary-only hides the contributors for as long as it is configured", () => {
  const { rib, a, b, settle } = setUp();
  a.announce([ONE, TWO]);
  settle();
  rib.setAggregates([{ prefix: P, summaryOnly: true }]);
  settle();
  expect(b.prefixes()).toEqual([P]);
  expect(rib.explain(ONE).deliveries[1]).toMatchObject({ reason: "summary-only" });
  rib.setAggregates([]);
  settle();
  expect(b.prefixes()).toEqual([ONE, TWO]);
});

test("a classful aggregate takes subnets to a legacy peer", () => {
  const { a, b, settle } = setUp({}, { protocol: bgp2 });
  a.announce([ONE, TWO]);
  settle();
  expect([b.prefixes(), b.link.counts.withheldBy]).toEqual([[P], { subnet: 2 }]);
});

test("one aggregate contributes to a wider one, and neither keeps the other alive", () => {
  const { rib, a, b, settle } = setUp();
  rib.setAggregates([{ prefix: P }, { prefix: ONE }]);
  a.announce("30.1.1.0/24");
  settle();
  expect(b.prefixes()).toEqual([P, ONE, "30.1.1.0/24"]);
  a.withdraw("30.1.1.0/24");
  settle();
  expect(b.prefixes()).toEqual([]);
});

test("a large table is gone through in many steps, and changes meanwhile are counted once", () => {
  const { rib, attach, settle, best } = createRib();
  const [a, b] = [attach("a", 1), attach("b", 2)];
  const all = networks(6000);
  for (const [at, prefix] of all.entries()) a.announce(prefix, { asPath: [1, 10 + (at % 3000)] });
  settle();
  b.log.length = 0;
  rib.setAggregates([{ prefix: "200.0.0.0/8", asSet: true, summaryOnly: true }]);
  rib.step();
  expect(best("200.0.0.0/8")).toBeUndefined();
  a.withdraw([all[0], all[3000], all[2999], all[5999]]);
  settle();
  expect(best("200.0.0.0/8").asPath.flat()).toEqual([
    1,
    ...Array.from({ length: 2998 }, (_, at) => 11 + at),
  ]);
  rib.setAggregates([{ prefix: "200.0.0.0/8", summaryOnly: true }]);
  settle();
  expect(b.prefixes()).toEqual(["200.0.0.0/8"]);
  a.withdraw(all);
  settle();
  expect([b.prefixes(), rib.size.attributeSets]).toEqual([[], 0]);
});

test("an aggregate is in the table before it hides its routes, and until they are back", () => {
  const { rib, attach, settle, best } = createRib();
  const [a, b] = [attach("a", 1), attach("b", 2)];
  a.announce(networks(6000));
  settle();
  for (const list of [[{ prefix: "200.0.0.0/8", summaryOnly: true }], []]) {
    rib.setAggregates(list);
    while (rib.step()) {
      const isHidden = rib.explain("200.0.9.0/24").deliveries[1].reason === "summary-only";
      expect(isHidden && !best("200.0.0.0/8")).toBe(false);
    }
    expect([b.table.size, best("200.0.0.0/8") !== undefined]).toEqual(
      list[0] ? [1, true] : [6000, false],
    );
  }
});

test("a contributor that adds no AS and no community leaves an as-set aggregate alone", () => {
  const { rib, a, settle } = setUp({ asSet: true });
  a.announce(ONE, { asPath: [1, 5] });
  settle();
  const changes = [];
  rib.onBestChange = ({ prefix }) => changes.push(prefix);
  a.announce(TWO, { asPath: [1, 5], med: 9, communities: ["llgr-stale"] });
  settle();
  expect(changes).toEqual([TWO]);
});

test("an aggregated path meets the conditions of RFC 4271 §9.2.2.2", () => {
  const path = fc.tuple(fc.shuffledSubarray([1, 2, 3, 4, 5, 6]), fc.subarray([7, 8, 9]));
  const property = fc.property(fc.array(path, { minLength: 2, maxLength: 4 }), (parts) => {
    const paths = parts.map(([sequence, set]) => (set.length ? [...sequence, set] : sequence));
    const result = finish(aggregatePaths(paths));
    expect(finish(aggregatePaths(paths.toReversed()))).toEqual(result);
    const all = result.flat();
    expect(all.toSorted()).toEqual([...new Set(paths.flat(2))].sort());
    for (const x of result.filter((hop) => typeof hop === "number")) {
      for (const each of paths) {
        expect(each).toContain(x);
        const later = all.slice(all.indexOf(x) + 1).filter((y) => each.flat().includes(y));
        for (const y of later) expect(each.flat().indexOf(y)).toBeGreaterThan(each.indexOf(x));
      }
    }
  });
  fc.assert(property, { numRuns: 500 });
});
