import { covers, formatPrefix, parsePrefix, prefixOf } from "@polybgp/core/toolkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { JsonReader, RecordSet } from "../src/index.js";
import { RecordChanges } from "../src/records/changes.js";
import { finish } from "./support.js";

/** RFC 6811 §2, word for word. */
function stateOf(roas, prefix, as) {
  const route = parsePrefix(prefix);
  const covering = roas.filter((roa) => covers(parsePrefix(roa.prefix), route));
  if (covering.length === 0) return "not-found";
  const matches = (roa) => roa.as === as && as !== 0 && route.length <= roa.maxLength;
  return covering.some(matches) ? "valid" : "invalid";
}

// Few values for each octet, so that prefixes nest.
const octet = fc.constantFrom(0, 1, 128, 255);
const prefixIn = (size, lengths) =>
  fc
    .tuple(fc.array(octet, { minLength: 3, maxLength: 3 }), fc.constantFrom(...lengths))
    .map(([[a, b, c], length]) => {
      const address = new Uint8Array(size).fill(c);
      address.set([a, b]);
      return formatPrefix(prefixOf(address, length));
    });
const prefix = fc.oneof(
  prefixIn(4, [0, 1, 8, 9, 16, 17, 24, 32]),
  prefixIn(16, [1, 16, 32, 33, 64, 100, 128]),
);
const as = fc.constantFrom(0, 1, 2, 65536, 0xffffffff);
const roa = fc.tuple(prefix, as, fc.nat(16)).map(([prefix, as, more]) => {
  const { length, address } = parsePrefix(prefix);
  return { prefix, as, maxLength: Math.min(length + more, address.length * 8) };
});
const roas = (most) => fc.array(roa, { maxLength: most, size: "max" });
const routes = fc.array(fc.tuple(prefix, fc.option(as, { nil: undefined })), { minLength: 8 });
const distinct = (list) => new Set(list.map((each) => JSON.stringify(each)));

describe("origin validation", () => {
  test.each([12, 1200])("agrees with RFC 6811 for up to %i records", (most) => {
    const property = fc.property(roas(most), routes, (list, asked) => {
      const records = RecordSet.of({ roas: list });
      expect(records.size.roas).toBe(distinct(list).size);
      for (const [prefix, as] of asked) {
        expect(records.originState(prefix, as)).toBe(stateOf(list, prefix, as));
      }
    });
    fc.assert(property, { numRuns: most > 100 ? 8 : 150 });
  });

  test("holds for changes, unions and differences", () => {
    const property = fc.property(roas(12), roas(12), routes, (old, others, asked) => {
      const changes = new RecordChanges();
      const gone = old.slice(0, 4);
      for (const each of gone) changes.addRoa(each, true);
      for (const each of others) changes.addRoa(each);
      const has = (list, each) => distinct(list).has(JSON.stringify(each));
      const now = [...old.filter((each) => !has(gone, each)), ...others];
      const changed = [...old, ...now].filter((each) => has(old, each) !== has(now, each));
      const before = RecordSet.of({ roas: old });
      const after = finish(before.apply(changes)).records;
      for (const [records, list] of [
        [before, old],
        [after, now],
        [finish(before.union(after)), [...old, ...now]],
        [finish(before.difference(after)), changed],
      ]) {
        expect(records.size.roas).toBe(distinct(list).size);
        for (const [prefix, as] of asked) {
          expect(records.originState(prefix, as)).toBe(stateOf(list, prefix, as));
        }
      }
    });
    fc.assert(property, { numRuns: 60 });
  });

  test("names the records behind a state, the longest prefix first", () => {
    const [wide, narrow, other] = [
      { prefix: "2001:db8::/32", maxLength: 48, as: 1 },
      { prefix: "2001:db8:1::/48", maxLength: 48, as: 2 },
      { prefix: "2001:db8:2::/48", maxLength: 48, as: 2 },
    ];
    const aspas = [{ customer: 2, providers: [5, 9] }];
    const records = RecordSet.of({ roas: [wide, other, narrow], aspas });
    expect(records.recordsOf("2001:db8:1::/64", [9, 2, 2])).toEqual({
      roas: [narrow, wide],
      aspas,
    });
  });

  test("a large set is made in many steps", () => {
    const changes = new RecordChanges();
    for (let as = 1; as <= 100_000; as++) {
      changes.addRoaAt("ipv4", Uint8Array.of(10, 0, 0, 0), 0, 8, 24, as, false);
    }
    const task = RecordSet.of().apply(changes);
    for (let steps = 0; steps < 50; steps++) expect(task.next().done).toBe(false);
    const { records } = finish(task);
    const states = [70_000, 100_001].map((as) => records.originState("10.1.0.0/16", as));
    expect([states, records.recordsOf("10.0.0.0/8", []).roas.length]).toEqual([
      ["valid", "invalid"],
      100,
    ]);
  });
});

describe("ASPA", () => {
  // 1 buys from 2, and 2 from 3. 6 buys from 5, and 5 from 4. 3 and 4 have no providers.
  const chain = { 1: [2], 2: [3], 3: [0], 4: [0], 5: [4], 6: [5] };
  const aspas = Object.entries(chain).map(([as, providers]) => ({ customer: +as, providers }));
  const records = RecordSet.of({ aspas });

  test.each([
    [[1], "valid", "valid"],
    [[3, 2, 2, 2, 1], "valid", "valid"],
    [[2, 1, 9], "unknown", "unknown"],
    [[1, 2, 9], "invalid", "valid"],
    [[4, 3, 2, 1], "invalid", "valid"],
    [[6, 5, 4, 3, 2, 1], "invalid", "valid"],
    [[9, 8, 7], "unknown", "unknown"],
    [[5, 9, 2, 1], "invalid", "invalid"],
    [[3, 2, 1, 2], "invalid", "invalid"],
    [[2, [1]], "invalid", "invalid"],
    [[], "invalid", "invalid"],
  ])("%j is %s upstream and %s downstream", (path, up, down) => {
    const states = ["other", "provider"].map((from) => records.pathState(path, from));
    expect(states).toEqual([up, down]);
  });

  test("two sources' providers are joined, and a changed record is a difference", () => {
    const other = RecordSet.of({ aspas: [aspas[1], { customer: 1, providers: [9] }] });
    const both = finish(records.union(other));
    expect([2, 9, 3].map((as) => both.pathState([as, 1], "other"))).toEqual([
      "valid",
      "valid",
      "invalid",
    ]);
    const changed = finish(records.difference(both));
    expect([changed.size.aspas, changed.hasProviders(1)]).toEqual([1, true]);
  });
});

describe("a validator's file", () => {
  const read = (text, size = text.length) => {
    const reader = new JsonReader();
    for (let at = 0; at < text.length; at += size) reader.write(text.slice(at, at + size));
    return finish(RecordSet.of().apply(reader.end())).records;
  };
  const metadata = { roas: 1, note: 'a "}" and \\', lists: [{ roas: [{}] }] };
  const numeric = {
    metadata,
    roas: [{ asn: 65001, prefix: "10.0.0.0/8", maxLength: 16, ta: "x]", expires: 1 }],
    bgpsec_keys: [{ asn: 1 }],
    aspas: [{ customer_asid: 65001, providers: [65003, 65002] }],
  };
  const textual = {
    roas: [{ asn: "AS65001", prefix: "10.0.0.0/8", maxLength: 16 }],
    aspas: ["AS65002", "AS65003"].map((as) => ({ customer: "AS65001", providers: [as] })),
    metadata,
  };

  test.each([numeric, textual])("reads the same in pieces of any size", (file) => {
    for (const size of [1, 7, 1000]) {
      expect(read(JSON.stringify(file, null, 1), size).recordsOf("10.0.0.0/9", [65001])).toEqual({
        roas: [{ prefix: "10.0.0.0/8", maxLength: 16, as: 65001 }],
        aspas: [{ customer: 65001, providers: [65002, 65003] }],
      });
    }
  });

  test.each([
    ["", 'a list "roas"'],
    ["ASN,IP Prefix,Max Length", 'a list "roas"'],
    ['{"roas":[{"asn":1,"prefix":"10.0.0.0/8"},', "ends before"],
    [
      '{"roas":[{"asn":1,"prefix":"10.0.0.0/8"},{"asn":"x","prefix":"::/0"}]}',
      'roas[1]: "x" is not',
    ],
    ['{"roas":[{"asn":1,"prefix":"10.0.0.0/8","maxLength":7}]}', "maximum length 7"],
    ['{"roas":["10.0.0.0/8"]}', "roas[0]: it is not an object"],
    ['{"roas":{"a":{"asn":1,"prefix":"10.0.0.0/8"}}}', 'a list "roas"'],
    [`{"roas":[{"a":"${"x".repeat(2 ** 21)}`, "more than 1 MiB"],
  ])("refuses bad text %#", (text, words) => {
    expect(() => read(text)).toThrow(words);
  });
});
