import { expect, test } from "vitest";
import { frame1, octets } from "../../../test/support/octets.js";
import { attributes, greeting, KEEPALIVE, u32, update } from "./support/script.js";
import { OPEN_POLICY, World } from "./support/world.js";

const [US, THEM] = ["10.0.0.1", "10.0.0.2"];

async function peered(settings = {}, { version = 4, holdTime = 90, ...options } = {}) {
  const world = new World();
  const peers = [{ address: THEM, as: 65001, passive: true, ...OPEN_POLICY, ...settings }];
  const speaker = await world.speaker(US, { as: 65000, peers, ...options });
  const peer = await world.say(THEM, US, ...greeting(version, 65001, THEM, { holdTime }));
  expect(speaker.peer(THEM).state).toBe("established");
  return { world, speaker, peer };
}

const meds = (peer) =>
  peer.updates.map((body) => Number.parseInt(/800404(.{8})/.exec(body)[1], 16));

function announceMuch(speaker) {
  const unknown = [{ code: 200, flags: 0xe0, value: "00".repeat(3000) }];
  for (let at = 0; at < 1000; at++) {
    speaker.announce({ prefix: `20.${at >> 8}.${at & 0xff}.0/24`, asPath: [at + 1], unknown });
  }
}

test("KEEPALIVEs go at a third of the hold time less jitter, and silence ends it", async () => {
  const { world, speaker, peer } = await peered({}, { holdTime: 30 });
  const times = [];
  peer.onMessage = ({ type }) => type === 4 && times.push(world.clock.now());
  for (let round = 0; round < 10; round++) {
    await world.run(29);
    peer.send(KEEPALIVE);
  }
  const gaps = times.slice(1).map((time, at) => time - times[at]);
  expect(Math.min(...gaps)).toBeGreaterThanOrEqual(7.5);
  expect(Math.max(...gaps)).toBeLessThanOrEqual(10.01);
  expect(Math.max(...gaps) - Math.min(...gaps)).toBeGreaterThan(1);

  await world.run(29.9);
  const { timers, uptime } = speaker.peer(THEM);
  expect(timers).toMatchObject({
    holdTime: 30,
    keepaliveTime: 10,
    remaining: { hold: expect.closeTo(0.1) },
  });
  expect(uptime).toBeCloseTo(319.9, 1);
  await world.run(0.2);
  expect(peer.notifications).toEqual(["0400"]);
});

test("input that waited through our own stall is read before the hold timer expires", async () => {
  const { world, speaker, peer } = await peered({}, { holdTime: 3 });
  world.clock.time += 10;
  peer.send(KEEPALIVE);
  // As in Node, the timers that are due run first, and then the sockets are polled.
  world.clock.after(0, () => peer.stream.other.deliver());
  await world.run(1);
  expect(speaker.peer(THEM)).toMatchObject({ state: "established", flaps: 0 });
});

test.for([
  ["advertisementInterval", { advertisementInterval: 30 }, {}],
  ["originationInterval", {}, { originationInterval: 30 }],
])("%s sends the last choice when it expires", async ([, settings, options]) => {
  const { world, speaker, peer } = await peered(settings, { holdTime: 0, ...options });
  await world.run(40);
  for (const med of [1, 2, 3, 4]) {
    speaker.announce({ prefix: "11.0.0.0/8", med });
    await world.run(1);
  }
  await world.run(18);
  expect(meds(peer)).toEqual([1]);
  await world.run(8.1);
  expect(meds(peer)).toEqual([1, 4]);
  await world.run(100);
  speaker.announce({ prefix: "11.0.0.0/8", med: 5 });
  await world.run(0.1);
  expect(meds(peer)).toEqual([1, 4, 5]);
});

test("a route that comes and goes within the origination interval is never sent", async () => {
  const { world, speaker, peer } = await peered({}, { originationInterval: 15 });
  speaker.announce("11.0.0.0/8");
  await world.run(1);
  speaker.announce("12.0.0.0/8");
  expect(() => speaker.announce({ prefix: "13.0.0.0/8", communities: ["x"] })).toThrow("community");
  expect([speaker.withdraw("12.0.0.0/8"), speaker.withdraw("12.0.0.0/8")]).toEqual([true, false]);
  await world.run(30);
  expect(peer.updates).toEqual([expect.stringMatching(/080b$/)]);
});

test("a peer that sends KEEPALIVEs and never reads costs little, and is closed after 8 minutes", async () => {
  const { world, speaker, peer } = await peered({}, { holdTime: 3 });
  peer.stream.pause();
  announceMuch(speaker);
  const sizes = [];
  for (let second = 0; second < 479; second++) {
    peer.send(KEEPALIVE);
    await world.run(1);
    sizes.push(peer.stream.inbox.length);
  }
  expect(speaker.peer(THEM).state).toBe("established");
  expect(peer.stream.waiting).toBeLessThan(600_000);
  expect(sizes[478]).toBe(sizes[100]);
  await world.run(1.5);
  peer.stream.resume();
  await world.run(1);
  expect(peer.notifications).toEqual(["0800"]);
});

test("a peer that reads again in time gets everything", async () => {
  const { world, speaker, peer } = await peered({}, { holdTime: 0 });
  peer.stream.pause();
  announceMuch(speaker);
  await world.run(470);
  peer.stream.resume();
  await world.run(600);
  expect(peer.updates).toHaveLength(1000);
  expect(speaker.peer(THEM).flaps).toBe(0);
});

test("complaints to a BGP-1 peer that never reads do not pile up", async () => {
  const { world, speaker, peer } = await peered({}, { version: 1 });
  peer.stream.pause();
  const noAs = frame1(2, `0a000002 00 0064 ${"0b000000 0000".repeat(100)}`);
  for (let round = 0; round < 50; round++) {
    peer.send(...Array(40).fill(noAs));
    await world.run(0.01);
  }
  expect(speaker.peer(THEM)).toMatchObject({
    state: "established",
    messages: { sent: { notification: 2000 } },
  });
  expect(peer.stream.waiting).toBeLessThan(200_000);
  expect(speaker.logged("bad-update")).toHaveLength(10);
});

test("too many prefixes draw Cease 6/1 with the bound, and an idle hold", async () => {
  const { world, speaker, peer } = await peered({ maxPrefixes: 2 });
  peer.send(update(attributes([65001], THEM), "080b 080c"));
  await world.run(1);
  expect(speaker.peer(THEM).accepted).toBe(2);
  peer.send(update(attributes([65001], THEM), "080d"));
  await world.run(1);
  expect(octets(peer.notifications[0])).toEqual(octets("06 01 0001 01", u32(2)));
  expect(speaker.peer(THEM)).toMatchObject({ state: "idle", lastError: { code: 6, subcode: 1 } });
  expect(speaker.size.paths).toBe(0);
  await world.run(5);
  expect(speaker.peer(THEM).state).toBe("active");
});

test("a stopped speaker leaves no timer and no connection, and can start again", async () => {
  const options = { originationInterval: 15, routes: ["11.0.0.0/8"] };
  const { world, speaker } = await peered({ advertisementInterval: 30 }, options);
  speaker.announce("12.0.0.0/8");
  await world.run(1);
  await speaker.stop();
  await world.run(0.1);
  expect([world.clock.timers.length, world.ends.size, world.listeners.size]).toEqual([0, 0, 0]);
  await speaker.start();
  const again = await world.say(THEM, US, ...greeting(4, 65001, THEM));
  expect(again.updates.join()).toMatch(/080b.*080c|080c.*080b/);
});
