import { once } from "node:events";
import { beforeAll, describe, expect, test } from "vitest";
import { peerBecomes, routesBecome, startPeer } from "./support/bridge.js";
import { eventually, freePort, polybgp, start } from "./support/command.js";
import { startDaemon } from "./support/daemon.js";

let bridge = null;
let peer = null;

beforeAll(async () => {
  peer = await startPeer("modern", 65004);
  bridge = await startDaemon({ listen: [], peers: peer.keys });
  await peerBecomes(bridge, "modern", { state: "established" });
});

async function watch(...args) {
  const watcher = start(["watch", "--control", bridge.control, ...args]);
  await eventually(() => expect(watcher.stdout).toContain("watching"));
  const events = () =>
    watcher.stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  return Object.assign(watcher, { events });
}

test("an announced route reaches the peer with its attributes, and goes when withdrawn", async () => {
  const watcher = await watch("--events", "route");
  const flags = ["--med", 5, "--origin", "EGP", "--as-path", "AS64500 1.10"];
  const communities = ["--community", "65000:1,65000:1:2", "--community", "rt:65000:3"];
  expect(await bridge.json("announce", "10.0.0.0/8", ...flags, ...communities)).toEqual({
    announced: 1,
  });
  await routesBecome(
    peer,
    [],
    [
      {
        prefix: "10.0.0.0/8",
        asPath: [65000, 64500, 65546],
        origin: "egp",
        med: 5,
        communities: ["65000:1"],
        largeCommunities: ["65000:1:2"],
        extendedCommunities: ["rt:65000:3"],
      },
    ],
  );
  expect(await bridge.run(["withdraw", "11.0.0.0/8", "10.0.0.0/8"])).toMatchObject({
    status: 1,
    stdout: "withdrew 1 route\n",
    stderr: "polybgp: 11.0.0.0/8 is not a route of our own\n",
  });
  await routesBecome(peer, [], []);
  await eventually(() => expect(watcher.events()).toHaveLength(3));
  expect(watcher.events()[1]).toMatchObject({
    type: "route",
    prefix: "10.0.0.0/8",
    route: { med: 5 },
  });
  expect(watcher.events()[2]).toEqual({
    time: expect.any(String),
    type: "route",
    prefix: "10.0.0.0/8",
  });
  watcher.child.kill();
});

test("standard input is taken up to its first bad line", async () => {
  const text = "\ufeff10.0.0.0/8\r\n\r\n# ours\r\n11.0.0.0/8 # too\r\n12.0.0.1/8\r\n13.0.0.0/8";
  expect(
    await bridge.run(["announce", "-"], { input: Buffer.from(text, "utf16le") }),
  ).toMatchObject({
    status: 2,
    stdout: "announced 2 routes\n",
    stderr: expect.stringContaining("line 5: 12.0.0.1/8 has host bits set"),
  });
  expect((await bridge.run(["announce", "-"], { input: "x".repeat(5000) })).stderr).toContain(
    "over 4096",
  );
  await routesBecome(peer, [], [{ prefix: "10.0.0.0/8" }, { prefix: "11.0.0.0/8" }]);
  expect((await bridge.run(["withdraw", "-"], { input: "10.0.0.0/8\n11.0.0.0/8" })).status).toBe(0);
});

test("a peer can be stopped, started, reset and refreshed", async () => {
  const watcher = await watch("--events", "peer-up,peer-down");
  await bridge.json("peer", "modern", "down", "--message", "back at noon");
  await peerBecomes(bridge, "modern", { state: "idle", enabled: false });
  await peerBecomes(peer, "127.0.0.1", {
    lastError: { code: 6, subcode: 2, reason: expect.stringContaining("back at noon") },
  });
  expect((await bridge.run(["peer", "modern", "refresh"])).status).toBe(1);

  await bridge.json("peer", "modern", "up");
  await peerBecomes(bridge, "modern", { state: "established" });
  await bridge.json("peer", "modern", "reset");
  await peerBecomes(bridge, "modern", { state: "established", flaps: 2 });
  expect(await bridge.json("peer", "modern", "refresh")).toMatchObject({ asked: true });
  await peerBecomes(peer, "127.0.0.1", { messages: { received: { "route-refresh": 1 } } });
  expect(watcher.events().map(({ type }) => type)).toEqual([
    "watching",
    "peer-down",
    "peer-up",
    "peer-down",
    "peer-up",
  ]);
  watcher.child.kill();
});

describe("with a large table", () => {
  const COUNT = 60_000;
  const input = Array.from({ length: COUNT }, (_, n) => `10.${n >> 8}.${n & 255}.0/24`).join("\n");

  test("a watcher that does not read holds nothing up, and learns what it missed", async () => {
    const watcher = await watch("--events", "route");
    watcher.child.stdout.pause();
    expect((await bridge.run(["announce", "-"], { input })).stdout).toBe(
      "announced 60,000 routes\n",
    );
    await peerBecomes(peer, "127.0.0.1", { received: COUNT });

    watcher.child.stdout.resume();
    await eventually(() => {
      const counts = watcher
        .events()
        .slice(1)
        .map(({ count = 1 }) => count);
      expect(counts.reduce((sum, count) => sum + count, 0)).toBe(COUNT);
    });
    expect(watcher.stdout).toContain('"type":"dropped"');
    watcher.child.kill();
  });

  test("show routes streams it whole in a small heap", async () => {
    const env = { NODE_OPTIONS: "--max-old-space-size=16" };
    const { stdout } = await bridge.run(["show", "routes", "--json"], { env });
    expect(
      JSON.parse(stdout)
        .map(({ prefix }) => prefix)
        .join("\n"),
    ).toBe(input);
  });

  test("a reader that stalls holds nothing up, and a closed pipe is no error", async () => {
    const reader = start(["show", "routes", "--control", bridge.control]);
    await once(reader.child.stdout, "data");
    reader.child.stdout.pause();
    await peerBecomes(bridge, "modern", { state: "established" });
    reader.child.stdout.destroy();
    expect(await reader.exited).toMatchObject({ status: 0, stderr: "" });
  });
});

describe("probe", () => {
  const probe = (port, ...more) =>
    polybgp(["probe", "127.0.0.1", "--port", port, "--as", "AS65000", ...more]);

  test("finds the versions, edition and capabilities, and announces nothing", async () => {
    const target = await startPeer("target", 65005, { link: { versions: [4, 2] } });
    const result = JSON.parse((await probe(target.port, "--json")).stdout);
    expect(result).toMatchObject({ versions: [4, 2], edition: "rfc4271", as: 65005 });
    expect(result.capabilities.join()).toMatch(/refresh/i);
    expect((await target.json("show", "peers"))[0].messages.received.update ?? 0).toBe(0);
  });

  test("finds a BGP-1 peer", async () => {
    const target = await startPeer("target", 65001, { link: { versions: 1 } });
    expect((await probe(target.port)).stdout).toMatch(/^Speaks +BGP-1\n/m);
  });

  test("fails where nothing listens", async () => {
    expect(await probe(await freePort())).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/refused/i),
    });
  });
});
