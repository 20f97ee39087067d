import { expect, test } from "vitest";
import { eventually } from "../../apps/cli/test/support/command.js";
import { openPeer } from "../../apps/cli/test/support/daemon.js";
import { birdConfig, holds, linked, output, pings } from "./kernel-lab.js";

const route = (prefix, nextHop, more) => ({ prefix, "next-hop": nextHop, ...more });
const ROUTES = [route("10.1.0.0/16", "198.18.0.2"), route("fd01::/32", "fd00::2")];

test("metric and source are set, and a start with others changes the routes that it finds", async (context) => {
  const { lab, router } = linked(context);
  const ours = () =>
    ["-4", "-6"]
      .flatMap((family) =>
        JSON.parse(output(router, "ip", "-j", family, "route", "show", "protocol", "179")),
      )
      .map(({ metric, prefsrc }) => `${metric} ${prefsrc}`);
  for (const [kernel, expected] of [
    [{ metric: 20, source: "198.18.0.1" }, ["20 198.18.0.1", "20 undefined"]],
    [{ metric: 20, source: "fd00::1" }, ["20 undefined", "20 fd00::1"]],
    [{ source: ["198.18.0.1", "fd00::1"] }, ["4096 198.18.0.1", "4096 fd00::1"]],
  ]) {
    const daemon = await lab.polybgp(router, { kernel, routes: ROUTES });
    await eventually(() => expect(ours()).toEqual(expected));
    await daemon.stop("SIGKILL");
  }
});

test("export chooses the routes, and follows a reload", async (context) => {
  const { lab, router } = linked(context);
  const routes = [...ROUTES, route("10.2.0.0/16", "198.18.0.2", { communities: ["65000:1"] })];
  const config = (set) => ({
    routes,
    sets: { wanted: set },
    kernel: {
      export: [
        { match: { community: "65000:1" }, action: "reject" },
        { match: { prefix: "$wanted" }, action: "accept" },
      ],
    },
  });
  const daemon = await lab.polybgp(router, config(["10.0.0.0/8 le 16"]));
  await holds(router, ["10.1.0.0/16 198.18.0.2 eth0"]);
  daemon.configure({ listen: undefined, ...config(["fd01::/32"]) });
  expect(await daemon.run(["reload"])).toMatchObject({ status: 0 });
  await holds(router, ["fd01::/32 fd00::2 eth0"]);
});

test("learn announces connected and static routes while the host has them", async (context) => {
  const { lab, router, neighbour } = linked(context);
  router.ip(
    "route add 10.1.0.0/16 via 198.18.0.9",
    "route add 10.2.0.0/16 via 198.18.0.9 protocol ospf",
  );
  const daemon = await lab.polybgp(router, { kernel: { learn: ["connected", "static"] } });
  const announces = (prefixes) =>
    eventually(async () =>
      expect((await daemon.json("show", "routes")).map(({ prefix }) => prefix)).toEqual(prefixes),
    );
  await announces(["10.1.0.0/16", "198.18.0.0/24", "fd00::/64"]);
  router.ip("route delete 10.1.0.0/16", "route add blackhole 10.3.0.0/16 protocol static");
  await announces(["10.3.0.0/16", "198.18.0.0/24", "fd00::/64"]);
  neighbour.ip("link set eth0 down");
  await announces(["10.3.0.0/16"]);
  await holds(router, []);
  daemon.configure({ listen: undefined, kernel: {} });
  await daemon.run(["reload"]);
  await announces([]);
});

test("next hops resolve by the default route and by BGP routes, but not by themselves", async (context) => {
  const { lab, router } = linked(context);
  const routes = [route("10.1.0.0/16", "10.2.0.1"), route("10.2.0.0/16", "10.1.0.1")];
  const daemon = await lab.polybgp(router, {
    kernel: { recursive: true, "via-default": true },
    routes,
  });
  const both = (gateway) => routes.map(({ prefix }) => `${prefix} ${gateway} eth0`);
  router.ip("route add default via 198.18.0.9");
  await holds(router, both("198.18.0.9"));
  router.ip("route delete default");
  await holds(router, []);
  await daemon.run(["announce", "10.2.0.0/16", "--next-hop", "198.18.0.3"]);
  await holds(router, both("198.18.0.3"));
  await daemon.run(["withdraw", "10.2.0.0/16"]);
  await holds(router, []);
});

test("multipath installs the equal routes, up to its limit, and follows each peer and link", async (context) => {
  const { lab, router, neighbour } = linked(context);
  const links = [1, 2, 3];
  for (const n of links) {
    const addresses = (host) => [`198.18.${n}.${host}/24`, `fd0${n}::${host}/64`];
    router.join(neighbour, addresses(1), addresses(2));
  }
  const channels = "ipv4 { import none; export all; }; ipv6 { import none; export all; };";
  await lab.bird(
    neighbour,
    birdConfig(`protocol static { ipv4; route 10.1.0.0/16 unreachable; }
      protocol static { ipv6; route fd09::/32 unreachable; }
      ${links.map((n) => `protocol bgp { local as 65004; neighbor 198.18.${n}.1 as 65000; passive; ${channels} }`).join("\n")}`),
  );
  const peers = links.map((n) =>
    openPeer({ address: `198.18.${n}.2`, as: 65004, families: ["ipv4", "ipv6"] }),
  );
  const daemon = await lab.polybgp(router, { kernel: { multipath: 2 }, peers });
  const by = (...used) =>
    holds(router, [
      `10.1.0.0/16 ${used.map((n) => `198.18.${n}.2 eth${n}`).join(", ")}`,
      `fd09::/32 ${used.map((n) => `fd0${n}::2 eth${n}`).join(", ")}`,
    ]);
  await by(1, 2);
  await daemon.run(["peer", "198.18.2.2", "down"]);
  await by(1, 3);
  // The kernel drops the whole IPv4 route with the link of any of its gateways.
  router.ip("link delete eth3");
  await by(1);
  await daemon.run(["peer", "198.18.2.2", "up"]);
  await by(1, 2);
  router.ip("route delete fd09::/32 via fd02::2");
  await by(1, 2);
  await daemon.stop();
  await holds(router, []);
});

test.for([
  ["a global address", "fd00::2", "fd00::1"],
  ["a link-local address", "fe80::2%eth0", "fe80::1%eth0"],
])("IPv4 goes by the IPv6 next hop of BIRD at %s, both ways", async ([, theirs, ours], context) => {
  const { lab, router, neighbour } = linked(context);
  lab.need("ping");
  const gone = (host) => [
    `address delete 198.18.0.${host}/24 dev eth0`,
    `address add 10.${host}.0.1/32 dev lo`,
  ];
  router.ip(...gone(1), ...(ours.includes("%") ? ["address delete fd00::1/64 dev eth0"] : []));
  neighbour.ip(...gone(2), ...(ours.includes("%") ? ["address delete fd00::2/64 dev eth0"] : []));
  await lab.bird(
    neighbour,
    birdConfig(`protocol static { ipv4; route 10.2.0.0/16 unreachable; }
      protocol kernel { ipv4 { export where source = RTS_BGP; }; }
      protocol bgp { local ${theirs.split("%")[0]} as 65004; neighbor ${ours} as 65000; passive;
        ipv4 { import all; export all; extended next hop on; }; }`),
  );
  const peer = { address: theirs, as: 65004, families: ["ipv4"], "extended-next-hop": true };
  await lab.polybgp(router, { kernel: {}, routes: ["10.1.0.0/16"], peers: [openPeer(peer)] });
  await holds(router, ["10.2.0.0/16 fe80::2 eth0"]);
  await eventually(() => expect(pings(router, "10.2.0.1")).toBe(true));
});
