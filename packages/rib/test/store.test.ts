import fc from "fast-check";
import { expect, test } from "vitest";
import { HashIndex } from "../src/store/hash-index.js";
import { IdQueue } from "../src/store/id-queue.js";
import { IdSet } from "../src/store/id-set.js";
import { OctetHeap } from "../src/store/octet-heap.js";
import { PrefixKey } from "../src/store/prefix-key.js";
import { createRib, networks } from "./support.js";

test("the index finds just what it holds, however the hashes collide", () => {
  const hash = fc.oneof(fc.integer({ min: -6, max: 6 }), fc.integer({ min: 0, max: 200 }));
  const property = fc.property(
    fc.array(fc.tuple(hash, fc.boolean()), { size: "large" }),
    (steps) => {
      const index = new HashIndex();
      const model = new Map();
      for (const [at, [hash, removes]] of steps.entries()) {
        const ids = model.get(hash) ?? [];
        model.set(hash, ids);
        if (removes && ids.length > 0) index.remove(hash, ids.shift());
        else index.add(hash, ids[ids.push(at + 1) - 1]);
      }
      for (const [hash, ids] of model) {
        const found = [];
        for (let id = index.first(hash); id !== 0; id = index.next(hash)) found.push(id);
        expect(found.sort((a, b) => a - b)).toEqual(ids);
      }
    },
  );
  fc.assert(property);
});

test.each([
  ["consecutive /24s", (n) => [n << 8, 24]],
  ["consecutive /32s", (n) => [n, 32]],
  ["every /16", (n) => [n << 16, 16]],
  ["a stride of 4,096", (n) => [n << 12, 24]],
])("%s spread over the shards and slots as random keys would", (_, prefix) => {
  const key = new PrefixKey();
  const places = new Set();
  for (let n = 0; n < 65536; n++) {
    const hash = key.setIpv4(...prefix(n)).hash();
    places.add((hash >>> 26) * 2048 + (hash & 2047));
  }
  // Random keys fill 1 - e^-0.5 of twice as many places: 51,573, give or take 100.
  expect(places.size).toBeGreaterThan(50_000);
});

test("the queue keeps its order as it wraps and grows", () => {
  const queue = new IdQueue();
  const out = [];
  for (let id = 0; id < 9000; id++) {
    queue.push(id);
    if (id % 3 === 0) out.push(queue.shift());
  }
  while (queue.size > 0) out.push(queue.shift());
  expect(out).toEqual(Array.from({ length: 9000 }, (_, id) => id));
});

test("runs in the heap never overlap, and freed ones are reused", () => {
  const heap = new OctetHeap();
  const runs = Array.from({ length: 600 }, (_, n) => new Uint8Array(1 + n * 17).fill(n));
  const addresses = runs.map((run) => heap.store(run));
  expect(runs.every((run, n) => heap.holds(addresses[n], run))).toBe(true);
  heap.free(addresses[300], runs[300].length);
  expect(heap.store(runs[300])).toBe(addresses[300]);
});

test("a set of ids holds what was added, in whatever order", () => {
  const property = fc.property(fc.array(fc.nat(5000)), (ids) => {
    const set = new IdSet();
    for (const id of ids) set.add(id);
    const held = Array.from({ length: 5100 }, (_, id) => id).filter((id) => set.has(id));
    expect(new Set(held)).toEqual(new Set(ids));
  });
  fc.assert(property, { numRuns: 50 });
});

test("a large table finds its prefixes again in other groups and another order", () => {
  const { rib, attach, best } = createRib();
  const all = networks(40_000);
  attach("a", 1).announce(all, { asPath: [1, 9] });
  const b = attach("b", 2);
  const some = [
    ...all.slice(100, 5100).reverse(),
    "224.0.0.0/4",
    "11.0.0.0/8",
    ...all.slice(0, 50),
  ];
  b.announce(some);
  b.withdraw(all.slice(25, 125));
  expect([rib.size.prefixes, b.link.counts.accepted]).toEqual([40_001, 5001]);
  expect([0, 25, 124, 125, 5099, 5100].map((at) => best(all[at]).from).join("")).toBe("baabba");
});
