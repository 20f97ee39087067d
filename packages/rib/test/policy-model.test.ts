import { encodeAttributes } from "@polybgp/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { NamedSet, policyWarnings, RouteFilter } from "../src/policy/index.js";
import { Originals } from "../src/policy/originals.js";
import { inRange, interpret } from "./policy-interpreter.js";
import { AS, createRib } from "./support.js";

const one = fc.constantFrom;
const some = (...values) => fc.array(one(...values), { minLength: 1, maxLength: 3 });
/** One value, a list, or a list with a set in it. */
const items = (...values) =>
  fc.oneof(one(...values), some(...values), fc.tuple(one(...values), some(...values)));
const few = (keys, most) =>
  fc
    .subarray(Object.keys(keys), { maxLength: most })
    .chain((chosen) => fc.record(Object.fromEntries(chosen.map((key) => [key, keys[key]]))));

const PREFIXES = {
  ipv4: ["11.0.0.0/8", "11.1.0.0/16", "11.1.2.0/23", "11.1.2.128/25", "12.0.0.0/7"],
  ipv6: ["2001:db8::/32", "2001:db8:0:100::/56", "2a00::/12"],
};
const STANDARD = ["1:1", "1:2", "2:1", "2:7"];
const PATTERNS = [...STANDARD, "1:*", "*:1", "2:2-9", "2:$peer-as", "1:*:*", "1:2:3", "rt:1:*"];
const ADDED = [...STANDARD, "2:$peer-as", "1:2:3", "1:$peer-as:4", "rt:1:5"];

const conditions = {
  prefix: items(
    "11.0.0.0/8",
    "11.0.0.0/8 le 23",
    "11.1.0.0/16 ge 24",
    "0.0.0.0/0 le 8",
    "::/0 ge 33",
  ),
  asPath: items("_5$", "^1_", "_$peer-as_", "_([0-9]+)_\\1_", "^(?!.*6)", "\\{"),
  asPathContains: items(5, "6-8", "$peer-as", 4200000000),
  originAs: items(5, "6-8", "$peer-as"),
  asPathLength: items(1, "ge 3", "le 2", "ge 2 le 3"),
  med: items(0, "ge 10", "5-9"),
  localPref: items(100, "ge 101", "le 99"),
  community: items(...PATTERNS),
  origin: items("igp", "egp"),
  nextHop: items("10.0.0.7", "10.0.0.0/30", "2001:db8::/64"),
  from: items("a", "b", "left", "local", "10.0.0.2"),
  family: items("ipv4", "ipv6"),
  version: items(4, "le 3"),
};
const changes = {
  origin: one("igp", "incomplete"),
  localPref: one(50, "+10", "-200"),
  med: one(7, "+10", "+4294967295", "remove"),
  prepend: one(1, 2),
  communities: items(...ADDED),
  addCommunities: items(...ADDED),
  removeCommunities: items(...PATTERNS),
};
const policy = (set) =>
  fc.array(
    fc.record({
      match: few({ ...conditions, not: few(conditions, 2) }, 2),
      set: few(set, 2),
      action: one(undefined, undefined, "accept", "accept", "reject"),
    }),
    { minLength: 1, maxLength: 6 },
  );

const as = one(5, 6, 7, 9, 4200000000);
const attributes = fc.record(
  {
    origin: one("igp", "egp"),
    asPath: fc
      .array(fc.oneof(as, as, fc.uniqueArray(as, { minLength: 1, maxLength: 2 })), { maxLength: 3 })
      .map((path) => [1, ...path]),
    med: one(0, 7, 20),
    communities: fc.subarray(STANDARD, { minLength: 1 }),
    largeCommunities: fc.subarray(["1:2:3", "2:2:2"], { minLength: 1 }),
    extendedCommunities: fc.subarray(["rt:1:5", "rt:2:5"], { minLength: 1 }),
  },
  { requiredKeys: ["origin", "asPath"] },
);

/** The rules with a `NamedSet` in place of each nested list. */
function withSets(value) {
  if (typeof value !== "object") return value;
  if (!Array.isArray(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withSets(each)]));
  }
  return value.map((item) =>
    Array.isArray(item)
      ? item.reduce((set, each) => set.add(each), new NamedSet("s"))
      : withSets(item),
  );
}

const session = { families: ["ipv4", "ipv6"], localAddresses: { ipv4: "10.0.0.1", ipv6: "::1" } };
const NEXT_HOPS = { ipv4: "10.0.0.2", ipv6: "2001:db8::2" };
const SOURCE = { localAs: AS, names: ["a", "left", "10.0.0.2"], version: 4 };

/** Each family's prefixes in one UPDATE, and the same routes one by one. */
function feed(peer, sets) {
  return Object.entries(PREFIXES).flatMap(([family, prefixes], at) => {
    const all = { ...sets[at], nextHop: NEXT_HOPS[family] };
    peer.announce(prefixes, all);
    return prefixes.map((prefix) => ({ prefix, ...all }));
  });
}

const feeder = (attach, rules) =>
  attach("a", 1, { import: rules, session: { ...session, groups: ["left"], version: 4 } });
const nameOf = (side, { index }) => (index === undefined ? "default" : `${side}[${index}]`);
const twoSets = fc.tuple(attributes, attributes);

test("import does what a plain interpreter does, and keeps what was received", () => {
  const rules = policy({ ...changes, nextHop: one("10.0.0.7", "2001:db8::7") });
  const property = fc.property(rules, rules, twoSets, (first, second, sets) => {
    const { rib, attach, settle, routes } = createRib();
    const peer = feeder(attach, withSets(first));
    const given = feed(peer, sets);
    for (const each of [first, second, [{ action: "accept" }]]) {
      peer.configure({ import: withSets(each) });
      settle();
      const hidden = policyWarnings(withSets(each), { side: "import" }).map(({ rule }) => rule);
      for (const route of given) {
        const expected = interpret(each, route, { ...SOURCE, peerAs: 1, prependAs: 1 });
        const [{ from, source, best, rule, ineligible, ...actual }] = routes({
          target: route.prefix,
        });
        expect(ineligible ? undefined : actual).toEqual(expected.route);
        expect(rib.explain(route.prefix).candidates[0].rule).toBe(nameOf("import", expected));
        expect(hidden).not.toContain(expected.index);
      }
    }
    peer.link.detach();
    settle();
    expect(rib.size).toMatchObject({ paths: 0, attributeSets: 0 });
  });
  fc.assert(property, { numRuns: 200 });
});

test("export does what a plain interpreter does, for peers that are served together", () => {
  const policies = fc.array(policy(changes), { minLength: 3, maxLength: 3 });
  const property = fc.property(policies, twoSets, twoSets, (all, ...rounds) => {
    const { rib, attach, settle } = createRib();
    const source = feeder(attach, "accept");
    const peers = [...all, all[0]].map((rules, at) => {
      const peerAs = 6 + at;
      return [attach(`p${at}`, peerAs, { export: withSets(rules), session }), rules, peerAs];
    });
    for (const sets of rounds) {
      const given = feed(source, sets);
      settle();
      for (const [at, [peer, rules, peerAs]] of peers.entries()) {
        for (const route of given) {
          const result = interpret(rules, route, { ...SOURCE, peerAs, prependAs: AS });
          expect(peer.table.get(route.prefix)).toEqual(
            result.route && {
              ...result.route,
              asPath: [AS, ...result.route.asPath],
              nextHop: route.prefix.includes(":") ? "::1" : "10.0.0.1",
              med: result.setsMed ? result.route.med : undefined,
              localPref: undefined,
            },
          );
          expect(rib.explain(route.prefix).deliveries[at + 1].rule).toBe(nameOf("export", result));
        }
        expect(peer.link.counts.advertised).toBe(peer.table.size);
      }
    }
  });
  fc.assert(property, { numRuns: 100 });
});

test("a patch gives back exactly the octets that were received", () => {
  const many = fc.nat(70).map((count) => Array.from({ length: count }, (_, at) => `3:${at}`));
  const octets = fc
    .tuple(attributes, many)
    .map(([each, communities]) => encodeAttributes({ communities, ...each, nextHop: "10.0.0.2" }));
  const originals = new Originals();
  const property = fc.property(octets, octets, (received, changed) => {
    for (const other of [changed, received]) {
      const id = originals.intern(received, other);
      expect(originals.intern(received, other)).toBe(id);
      expect(originals.restore(id, other)).toEqual(received);
      originals.release(id);
      originals.release(id);
    }
    expect(originals.size).toBe(0);
  });
  fc.assert(property, { numRuns: 300 });
});

test.each([
  ["IPv4", 32, (a, b) => `${a >> 8}.${a & 255}.${b >> 8}.${b & 255}`],
  ["IPv6", 128, (a, b) => `2001:db8:0:${a.toString(16)}:${b.toString(16)}::`],
])("a set of %s ranges holds what a scan of them finds, packed or not", (_, bits, format) => {
  const base = bits === 32 ? 0 : 48;
  const prefix = fc.tuple(fc.nat(2 ** 31 - 1), fc.nat(32)).map(([seed, length]) => {
    const address =
      length === 0 ? 0 : (Math.imul(seed, 7) & 0x91818183 & (-1 << (32 - length))) >>> 0;
    return { text: `${format(address >>> 16, address & 0xffff)}/${base + length}`, length };
  });
  const range = fc.tuple(prefix, fc.nat(8), fc.nat(12)).map(([{ text, length }, from, span]) => {
    const shortest = Math.min(base + length + from, bits);
    return `${text} ge ${shortest} le ${Math.min(shortest + span, bits)}`;
  });
  const lists = [range, prefix].map((each) => fc.array(each, { minLength: 30, maxLength: 40 }));
  const property = fc.property(...lists, (ranges, prefixes) => {
    const set = ranges.reduce((all, each) => all.add(each), new NamedSet("s"));
    const copy = NamedSet.unpack(structuredClone(set.pack()));
    expect(copy.digest).toBe(set.digest);
    const rules = [{ match: { prefix: copy }, action: "accept" }];
    const filter = new RouteFilter(rules, { side: "import", localAs: AS });
    for (const { text } of prefixes) {
      const route = { prefix: text, origin: "igp", asPath: [], nextHop: "10.0.0.2" };
      expect(filter.run(route).accepted).toBe(ranges.some((each) => inRange(each, text)));
    }
  });
  fc.assert(property, { numRuns: 30 });
});
