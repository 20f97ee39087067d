import { mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { cacheOf, hex, octets } from "../../rpki/test/support.js";
import { eventually, started } from "./support/loopback.js";
import { collect, OPEN_POLICY, prefixesOf, World } from "./support/world.js";

const [US, FEEDER, OLD, CACHE, SPARE] = [1, 2, 3, 4, 5].map((host) => `10.0.0.${host}`);
const [GOOD, BAD, OTHER] = ["11.0.0.0/8", "12.0.0.0/8", "13.0.0.0/8"];
const v2 = cacheOf(2);
const ROAS = [v2.roa(GOOD, 8, 7), v2.roa(BAD, 8, 99)];
const rejecting = (match) => [{ name: "invalid", match, action: "reject" }, "accept"];

/** A cache that has `records`, and tells of later changes with `change`. */
function serve(world, address, records) {
  const cache = { serial: 1, changes: [], stream: undefined };
  const send = (...pdus) => cache.stream.write(octets(...pdus));
  world.listeners.set(`${address} 323`, (arrival) => {
    const data = (query) => {
      const pdus = hex(query) === v2.resetQuery ? records : cache.changes.splice(0);
      send(v2.response, ...pdus, v2.end(cache.serial));
    };
    cache.stream = arrival.accept({ data, wrote() {}, closed() {} });
  });
  cache.change = (...pdus) => {
    cache.changes.push(...pdus);
    send(v2.notify(++cache.serial));
    return world.run(3);
  };
  cache.stop = () => {
    world.listeners.delete(`${address} 323`);
    cache.stream.close();
  };
  return Object.assign(cache, { send });
}

/** A feeder of three routes with the path 1 7, ourselves, and a BGP-2 router behind us. */
async function network({ records = ROAS, caches = [CACHE], feeder = {}, old = {} } = {}) {
  const world = new World();
  const cache = serve(world, CACHE, records);
  const toUs = { address: US, as: 65000, passive: true, ...OPEN_POLICY };
  const routes = [GOOD, BAD, OTHER].map((prefix) => ({ prefix, asPath: [7] }));
  await world.speaker(FEEDER, { as: 1, routes, peers: [toUs] });
  const behind = await world.speaker(OLD, { as: 2, peers: [{ ...toUs, versions: [2] }] });
  const both = { ...OPEN_POLICY, advertisementInterval: 0 };
  const peers = [
    { name: "feeder", address: FEEDER, as: 1, ...both, ...feeder },
    { name: "old", address: OLD, as: 2, versions: [2], ...both, ...old },
  ];
  const us = await world.speaker(US, { as: 65000, rpki: { caches }, peers });
  await world.run(5);
  return { world, cache, us, peers, passed: () => prefixesOf(behind.routes()) };
}

describe.each([
  ["import", { feeder: { import: rejecting({ rpki: "invalid" }) } }],
  ["export", { old: { export: rejecting({ rpki: "invalid" }) } }],
])("origin validation on %s, for a BGP-2 router", (_, settings) => {
  test("follows the records, and sends no route that they do not touch", async () => {
    const { cache, us, passed } = await network(settings);
    expect(await passed()).toEqual([GOOD, OTHER]);
    const sent = [];
    us.on("update", ({ prefix }) => sent.push(prefix));
    const before = us.peers().map(({ messages }) => messages.sent.update);
    await cache.change(v2.roa(BAD, 8, 7));
    expect(await passed()).toEqual([GOOD, BAD, OTHER]);
    expect([sent, us.peers()[1].messages.sent.update]).toEqual([[], before[1] + 1]);
    await cache.change(v2.roa(GOOD, 8, 7, 0), v2.roa("8.0.0.0/5", 5, 0));
    expect(await passed()).toEqual([BAD]);
  });

  test("keeps a lost cache's records until they expire, and then rejects nothing", async () => {
    const { world, cache, us, passed } = await network(settings);
    cache.stop();
    await world.run(7100);
    expect(us.service("rpki").sources).toMatchObject([{ state: "down", roas: 2 }]);
    expect(await passed()).toEqual([GOOD, OTHER]);
    await world.run(100);
    expect(await passed()).toEqual([GOOD, BAD, OTHER]);
    expect(us.logged("rpki-expired")).toHaveLength(1);
  });
});

test("a route shows its state, and explain the rule and the records", async () => {
  const { us } = await network({ feeder: { import: rejecting({ rpki: "invalid" }) } });
  const states = (await collect(us.routes())).map(({ rpki }) => rpki);
  expect(states).toEqual(["valid", "invalid", "not-found"]);
  expect(us.explain(BAD).candidates).toMatchObject([
    { rule: "invalid", records: { roas: [{ prefix: BAD, maxLength: 8, as: 99 }] } },
  ]);
});

test("the records of several caches count together, for as long as each is configured", async () => {
  const feeder = { import: rejecting({ rpki: "invalid" }) };
  const { world, us, peers, passed } = await network({ feeder, caches: [CACHE, SPARE] });
  serve(world, SPARE, [v2.roa(BAD, 8, 7), ROAS[0], v2.roa(OTHER, 8, 99)]);
  await world.run(30);
  expect([await passed(), us.service("rpki").roas.ipv4]).toEqual([[GOOD, BAD], 4]);
  for (const [rpki, expected] of [
    [{ caches: [CACHE] }, [GOOD, OTHER]],
    [undefined, [GOOD, BAD, OTHER]],
  ]) {
    await Promise.all([us.configure({ as: 65000, routerId: US, rpki, peers }), world.run(3)]);
    expect(await passed()).toEqual(expected);
  }
});

test.each([
  ["provider", []],
  ["customer", [GOOD, BAD, OTHER]],
])("ASPA: as the %s of an AS that its origin does not name", async (role, expected) => {
  const feeder = { role, import: rejecting({ aspa: "invalid" }) };
  const { cache, us, passed } = await network({ feeder, records: [v2.aspa(7, [1])] });
  expect(us.explain(GOOD).candidates).toMatchObject([
    { aspa: "valid", records: { aspas: [{ customer: 7, providers: [1] }] } },
  ]);
  await cache.change(v2.aspa(7, [8]));
  expect(await passed()).toEqual(expected);
  await cache.change(v2.aspa(7, []));
  expect(await passed()).toEqual([GOOD, BAD, OTHER]);
});

test("a cache that sends nonsense costs no peering and no record", async () => {
  const feeder = { import: rejecting({ rpki: "invalid" }) };
  const { world, cache, us, passed } = await network({ feeder });
  cache.send("ff".repeat(5000));
  await world.run(0.5);
  expect(us.service("rpki").sources).toMatchObject([{ error: "RTR has no version 255", roas: 2 }]);
  await world.run(5);
  expect(us.service("rpki").sources).toMatchObject([{ state: "ready", version: 2 }]);
  expect([us.seen["peer-down"], await passed()]).toEqual([[], [GOOD, OTHER]]);
});

test("a file is read at the start and whenever it changes, and a bad one changes nothing", async () => {
  const folder = mkdtempSync(join(tmpdir(), "polybgp-rpki-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "vrps.json");
  const write = (text) => {
    writeFileSync(`${file}.new`, text);
    renameSync(`${file}.new`, file);
  };
  const naming = (asn) => JSON.stringify({ roas: [{ prefix: GOOD, maxLength: 8, asn }] });
  write(naming(65000));
  const us = await started({ as: 65000, routerId: US, rpki: { file }, routes: [GOOD] });
  const state = () => us.explain(GOOD).candidates[0].rpki;
  expect(state()).toBe("valid");
  write(naming(1).slice(0, -2));
  await eventually(() => expect(us.service("rpki").sources[0].error).toContain("ends before"));
  expect(state()).toBe("valid");
  write(naming(1));
  await eventually(() => expect(state()).toBe("invalid"));
});
