import { beforeAll, describe, expect, test } from "vitest";
import { peerBecomes, routesBecome, startPeer } from "./support/bridge.js";
import { eventually, freePort, polybgp, start } from "./support/command.js";
import { openPeer, startDaemon } from "./support/daemon.js";

let [bridge, upstream, config, site] = [];

const SANITY = [
  { name: "too-long", match: { prefix: "0.0.0.0/0 ge 25" }, action: "reject" },
  "accept",
];

beforeAll(async () => {
  let old = null;
  [old, upstream] = await Promise.all([
    startPeer("old", 65003, { link: { versions: 3 }, routes: "10.0.0.0/8" }),
    startPeer("upstream", 65004, {
      routes: [
        { prefix: "10.0.0.0/8", "as-path": [701, 64500] },
        { prefix: "10.1.0.0/16", "as-path": [701, 64501], communities: "65004:1" },
        { prefix: "10.1.2.0/25", "as-path": 64501 },
        { prefix: "172.16.0.0/16", "as-path": 7018, communities: "65004:2" },
      ],
    }),
  ]);
  const gone = openPeer({ name: "gone", as: 65009, port: await freePort(), "connect-retry": 600 });
  config = {
    http: "127.0.0.1:0",
    listen: [],
    "mrt-log": { folder: "log" },
    routes: { prefix: "11.0.0.0/8", check: { command: ["false"], interval: 600 } },
    peers: [old.keys, { ...upstream.keys, import: SANITY, description: "Transit" }, gone],
  };
  bridge = await startDaemon(config);
  site = bridge.logs().find(({ event }) => event === "ready").http;
  await peerBecomes(bridge, "old", { received: 1, advertised: 1 });
  await peerBecomes(bridge, "upstream", { received: 4, advertised: 1 });
});

describe("show routes", () => {
  test.for([
    ["--within 10.1.0.0/16", ["10.1.0.0/16", "10.1.2.0/25"]],
    ["--as-path _701_", ["10.0.0.0/8", "10.1.0.0/16"]],
    ["--origin-as AS64501", ["10.1.0.0/16", "10.1.2.0/25"]],
    ["--community 65004:*", ["10.1.0.0/16", "172.16.0.0/16"]],
    ["--rejected", ["10.1.2.0/25"]],
    ["--as-path _701_ --best", ["10.1.0.0/16"]],
    ["--within 10.0.0.0/8 --origin-as 7018", []],
    ["--to old --origin-as 7018", ["172.16.0.0/16"]],
    ["--to old --origin-as 64500", []],
    ["--to old --within 10.0.0.0/8", []],
    ["--to old --withheld --community 65004:2", []],
  ])("%s", async ([flags, prefixes]) => {
    const words = ["show", "routes", ...flags.split(" ")];
    expect((await bridge.json(...words)).map(({ prefix }) => prefix)).toEqual(prefixes);
    const { length } = prefixes;
    expect(await bridge.json(...words, "--count")).toEqual({ prefixes: length, paths: length });
  });

  test("counts prefixes and paths apart", async () => {
    expect((await bridge.run(["show", "routes", "--count"])).stdout).toBe("4 prefixes, 5 paths\n");
  });

  test.for(["--within 10.0.0.1/8", "--as-path (", "--origin-as x", "--community x"])(
    "refuses %s",
    async (flags) => {
      expect(await bridge.run(["show", "routes", ...flags.split(" ")])).toMatchObject({
        status: 2,
        stdout: "",
      });
    },
  );

  test("names the rule that rejected a route, as explain does", async () => {
    await routesBecome(bridge, ["--rejected"], [{ rule: expect.stringContaining("too-long") }]);
    for (const words of [
      ["show", "routes", "--rejected"],
      ["explain", "10.1.2.0/25"],
    ]) {
      expect((await bridge.run(words)).stdout).toMatch(/import policy rejects it .*too-long/);
    }
  });

  test("mentions what lies around a prefix that has no route, as explain does", async () => {
    for (const words of [["show", "routes"], ["explain"]]) {
      expect((await bridge.run([...words, "10.0.0.0/9"])).stderr).toMatch(
        /10.0.0.0\/8 covers it; 2 longer prefixes lie within it/,
      );
    }
  });
});

test("status has the peers by version, the table, and what is wrong", async () => {
  expect(await bridge.json("status")).toMatchObject({
    as: 65000,
    pid: bridge.child.pid,
    peers: { total: 3, established: 2, byVersion: { 3: 1, 4: 1 } },
    prefixes: 4,
    paths: 5,
    features: { checks: "0 of 1 passing" },
    problems: [
      expect.stringMatching(/^11.0.0.0\/8 .*status 1/),
      expect.stringMatching(/^gone is down: .*refused/),
    ],
  });
  expect((await bridge.run(["status"])).stdout).toMatch(/Peers +2 of 3 up \(1 BGP-4, 1 BGP-3\)/);
});

test("a dry run tells what a reload would do, and does none of it", async () => {
  const [old, transit, gone] = config.peers;
  const rules = [
    { match: { "origin-as": 7018 }, action: "reject" },
    { match: { community: "65004:1" }, set: { "local-pref": 200 } },
    "accept",
  ];
  bridge.configure({
    ...config,
    peers: [old, { ...transit, import: rules }, { ...gone, "hold-time": 30 }],
  });
  const { peers, effects } = await bridge.json("reload", "--dry-run");
  expect(peers).toMatchObject({ changed: ["upstream"], reset: ["gone"] });
  expect(effects.find(({ peer }) => peer === "upstream").import).toEqual({
    gained: 1,
    lost: 1,
    changed: 1,
  });
  expect(effects.find(({ peer }) => peer === "old").export).toEqual({
    gained: 0,
    lost: 1,
    changed: 0,
  });
  await routesBecome(bridge, ["--rejected"], [{ prefix: "10.1.2.0/25" }]);

  bridge.configure({ ...config, peer: [] });
  expect((await bridge.run(["reload", "--dry-run"])).status).toBe(2);
  bridge.configure(config);
});

test("the table of the past takes the same flags, with the daemon or without", async () => {
  const flags = ["show", "routes", "--origin-as", "64501"];
  await routesBecome(
    bridge,
    ["--at", "0s ago", "--origin-as", "64501"],
    [{ prefix: "10.1.0.0/16", from: "upstream" }, { prefix: "10.1.2.0/25" }],
  );
  expect(await polybgp([...flags, "--count", "--from-log", `${bridge.folder}/log`])).toMatchObject({
    status: 0,
    stdout: "2 prefixes, 2 paths\n",
  });
  expect((await bridge.run([...flags, "--at", "2001-01-01T00:00Z"])).stderr).toContain(
    "has nothing from",
  );
});

describe("HTTP", () => {
  const api = async (path) => (await fetch(`${site}api/${path}`)).json();

  test("a search lists up to its limit, and counts all", async () => {
    expect(await api("search?within=10.0.0.0/8&limit=1")).toMatchObject({
      prefixes: 3,
      paths: 4,
      routes: [{ prefix: "10.0.0.0/8", best: true }],
      truncated: true,
    });
    expect(await api("search?origin-as=64501&rejected")).toMatchObject({
      paths: 1,
      truncated: false,
    });
    expect((await api("search?target=10.0.0.0/9")).hints).toContain("10.0.0.0/8 covers it");
    expect((await fetch(`${site}api/search?limit=1001`)).status).toBe(400);
  });

  test("a history has the latest events up to its limit", async () => {
    expect(await api("history?prefix=172.16.0.0/16")).toMatchObject({
      events: [{ peer: "upstream", route: { asPath: [65004, 7018] } }],
      truncated: false,
    });
    expect(await api("history?prefix=10.0.0.0/8&limit=1")).toMatchObject({
      events: [{}],
      truncated: true,
    });
  });

  test("the activity adds up to the UPDATEs that were counted", async () => {
    await eventually(async () => {
      const { samples } = await api("activity");
      const sum = (numbers) => numbers.reduce((total, one) => total + one, 0);
      const counted = (await api("peers")).map(({ messages }) => messages.received.update ?? 0);
      expect(sum(samples.map(({ received }) => received))).toBe(sum(counted));
      expect(samples.at(-1)).toMatchObject({ prefixes: 4, established: 2 });
    });
  });

  test("the metrics know drains and checks", async () => {
    await bridge.json("peer", "old", "drain");
    expect((await (await fetch(`${site}metrics`)).text()).split("\n")).toEqual(
      expect.arrayContaining([
        'polybgp_peer_drained{peer="old"} 1',
        'polybgp_peer_drained{peer="upstream"} 0',
        'polybgp_check_healthy{prefix="11.0.0.0/8"} 0',
        "polybgp_reload_failed 0",
        "polybgp_mrt_log_problems 0",
      ]),
    );
    expect((await bridge.run(["show", "peers"])).stdout).toContain("established (drained)");
    expect((await bridge.run(["explain", "172.16.0.0/16"])).stdout).toMatch(
      /old +not sent .*drained/,
    );
  });
});

test("watch gives every update, even one that policy rejects, but only on request", async () => {
  const [asked, usual] = [["--events", "update"], []].map((more) =>
    start(["watch", "--control", bridge.control, ...more]),
  );
  await eventually(() =>
    expect([asked.stdout, usual.stdout]).toEqual(
      Array(2).fill(expect.stringContaining("watching")),
    ),
  );
  await upstream.json("announce", "12.0.0.0/26");
  await peerBecomes(bridge, "upstream", { received: 5 });
  await upstream.json("withdraw", "12.0.0.0/26");
  await eventually(() => {
    const [, announced, withdrawn] = asked.stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(announced).toMatchObject({
      peer: "upstream",
      prefix: "12.0.0.0/26",
      route: { asPath: [65004] },
    });
    expect(withdrawn).toEqual({ ...announced, time: expect.any(String), route: undefined });
  });
  expect(usual.stdout).not.toContain('"update"');
});
