import { expect, test } from "vitest";
import { eventually } from "../../apps/cli/test/support/command.js";
import { openPeer } from "../../apps/cli/test/support/daemon.js";
import { Lab } from "../support/lab.js";
import {
  birdConfig,
  holds,
  linked,
  messages,
  oursIn,
  output,
  pings,
  routesIn,
} from "./kernel-lab.js";

const ROUTES = [
  { prefix: "10.1.0.0/16", "next-hop": "198.18.0.2" },
  { prefix: "fd01::/32", "next-hop": "fd00::2" },
];
const INSTALLED = ["10.1.0.0/16 198.18.0.2 eth0", "fd01::/32 fd00::2 eth0"];

test("a host behind a BGP-2 peer pings a host behind BIRD", async (context) => {
  const lab = new Lab(context);
  lab.need("ping");
  const [oldHost, old, bridge, bird, newHost] = Array.from({ length: 5 }, () => lab.namespace());
  oldHost.join(old, ["198.19.1.2/24"], ["198.19.1.1/24"]);
  old.join(bridge, ["198.18.1.2/24"], ["198.18.1.1/24"]);
  bridge.join(bird, ["198.18.2.1/24"], ["198.18.2.2/24"]);
  bird.join(newHost, ["198.19.2.1/24"], ["198.19.2.2/24"]);
  oldHost.ip("route add default via 198.19.1.1");
  newHost.ip("route add default via 198.19.2.1");
  await lab.bird(
    bird,
    birdConfig(`protocol direct { ipv4; interface "eth1"; }
     protocol kernel { ipv4 { export where source = RTS_BGP; }; }
     protocol bgp { local as 65004; neighbor 198.18.2.1 as 65000; passive;
       ipv4 { import all; export all; }; }`),
  );
  await lab.polybgp(old, {
    as: 65002,
    "router-id": "198.18.1.2",
    kernel: {},
    routes: ["198.19.1.0/24"],
    peers: [openPeer({ address: "198.18.1.1", as: 65000, versions: [2], passive: true })],
  });
  expect(pings(oldHost, "198.19.2.2")).toBe(false);

  const daemon = await lab.polybgp(bridge, {
    kernel: { table: 254 },
    peers: [
      openPeer({ address: "198.18.1.2", as: 65002 }),
      openPeer({ address: "198.18.2.2", as: 65004 }),
    ],
  });
  await eventually(() => expect(pings(oldHost, "198.19.2.2")).toBe(true));
  expect(await daemon.json("show", "peers")).toMatchObject([{ version: 2 }, { version: 4 }]);
  expect(oursIn(bridge)).toEqual([
    "198.19.1.0/24 198.18.1.2 eth0",
    "198.19.2.0/24 198.18.2.2 eth1",
  ]);

  await daemon.run(["peer", "198.18.2.2", "down"]);
  await holds(old, []);
  await holds(bridge, ["198.19.1.0/24 198.18.1.2 eth0"]);
});

test.for([
  ["a global address", "fd00::2", "fd00::1"],
  ["a link-local address", "fe80::2%eth0", "fe80::1%eth0"],
])("IPv6 from a peer at %s goes by its link-local next hop", async (row, context) => {
  const [, theirs, ours] = row;
  const { lab, router, neighbour: bird } = linked(context);
  lab.need("ping");
  bird.ip("address add fd02::1/128 dev lo");
  await lab.bird(
    bird,
    birdConfig(`protocol static { ipv6; route fd02::/32 unreachable; }
     protocol bgp { local ${theirs.split("%")[0]} as 65004; neighbor ${ours} as 65000; passive;
       ipv6 { import all; export all; }; }`),
  );
  const peer = { address: theirs, "local-address": ours, as: 65004 };
  await lab.polybgp(router, { kernel: {}, peers: [openPeer(peer)] });
  await holds(router, [expect.stringMatching(/^fd02::\/32 fe80:\S+ eth0$/)]);
  await eventually(() => expect(pings(router, "fd02::1")).toBe(true));
});

test("the routes of others outlive our additions, changes and exit", async (context) => {
  const { lab, router } = linked(context);
  router.ip(
    "route add 10.1.0.0/16 via 198.18.0.9",
    "route add fd01::/32 via fd00::9",
    "route add 10.2.0.0/16 via 198.18.0.2 metric 4096 protocol bgp",
    "route add fd02::/32 via fd00::9 metric 4096",
  );
  const before = routesIn(router);
  const blocked = [
    { prefix: "10.2.0.0/16", "next-hop": "198.18.0.2" },
    { prefix: "fd02::/32", "next-hop": "fd00::2" },
  ];
  const daemon = await lab.polybgp(router, { kernel: {}, routes: [...ROUTES, ...blocked] });
  await holds(router, INSTALLED);
  expect(output(router, "ip", "route", "get", "10.1.0.1")).toContain("via 198.18.0.9");
  expect(output(router, "ip", "route", "get", "fd01::1")).toContain("via fd00::9");

  await daemon.run(["announce", "10.1.0.0/16", "10.2.0.0/16", "--next-hop", "198.18.0.3"]);
  await daemon.run(["withdraw", "fd02::/32"]);
  await holds(router, ["10.1.0.0/16 198.18.0.3 eth0", INSTALLED[1]]);
  // IPv6 makes one route of this and ours.
  router.ip("route append fd01::/32 via fd00::8 metric 4096");

  expect((await daemon.stop()).status).toBe(0);
  router.ip("route delete fd01::/32 via fd00::8 metric 4096");
  expect(routesIn(router)).toEqual(before);
  expect(messages(daemon, "kernel-refused")[0]).toBe(
    "cannot install 10.2.0.0/16 via 198.18.0.2: another route to it has the metric 4096, and is left alone",
  );
});

test("the start after a kill clears that table, and no other", async (context) => {
  const { lab, router } = linked(context);
  const inTable = (table) => INSTALLED.map((route) => `${route} table ${table}`);
  const config = (table, routes) => ({ listen: [], kernel: { table }, routes });
  router.ip("route add 10.9.0.0/16 via 198.18.0.9 table 1000");
  const killed = await lab.polybgp(router, config(1000, ROUTES));
  await lab.polybgp(router, config(1001, ROUTES));
  await eventually(() => expect(oursIn(router)).toHaveLength(4));
  await expect(lab.polybgp(router, config(1000, []))).rejects.toThrow(
    "another daemon installs routes in kernel table 1000",
  );
  await killed.stop("SIGKILL");
  expect(oursIn(router).sort()).toEqual([...inTable(1000), ...inTable(1001)].sort());

  const restarted = await lab.polybgp(router, config(1000, []));
  await holds(router, inTable(1001));
  expect(routesIn(router)).toContain("10.9.0.0/16 198.18.0.9 eth0 table 1000");
  await eventually(() =>
    expect(messages(restarted, "kernel")).toContain(
      "removed 2 routes that an earlier run left in table 1000",
    ),
  );
});

test("next hops follow the kernel's routes, and the metric is the interior cost", async (context) => {
  const { lab, router, neighbour } = linked(context);
  neighbour.ip("address add 198.18.0.3/24 dev eth0");
  router.ip("route add default via 198.18.0.2");
  for (const host of [2, 3]) {
    await lab.polybgp(neighbour, {
      "router-id": `198.18.0.${host}`,
      listen: [`198.18.0.${host}:179`],
      routes: [{ prefix: "10.1.0.0/16", "next-hop": `198.19.${host}.1` }],
      peers: [openPeer({ address: "198.18.0.1", as: 65000, passive: true })],
    });
  }
  const peers = [2, 3].map((host) => openPeer({ address: `198.18.0.${host}`, as: 65000 }));
  const daemon = await lab.polybgp(router, { kernel: {}, peers });
  const unresolvable = () =>
    eventually(async () => {
      const route = { ineligible: "unresolvable" };
      expect(await daemon.json("show", "routes")).toMatchObject([route, route]);
      expect(oursIn(router)).toEqual([]);
    });
  await unresolvable();
  expect(messages(daemon, "next-hop-unreachable")[0]).toMatch(/no route to the next hop 198\.19\./);

  router.ip("route add 198.19.2.0/24 via 198.18.0.12 metric 20");
  await holds(router, ["10.1.0.0/16 198.18.0.12 eth0"]);
  router.ip("route add 198.19.3.0/24 via 198.18.0.13 metric 10");
  await holds(router, ["10.1.0.0/16 198.18.0.13 eth0"]);
  expect(await daemon.json("explain", "10.1.0.0/16")).toMatchObject({ decidedBy: "interior-cost" });
  router.ip("route replace 198.19.3.0/24 via inet6 fe80::2 dev eth0 metric 10");
  await holds(router, ["10.1.0.0/16 fe80::2 eth0"]);
  router.ip("route add unreachable 198.19.3.1/32", "route delete 198.19.2.0/24");
  await unresolvable();
  router.ip("route add 198.19.2.1/32 via 198.19.9.9 dev eth0 onlink");
  await holds(router, ["10.1.0.0/16 198.19.9.9 eth0"]);
});

test("routes follow carrier and addresses, and return when they are flushed", async (context) => {
  const { lab, router, neighbour } = linked(context);
  await lab.polybgp(router, { kernel: {}, routes: ROUTES });
  await holds(router, INSTALLED);
  neighbour.ip("link set eth0 down");
  await holds(router, []);
  neighbour.ip("link set eth0 up");
  await holds(router, INSTALLED);
  router.ip("route delete 10.1.0.0/16", "route delete fd01::/32");
  await holds(router, INSTALLED);
  // So quick that the daemon sees no difference in the host's routes, while the kernel drops ours.
  router.ip("link set eth0 down", "link set eth0 up", "address add fd00::1/64 dev eth0 nodad");
  await holds(router, INSTALLED);
  router.ip("address delete fd00::1/64 dev eth0");
  await holds(router, [INSTALLED[0]]);
});

test("an aggregate is unreachable, and a route that leads to us is left out", async (context) => {
  const { lab, router } = linked(context);
  const aggregates = [{ prefix: "10.0.0.0/8" }, { prefix: "fd00::/12" }];
  const routes = [...ROUTES, "172.16.0.0/16"];
  const daemon = await lab.polybgp(router, { kernel: {}, routes, aggregates });
  const [ipv4, ipv6] = INSTALLED;
  await holds(router, ["unreachable 10.0.0.0/8", ipv4, ipv6, "unreachable fd00::/12"]);
  await daemon.run(["withdraw", "10.1.0.0/16", "fd01::/32"]);
  await holds(router, []);
});

test("thousands of routes go in and out, and thousands of refusals are a few lines", async (context) => {
  const { lab, router } = linked(context);
  const numbers = Array.from({ length: 3000 }, (_, n) => n);
  const ipv4 = numbers.map((n) => `10.${n >> 8}.${n & 255}.0/24`);
  const ipv6 = numbers.map((n) => `fd01:${n}::/32`);
  const taken = ipv4.slice(0, 2000);
  router.ip(...taken.map((prefix) => `route add ${prefix} via 198.18.0.9 metric 4096`));
  const before = routesIn(router);
  const daemon = await lab.polybgp(router, { kernel: {} });
  await daemon.run(["announce", "-", "--next-hop", "198.18.0.2"], { input: ipv4.join("\n") });
  await daemon.run(["announce", "-", "--next-hop", "fd00::2"], { input: ipv6.join("\n") });
  await eventually(() => expect(oursIn(router)).toHaveLength(4000));
  router.ip("route flush protocol 179");
  await eventually(() => expect(oursIn(router)).toHaveLength(4000));

  await daemon.stop();
  expect(routesIn(router)).toEqual(before);
  const entries = daemon.logs().filter(({ event }) => event === "kernel-refused");
  const refusals = entries.reduce((sum, { suppressed = 0 }) => sum + 1 + suppressed, 0);
  expect(refusals).toBeGreaterThanOrEqual(taken.length);
  expect(entries.length).toBeLessThan(20);
});

test("a reload cannot change the table, and says so", async (context) => {
  const { lab, router } = linked(context);
  const daemon = await lab.polybgp(router, { listen: [], kernel: {}, routes: ROUTES });
  await holds(router, INSTALLED);
  daemon.configure({ listen: [], kernel: { table: 7 } });
  expect(await daemon.run(["reload"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cannot change while the daemon runs; restart it"),
  });
  expect(oursIn(router)).toEqual(INSTALLED);
});

test("without the capability, or with the local table, the daemon does not start", async (context) => {
  const { lab, router } = linked(context);
  const under = [lab.need("setpriv"), "--bounding-set=-net_admin"];
  await expect(lab.polybgp(router, { kernel: {} }, { under })).rejects.toThrow(
    "cannot install routes in kernel table 254: it needs root or the capability CAP_NET_ADMIN",
  );
  await expect(lab.polybgp(router, { kernel: { table: 255 } })).rejects.toThrow(
    "kernel.table is 255, which holds the host's own addresses",
  );
});

test.for([0, 1])(
  "next hops follow nexthop objects, with nexthop_compat_mode %i",
  async (mode, context) => {
    const { lab, router } = linked(context);
    router.tune({ "ipv4/nexthop_compat_mode": mode });
    router.ip(
      "nexthop add id 1 via 198.18.0.11 dev eth0",
      "nexthop add id 2 via 198.18.0.12 dev eth0",
      "nexthop add id 9 group 1",
      "route add 198.19.0.0/16 nhid 9",
    );
    const routes = [{ prefix: "10.1.0.0/16", "next-hop": "198.19.0.1" }];
    await lab.polybgp(router, { kernel: {}, routes });
    await holds(router, ["10.1.0.0/16 198.18.0.11 eth0"]);
    router.ip("nexthop replace id 1 via 198.18.0.13 dev eth0");
    await holds(router, ["10.1.0.0/16 198.18.0.13 eth0"]);
    router.ip("nexthop replace id 9 group 2");
    await holds(router, ["10.1.0.0/16 198.18.0.12 eth0"]);
    router.ip("nexthop delete id 2");
    await holds(router, []);
  },
);

test("a next hop that resolves to a blackhole installs one, and is advertised", async (context) => {
  const { lab, router, neighbour } = linked(context);
  neighbour.ip("address add 198.18.0.3/24 dev eth0");
  router.ip("route add blackhole 198.19.0.1/32", "route add blackhole fd09::1/128");
  const families = ["ipv4", "ipv6"];
  const peerAt = (host, as, routes) =>
    lab.polybgp(neighbour, {
      ...{ as, routes, "router-id": `198.18.0.${host}`, listen: [`198.18.0.${host}:179`] },
      peers: [openPeer({ address: "198.18.0.1", as: 65000, passive: true, families })],
    });
  await peerAt(2, 65000, [
    { prefix: "10.1.0.0/16", "next-hop": "198.19.0.1" },
    { prefix: "fd01::/32", "next-hop": "fd09::1" },
  ]);
  const outsider = await peerAt(3, 65003, []);
  const peers = [65000, 65003].map((as, n) =>
    openPeer({ address: `198.18.0.${2 + n}`, as, families }),
  );
  await lab.polybgp(router, { kernel: {}, peers });
  const blackholes = ["blackhole 10.1.0.0/16", "blackhole fd01::/32"];
  await holds(router, blackholes);
  await eventually(async () => expect(await outsider.json("show", "routes")).toHaveLength(2));
  router.ip("route replace 198.19.0.1/32 via 198.18.0.2", "route replace fd09::1/128 via fd00::2");
  await holds(router, INSTALLED);
  router.ip("route replace blackhole 198.19.0.1/32", "route replace blackhole fd09::1/128");
  await holds(router, blackholes);
});

test("a table is claimed under the names that Node 20 and later versions would bind", async (context) => {
  const { lab, router } = linked(context);
  await lab.polybgp(router, { kernel: {} });
  const names = output(router, "cat", "/proc/net/unix").match(/@polybgp.*/g);
  expect(names.sort()).toEqual(["@polybgp-table-254", "@polybgp-table-254".padEnd(108, "@")]);
});
