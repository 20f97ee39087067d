// One daemon meets each kind of trouble in turn, with a healthy peer attached throughout.

import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { afterEach, beforeAll, describe, expect, test } from "vitest";
import { needAddress } from "../../../packages/speaker/test/support/loopback.js";
import {
  attributes,
  greeting,
  Script,
  slash24s,
  update,
} from "../../../packages/speaker/test/support/script.js";
import { lacks, needProgram } from "../../../test/support/needs.js";
import { hex, octets } from "../../../test/support/octets.js";
import { peerBecomes, startPeer } from "./support/bridge.js";
import { eventually, tempFolder } from "./support/command.js";
import { openPeer, startDaemon } from "./support/daemon.js";

const GAUGE = new URL("hardening-gauge.mjs", import.meta.url);
const THEIRS = Array.from({ length: 2000 }, (_, at) => `30.${at >> 8}.${at & 255}.0/24`);
/** The first shares the healthy peer's address, and is the only one that macOS has. */
const SOURCES = ["127.0.0.1", "127.0.0.2"];
/** Compiled code accounts for most of this. */
const SPARE_MEMORY = 6 * 2 ** 20;
const YEAR = 365 * 86_400_000;

const hello = (options) => octets(...greeting(4, 65002, "10.255.0.9", options).map(hex));
const routes = (round) => update(attributes([65002], "127.0.0.1"), slash24s(200 * round, 200));
const under = (limit) => ["sh", "-c", `ulimit ${limit} && exec "$@"`, "sh"];

let daemon;
let healthy;
let stepFile;
let atRest;
const sockets = [];

/** Sets the daemon's wall clock off by `step`, and gives its memory and descriptors. */
async function gauge(step = 0) {
  const before = daemon.stdout.length;
  writeFileSync(stepFile, String(step));
  daemon.child.kill("SIGUSR2");
  return eventually(() => JSON.parse(daemon.stdout.slice(before)));
}

async function call(localAddress, options) {
  const socket = connect({ host: "127.0.0.1", port: daemon.port, localAddress, ...options });
  const script = Object.assign(new Script(), { socket });
  sockets.push(socket);
  socket.on("data", (input) => script.data(input)).on("error", () => {});
  script.ended = new Promise((resolve) => socket.on("end", resolve).on("close", resolve));
  await once(socket, "connect");
  return script;
}

/** A connection that has said its OPEN and KEEPALIVE, and heard the daemon's. */
async function established(source, options) {
  const script = await call(source);
  const confirmed = new Promise((resolve) => {
    script.onMessage = ({ type }) => type === 4 && resolve();
  });
  script.socket.write(hello(options));
  await Promise.race([confirmed, script.ended]);
  return script;
}

const written = ({ socket }, data) => new Promise((resolve) => socket.write(data, resolve));
const prefixesOf = async (of) => (await of.json("show", "routes")).map(({ prefix }) => prefix);
const statusOf = async (peer) => (await daemon.json("show", "peers", peer))[0];

beforeAll(async () => {
  stepFile = join(tempFolder(), "step");
  healthy = await startPeer("healthy", 65001, { routes: THEIRS, link: { "hold-time": 20 } });
  const troubled = SOURCES.map((address) =>
    openPeer({ name: `from-${address}`, address, as: 65002, passive: true, "idle-hold": 0 }),
  );
  daemon = await startDaemon(
    { routes: ["11.0.0.0/8"], peers: [healthy.keys, ...troubled] },
    {
      env: { NODE_OPTIONS: `--expose-gc --import=${GAUGE}`, GAUGE_STEP: stepFile },
      // As few descriptors as macOS gives by default.
      wrapper: under("-n 256"),
    },
  );
  await peerBecomes(daemon, "healthy", { accepted: THEIRS.length });
  atRest = await gauge();
}, 120_000);

afterEach(async ({ task }) => {
  for (const socket of sockets.splice(0)) socket.destroy();
  if (task.result?.state === "skip") return;
  for (const side of [daemon, healthy]) {
    await eventually(async () => expect(await prefixesOf(side)).toEqual(["11.0.0.0/8", ...THEIRS]));
  }
  expect(await statusOf("healthy")).toMatchObject({ state: "established", flaps: 0 });
  await eventually(async () => {
    const { memory, descriptors } = await gauge();
    expect(descriptors).toBeLessThanOrEqual(atRest.descriptors);
    expect(memory).toBeLessThan(atRest.memory + SPARE_MEMORY);
  });
  expect(daemon.logs().filter(({ event }) => event === "exception")).toEqual([]);
}, 120_000);

describe.each(SOURCES)("a peer at %s", { timeout: 120_000 }, (source) => {
  const name = `from-${source}`;

  test("resets its connection in the middle of each kind of message", async (context) => {
    await needAddress(context, source);
    const stream = Buffer.concat([hello(), routes(0), routes(1)]);
    for (const cut of [1, 17, 20, 28, 35]) {
      const peer = await call(source);
      await written(peer, stream.subarray(0, cut));
      peer.socket.resetAndDestroy();
    }
    const peer = await eventually(async () => {
      const script = await established(source);
      expect(script.bodies(4)).not.toEqual([]);
      return script;
    });
    await written(peer, stream.subarray(hello().length, -100));
    await peerBecomes(healthy, "127.0.0.1", { received: 201 });
    peer.socket.resetAndDestroy();
    await peerBecomes(daemon, name, { received: 0, flaps: 1 });
  });

  test("leaves connections silent or half closed, gets in past them, and vanishes", async (context) => {
    await needAddress(context, source);
    const idle = [];
    for (let count = 0; count < 60; count++) {
      idle.push(await call(source, { allowHalfOpen: true }));
      if (count % 2) idle.at(-1).socket.end(hello().subarray(0, 10));
    }
    // The daemon closes all but the few that a peer may have.
    await eventually(() =>
      expect(idle.filter(({ socket }) => !socket.readableEnded).length).toBeLessThanOrEqual(3),
    );
    const peer = await established(source, { holdTime: 3 });
    await written(peer, routes(0));
    await peer.ended;
    expect(peer.notifications).toEqual(["0400"]);
  });

  test("flaps without pause, each time with other routes", async (context) => {
    await needAddress(context, source);
    const { flaps } = await statusOf(name);
    const records = daemon.logs().length;
    for (let round = 0; round < 300; round++) {
      const peer = await established(source);
      peer.socket.end(routes(round));
      await peer.ended;
    }
    const after = await statusOf(name);
    expect(after.flaps).toBe(flaps + 300);
    expect(after.messages.received.update).toBeGreaterThan(0);
    expect(daemon.logs().length - records).toBeLessThan(100);
  });
});

describe("the daemon outlasts", { timeout: 120_000 }, () => {
  test("2,000 connections from unknown addresses", async (context) => {
    await needAddress(context, "127.1.0.1");
    for (let batch = 0; batch < 40; batch++) {
      const strangers = Array.from({ length: 50 }, async (_, at) => {
        const stranger = await call(`127.1.${batch}.${at + 1}`);
        if (at % 2) stranger.socket.write(hello());
        await stranger.ended;
        return stranger.socket.destroy().bytesRead;
      });
      expect(await Promise.all(strangers)).toEqual(Array(50).fill(0));
    }
    const records = daemon.logs().filter(({ event }) => event === "unknown-peer");
    expect(records.length).toBeGreaterThanOrEqual(10);
    expect(records.length).toBeLessThan(40);
  });

  test("a full disk under mrt save", async (context) => {
    const unshare = [needProgram(context, "unshare"), "--map-root-user", "--mount", "sh", "-c"];
    const folder = tempFolder();
    // The small disk exists only for this shell.
    const mount = `mount -t tmpfs -o size=16k tmpfs '${folder}'`;
    if (spawnSync(unshare[0], [...unshare.slice(1), mount]).status !== 0) {
      lacks(context, "mount namespaces");
    }
    const wrapper = [...unshare, `${mount} && exec "$@"`, "sh"];
    expect(await daemon.run(["mrt", "save", join(folder, "table")], { wrapper })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("no space left on device"),
    });
  });

  test("a limit on the size of files under mrt save", async () => {
    const file = join(tempFolder(), "table");
    writeFileSync(file, "the old table");
    const args = ["mrt", "save", file];
    expect(await daemon.run(args, { wrapper: under("-f 16") })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("it is unchanged"),
    });
    expect(readFileSync(file, "utf8")).toBe("the old table");
  });

  test.each([
    ["forward", YEAR],
    ["back", -YEAR],
  ])("a step of its wall clock, a year %s", async (_, step) => {
    const before = await statusOf("healthy");
    const peer = await established(SOURCES[0], { holdTime: 3 });
    await gauge(step);
    // Timers neither stop nor all run out at once.
    await peer.ended;
    expect(peer.notifications).toEqual(["0400"]);
    expect(peer.bodies(4).length).toBeGreaterThan(1);
    const { uptime } = await statusOf("healthy");
    expect(uptime).toBeGreaterThan(before.uptime);
    expect(uptime).toBeLessThan(before.uptime + 120);
    const { octets: table } = await daemon.run(["mrt", "save", "-"]);
    expect(Math.round((table.readUInt32BE(0) * 1000 - Date.now()) / YEAR)).toBe(step / YEAR);
  });
});
