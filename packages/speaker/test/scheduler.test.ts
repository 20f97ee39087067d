import { expect, test } from "vitest";
import { Scheduler } from "../src/scheduler.js";
import { FakeClock } from "./support/world.js";

/** Readers whose long reads take 4 ms each of a fake clock. */
function readers(clock, count, order) {
  return Array.from({ length: count }, (_, name) => {
    const stream = { paused: false };
    stream.pause = () => Object.assign(stream, { paused: true });
    stream.resume = () => Object.assign(stream, { paused: false });
    const consume = (octets) => {
      order.push([name, octets[0]]);
      if (octets.length > 100) clock.time += 0.004;
    };
    return { stream, consume };
  });
}

test("500 peers that all have input are read in order, a few in each turn, beside the table's work", () => {
  const clock = new FakeClock();
  const order = [];
  let steps = 0;
  const scheduler = new Scheduler(
    clock,
    () => {
      clock.time += 0.001;
      return ++steps < 1000;
    },
    () => false,
  );
  const [quiet, ...busy] = readers(clock, 501, order);
  const shared = new Uint8Array(16384);
  for (const [at, reader] of busy.entries()) scheduler.read(reader, shared.fill(at & 0xff));
  scheduler.read(quiet, Uint8Array.of(7));
  expect(order).toEqual([
    [1, 0],
    [2, 1],
    [0, 7],
  ]);
  expect(busy.filter(({ stream }) => stream.paused)).toHaveLength(498);

  while (clock.deferred.length > 0) {
    const start = clock.time;
    clock.deferred.shift()();
    expect(clock.time - start).toBeLessThan(0.02);
  }
  expect(order.filter(([name]) => name > 0)).toEqual(busy.map((_, at) => [at + 1, at & 0xff]));
  expect(busy.some(({ stream }) => stream.paused)).toBe(false);
  expect(steps).toBeGreaterThanOrEqual(1000);
});

test.for([
  ["it has caught up", 50, 1000],
  ["it has nothing more to do", 1000, 50],
])("while the table is swamped, input waits until %s", ([, swampedFor, work]) => {
  const clock = new FakeClock();
  const order = [];
  let steps = 0;
  const step = () => {
    clock.time += 0.001;
    return ++steps < work;
  };
  const scheduler = new Scheduler(clock, step, () => steps < swampedFor);
  const [reader] = readers(clock, 1, order);
  scheduler.wake();
  clock.deferred.shift()();
  scheduler.read(reader, new Uint8Array(200));
  while (order.length === 0) clock.deferred.shift()();
  expect(steps).toBeGreaterThanOrEqual(50);
  expect(steps).toBeLessThan(70);
  expect(reader.stream.paused).toBe(false);
});
