import { writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { peerBecomes, routesBecome, startPeer } from "./support/bridge.js";
import { eventually, freePort } from "./support/command.js";
import { openPeer, startDaemon } from "./support/daemon.js";
import { rawPeer } from "./support/raw-peer.js";

let bridge = null;
let config = null;
let other = null;
let raw = null;

function edit(keys) {
  config = { ...config, ...keys };
  bridge.configure(config);
}

beforeAll(async () => {
  other = await startPeer("other", 65004, { routes: "172.16.0.0/16" });
  const onlyOurs = [{ match: { prefix: "10.0.0.0/8" }, action: "accept" }];
  config = {
    routes: [{ prefix: "10.0.0.0/8", med: 1 }],
    peers: [openPeer({ name: "raw", as: 65002, passive: true, export: onlyOurs }), other.keys],
  };
  bridge = await startDaemon(config);
  raw = await rawPeer(bridge.port, { as: 65002 });
  await peerBecomes(bridge, "raw", { advertised: 1 });
  await peerBecomes(bridge, "other", { accepted: 1 });
});

afterAll(() => raw.socket.destroy());

test("an unchanged file changes nothing, and announced routes stay", async () => {
  await bridge.json("announce", "11.0.0.0/8");
  expect(await bridge.run(["reload"])).toMatchObject({
    status: 0,
    stdout: "nothing has changed\n",
  });
  expect(await bridge.json("withdraw", "11.0.0.0/8")).toMatchObject({ withdrawn: 1 });
});

test("an edited route is one replacement", async () => {
  const before = raw.updates().length;
  edit({ routes: [{ prefix: "10.0.0.0/8", med: 7 }] });
  expect((await bridge.run(["reload"])).stdout).toBe("routes changed: 10.0.0.0/8\n");
  await routesBecome(other, ["10.0.0.0/8"], [{ med: 7 }]);
  // No withdrawn routes; ORIGIN, AS_PATH, NEXT_HOP and MED; the prefix.
  const update = "0000 0019 40010100 4002040201fde8 4003047f000001 80040400000007 080a";
  await eventually(() => expect(raw.updates().slice(before)).toEqual([update.replaceAll(" ", "")]));
});

test("SIGHUP applies a policy with no reset", async () => {
  edit({ peers: [config.peers[0], { ...other.keys, import: "reject" }] });
  bridge.child.kill("SIGHUP");
  await peerBecomes(bridge, "other", { state: "established", accepted: 0, flaps: 0 });
});

test("a broken file changes nothing, and says why", async () => {
  writeFileSync(bridge.file, "as: 65000\nrouter-id: 10.255.0.1\npeer: []\n");
  const reason = `${bridge.file}:3:1: peer is not a known key; did you mean peers?`;
  expect(await bridge.run(["reload"])).toMatchObject({ status: 2, stderr: `${reason}\n` });
  bridge.child.kill("SIGHUP");
  await eventually(() =>
    expect(bridge.logs().filter(({ msg }) => msg.includes(reason))).toHaveLength(2),
  );
  expect(await bridge.json("show", "peers")).toMatchObject([
    { state: "established" },
    { state: "established" },
  ]);
});

test("a file that cannot be applied in full is not applied at all", async () => {
  const http = await freePort();
  bridge.configure({ ...config, routes: [], control: "elsewhere.sock" });
  expect(await bridge.run(["reload"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("restart"),
  });
  bridge.configure({ ...config, routes: [], "router-id": "10.255.0.2" });
  expect(await bridge.run(["reload"])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^router-id.*restart/),
  });
  bridge.configure({ ...config, routes: [], http: other.port });
  expect(await bridge.run(["reload"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("in use"),
  });
  bridge.configure({ ...config, routes: [], http, listen: `127.0.0.1:${other.port}` });
  expect((await bridge.run(["reload"])).status).toBe(1);
  await expect(fetch(`http://127.0.0.1:${http}/healthz`)).rejects.toThrow();
  await routesBecome(bridge, ["10.0.0.0/8"], [{ med: 7 }]);
});

test("HTTP can be turned on and off", async () => {
  const http = await freePort();
  edit({ http });
  expect((await bridge.json("reload")).settings).toEqual(["http"]);
  expect((await fetch(`http://127.0.0.1:${http}/healthz`)).status).toBe(200);
  edit({ http: undefined });
  await bridge.json("reload");
  await expect(fetch(`http://127.0.0.1:${http}/healthz`)).rejects.toThrow();
});

test("HTTP can move to a wider address on its port, and stays put if the reload fails", async () => {
  const port = await freePort();
  const answers = async () =>
    expect((await fetch(`http://127.0.0.1:${port}/healthz`)).status).toBe(200);
  edit({ http: `127.0.0.1:${port}` });
  await bridge.json("reload");
  bridge.configure({ ...config, http: `0.0.0.0:${port}`, listen: `127.0.0.1:${other.port}` });
  expect((await bridge.run(["reload"])).status).toBe(1);
  expect(await bridge.json("status")).toMatchObject({
    http: `http://127.0.0.1:${port}/`,
    problems: [expect.stringMatching(/^the last reload failed/), expect.anything()],
  });
  await answers();
  for (const host of ["0.0.0.0", "127.0.0.1"]) {
    edit({ http: `${host}:${port}` });
    expect((await bridge.json("reload")).settings).toEqual(["http"]);
    await answers();
  }
});

test("a changed peer connects anew, and an untouched one has stayed up throughout", async () => {
  edit({ peers: [config.peers[0], { ...other.keys, versions: 2 }] });
  expect((await bridge.json("reload")).peers.reset).toEqual(["other"]);
  await peerBecomes(bridge, "other", { state: "established", version: 2 });
  await peerBecomes(bridge, "raw", { state: "established", flaps: 0 });
  expect(raw.notifications()).toEqual([]);
});
