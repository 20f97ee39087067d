import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { peerBecomes, routesBecome, startPeer } from "./support/bridge.js";
import { eventually, start, tempFolder } from "./support/command.js";
import { openPeer, startDaemon } from "./support/daemon.js";

const waiting = (name, address, keys) =>
  openPeer({ name, address, as: 65002, passive: true, ...keys });
const PEERS = [waiting("one", "127.0.0.2"), waiting("two", "127.0.0.3")];

/** What the first release with `state` wrote. Every later one must read it. */
const VERSION_1 = `{"version":1,
"peers":[{"name":"one","address":"127.0.0.2","port":179,"down":true},{"name":"two","address":"127.0.0.3","port":179,"drained":true}],
"flows":[{"destination":"10.0.0.1/32","then":"discard"}],
"routes":[
{"flags":{"med":"5","community":"65000:1"},"prefixes":["10.0.0.0/8","11.0.0.0/8"]}]}
`;

function stateWith(text) {
  const state = tempFolder();
  writeFileSync(join(state, "state.json"), text);
  return state;
}

async function expectRestored(daemon) {
  expect(await daemon.json("show", "peers")).toMatchObject([
    { enabled: false },
    { enabled: true, drained: true },
  ]);
  expect(await daemon.json("show", "routes")).toMatchObject([
    { prefix: "10.0.0.0/8", med: 5, communities: ["65000:1"] },
    { prefix: "11.0.0.0/8" },
  ]);
  expect(await daemon.json("show", "flows")).toMatchObject([
    { match: { destination: "10.0.0.1/32" } },
  ]);
}

test("what the operator did outlives a crash, and ephemeral routes do not", async () => {
  const config = { state: join(tempFolder(), "new"), peers: PEERS };
  const first = await startDaemon(config);
  const holder = start(["announce", "--ephemeral", "13.0.0.0/8", "--control", first.control]);
  await eventually(() => expect(holder.stdout).toContain("announced"));
  await first.json("peer", "one", "down");
  await first.json("peer", "two", "drain");
  await first.json("announce", "flow", "--destination", "10.0.0.1/32", "--then", "discard");
  await first.json(
    "announce",
    "10.0.0.0/8",
    "11.0.0.0/8",
    "12.0.0.0/8",
    "--med",
    "5",
    "--community",
    "65000:1",
  );
  await first.json("withdraw", "12.0.0.0/8");
  await first.stop("SIGKILL");

  expect(readFileSync(join(config.state, "state.json"), "utf8")).toBe(VERSION_1);
  expect(statSync(join(config.state, "state.json")).mode & 0o777).toBe(0o600);
  await expectRestored(await startDaemon(config));
});

test("a peer stays down under a new name, and a route that the file takes over is the file's", async () => {
  const state = stateWith(VERSION_1);
  const peers = [{ ...PEERS[0], name: "renamed" }, PEERS[1]];
  const first = await startDaemon({ state, peers });
  await expectRestored(first);
  first.configure({ state, peers: [PEERS[0]], routes: [{ prefix: "10.0.0.0/8", med: 9 }] });
  await first.json("reload");
  await first.stop();

  const second = await startDaemon({ state, peers: PEERS });
  const [one, two] = await second.json("show", "peers");
  expect([one.enabled, two.drained ?? false]).toEqual([false, false]);
  expect(await second.json("show", "routes")).toMatchObject([{ prefix: "11.0.0.0/8" }]);
});

test.for([
  ["cut short", VERSION_1.slice(0, -9), /cut short/, 0],
  ["of a later version", VERSION_1.replace('"version":1', '"version":2'), /version 2/, 0],
  ["wrong in one route", VERSION_1.replace("10.0.0.0/8", "10.0.0.0/88"), /10.0.0.0\/88/, 1],
])("a file that is %s is reported and set aside", async ([, text, cause, routes]) => {
  const state = stateWith(text);
  const daemon = await startDaemon({ state, peers: PEERS });
  expect(daemon.logs()).toContainEqual(
    expect.objectContaining({ event: "state-damaged", msg: expect.stringMatching(cause) }),
  );
  expect(await daemon.json("status")).toMatchObject({
    paths: routes,
    problems: expect.arrayContaining([expect.stringContaining("damaged")]),
  });
  const aside = readdirSync(state).filter((name) => name !== "state.json");
  expect(aside.map((name) => readFileSync(join(state, name), "utf8"))).toEqual([text]);
});

test("a change that cannot be saved takes effect, warns, and leaves the old file whole", async () => {
  const state = stateWith(VERSION_1);
  const daemon = await startDaemon({ state, peers: PEERS });
  // It stands in the way of the temporary file.
  mkdirSync(join(state, "state.json.new"));
  expect(await daemon.run(["peer", "one", "up"])).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/warning: cannot write .*a restart would lose/),
  });
  expect(readFileSync(join(state, "state.json"), "utf8")).toBe(VERSION_1);
  rmSync(join(state, "state.json.new"), { recursive: true });
  await daemon.stop();
  expect(readFileSync(join(state, "state.json"), "utf8")).not.toContain('"down":true');
});

test.for(["stop --graceful", "a crash"])(
  "a peer keeps our routes over %s and a start",
  async (how) => {
    const link = { "graceful-restart": true, versions: 4 };
    const peer = await startPeer("helper", 65004, { link });
    const config = { listen: [], routes: "10.0.0.0/8", peers: { ...peer.keys, ...link } };
    const first = await startDaemon(config);
    start(["announce", "--ephemeral", "11.0.0.0/8", "--control", first.control]);
    await routesBecome(peer, [], [{ prefix: "10.0.0.0/8" }, { prefix: "11.0.0.0/8" }]);
    const watcher = start(["watch", "--events", "route", "--control", peer.control]);
    await eventually(() => expect(watcher.stdout).toContain("watching"));

    if (how === "a crash") await first.stop("SIGKILL");
    else
      expect(await first.json("stop", "--graceful")).toEqual({
        graceful: true,
        withoutRestart: [],
      });
    await routesBecome(peer, [], [{ stale: true }, { stale: true }]);
    const second = await startDaemon(config, { folder: first.folder });
    await eventually(async () =>
      expect((await peer.json("show", "routes")).map(({ stale }) => !!stale)).toEqual([
        false,
        false,
      ]),
    );
    expect(watcher.stdout).not.toMatch(/"prefix":"[\d./]+"}/);

    expect(await second.run(["stop", "-m", "for good"])).toMatchObject({
      status: 0,
      stdout: "stopped\n",
    });
    expect((await second.exited).status).toBe(0);
    await peerBecomes(peer, "127.0.0.1", {
      received: 0,
      lastError: { reason: expect.stringContaining("for good") },
    });
    expect(readdirSync(first.folder)).toEqual(["polybgp.yaml"]);
  },
);
