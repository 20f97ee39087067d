// The speaker follows the host's links and addresses, with or without `kernel`.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { eventually, tempFolder } from "../../apps/cli/test/support/command.js";
import { openPeer } from "../../apps/cli/test/support/daemon.js";
import { addressesOf, birdConfig, linked, logged, messages } from "./kernel-lab.js";

/** Nothing here may wait for a timer of BGP's. */
const patient = (keys) => openPeer({ "connect-retry": 600, ...keys });

const THEM = { as: 65002, "router-id": "10.255.0.2", routes: ["10.2.0.0/16", "fd02::/32"] };
const passive = (address, more) => openPeer({ address, as: 65000, passive: true, ...more });

/** A command under which Node cannot load koffi. */
function withoutKoffi() {
  const file = join(tempFolder(), "no-koffi.cjs");
  writeFileSync(file, 'process.dlopen = () => { throw new Error("no addons here"); };');
  return ["env", `NODE_OPTIONS=--require=${file}`];
}

test.for([
  ["an IPv4 peer", "198.18.0.2", "198.18.0.1", true],
  ["a link-local peer", "fe80::2%eth0", "fe80::1%eth0", true],
  ["an IPv4 peer, without koffi", "198.18.0.2", "198.18.0.1", false],
])("%s goes with its link, and returns with it", async ([, theirs, ours, hasKoffi], context) => {
  const { lab, router, neighbour } = linked(context);
  await lab.polybgp(neighbour, { ...THEM, peers: [passive(ours)] });
  const peers = [patient({ address: theirs, as: 65002 })];
  const daemon = await lab.polybgp(router, { peers }, { under: hasKoffi ? [] : withoutKoffi() });
  const paths = (count) =>
    eventually(async () => expect(await daemon.json("show", "routes")).toHaveLength(count));
  await paths(1);

  neighbour.ip("link set eth0 down");
  expect((await logged(daemon, "peer-down")).msg).toContain("the link eth0 went down");
  await paths(0);
  neighbour.ip("link set eth0 up", "address replace fe80::2/64 dev eth0 nodad");
  await paths(1);

  // Made again under its name, with addresses that are tentative at first.
  router.ip("link delete eth0");
  for (const end of [router, neighbour]) end.tune({ "ipv6/conf/default/accept_dad": 1 });
  router.ip(`link add eth0 type veth peer name eth0 netns ${neighbour.name}`);
  for (const [index, end] of [router, neighbour].entries()) {
    end.ip(
      "link set eth0 up",
      ...addressesOf(index + 1).map((one) => `address add ${one} dev eth0`),
    );
  }
  await logged(daemon, "peer-up", 3);
  await paths(1);
});

test("with check-link off, a peer outlives its link's carrier", async (context) => {
  const { lab, router, neighbour } = linked(context);
  await lab.polybgp(neighbour, {
    ...THEM,
    peers: ["198.18.0.1", "fd00::1"].map((one) => passive(one)),
  });
  const peers = [
    patient({ address: "198.18.0.2", as: 65002, "check-link": false }),
    patient({ address: "fd00::2", as: 65002 }),
  ];
  const daemon = await lab.polybgp(router, { peers });
  await logged(daemon, "peer-up", 2);
  neighbour.ip("link set eth0 down");
  expect(await logged(daemon, "peer-down")).toMatchObject({ peer: "fd00::2" });
  expect(await daemon.peer("198.18.0.2")).toMatchObject({ state: "established", accepted: 1 });
});

test("our next hop follows the addresses of the peer's link, as BIRD sees it", async (context) => {
  const { lab, router, neighbour } = linked(context);
  // The only IPv4 address there has a label, and a wider subnet lies on another link.
  router.ip(
    "address delete 198.18.0.1/24 dev eth0",
    "address delete fd00::1/64 dev eth0",
    "address add 198.18.0.1/24 dev eth0 label eth0:1",
    "address add 198.18.9.1/16 dev lo",
    "address add fd09::1/64 dev lo",
    "address add fd00::7/64 dev eth0 nodad preferred_lft 0",
  );
  router.ip("route delete local 198.18.0.0/16 table local");
  const bird = await lab.bird(
    neighbour,
    birdConfig(`protocol bgp { local as 65004; neighbor 198.18.0.1 as 65000; passive;
      ipv4 { import all; export none; }; ipv6 { import all; export none; }; }`),
  );
  const peers = [patient({ address: "198.18.0.2", as: 65004, families: ["ipv4", "ipv6"] })];
  const daemon = await lab.polybgp(router, { routes: ["10.1.0.0/16", "fd01::/32"], peers });
  const nextHops = (expected) =>
    eventually(async () =>
      expect((await bird.birdc("show route all")).match(/(?<=next_hop: ).*/g)).toEqual(expected),
    );
  await nextHops(["198.18.0.1"]);
  router.ip("address add fd00::1/64 dev eth0 nodad");
  await nextHops(["198.18.0.1", "fd00::1 fe80::1"]);
  router.ip(
    "address add fd00::5/64 dev eth0 nodad",
    "address change fd00::1/64 dev eth0 preferred_lft 0",
  );
  await nextHops(["198.18.0.1", "fd00::5 fe80::1"]);
  router.ip("address delete fd00::5/64 dev eth0");
  await nextHops(["198.18.0.1"]);
  expect(messages(daemon, "peer-down")).toEqual([]);
});

test.for([
  ["connects", { listen: [] }, {}, { passive: true }],
  ["listens", {}, { passive: true }, {}],
])(
  "it %s with one link-local address on two links, each with its password",
  async (row, context) => {
    const [, listening, ourKeys, theirKeys] = row;
    const { lab, router, neighbour } = linked(context);
    const second = lab.namespace({ linkLocal: false });
    router.ip(
      "link set eth0 down",
      "link set eth0 name dn42_a up",
      "address add fe80::1/64 dev dn42_a nodad",
    );
    const peers = [
      openPeer({ address: "fe80::2%dn42_a", as: 65002, password: "one", ...ourKeys }),
      openPeer({ address: "fe80::2%77", as: 65003, password: "two", ...ourKeys }),
    ];
    const daemon = await lab.polybgp(router, { ...listening, peers });
    // The second link comes only now.
    router.ip(
      `link add wg_b index 77 up type veth peer name eth0 netns ${second.name}`,
      "address add fe80::1/64 dev wg_b nodad",
    );
    second.ip("link set eth0 up", "address add fe80::2/64 dev eth0 nodad");
    for (const [namespace, as, password] of [
      [neighbour, 65002, "one"],
      [second, 65003, "two"],
    ]) {
      const peer = openPeer({ address: "fe80::1%eth0", as: 65000, password, ...theirKeys });
      await lab.polybgp(namespace, { ...THEM, as, peers: [peer] });
    }
    await logged(daemon, "peer-up", 2);
    if (!ourKeys.passive) return;
    await expect(lab.polybgp(router, {})).rejects.toThrow("the port is in use");
  },
);

test("a listen address is bound when it comes, and again when its link is made again", async (context) => {
  const { lab, router } = linked(context);
  const daemon = await lab.polybgp(router, { listen: ["198.18.7.1:179", "[fe80::7%tun_0]:179"] });
  expect(messages(daemon, "not-listening")).toHaveLength(2);
  router.ip("address add 198.18.7.1/24 dev eth0");
  expect((await logged(daemon, "listening")).msg).toBe("listening on 198.18.7.1:179");
  for (const count of [2, 3]) {
    router.ip(
      "link add tun_0 up type veth peer name tun_1",
      "address add fe80::7/64 dev tun_0 nodad",
    );
    expect((await logged(daemon, "listening", count)).msg).toBe("listening on [fe80::7%tun_0]:179");
    router.ip("link delete tun_0");
  }
});

test("ttl-security counts hops, as BIRD does", async (context) => {
  const { lab, router, neighbour } = linked(context);
  const far = lab.namespace();
  neighbour.join(far, ["198.18.1.1/24"], ["198.18.1.2/24"]);
  router.ip("route add 198.18.1.0/24 via 198.18.0.2");
  far.ip("route add default via 198.18.1.1");
  const config = (hops) => ({
    listen: undefined,
    peers: [openPeer({ address: "198.18.1.2", as: 65004, passive: true, "ttl-security": hops })],
  });
  const daemon = await lab.polybgp(router, config(1));
  await lab.bird(
    far,
    birdConfig(`protocol bgp { local as 65004; neighbor 198.18.0.1 as 65000; multihop 2; ttl security on;
      connect delay time 1; connect retry time 1; error wait time 1, 1; ipv4 { import none; export none; }; }`),
  );
  expect((await logged(daemon, "unknown-peer")).msg).toContain("ttl-security");
  expect(messages(daemon, "peer-up")).toEqual([]);
  daemon.configure(config(2));
  await daemon.run(["reload"]);
  await logged(daemon, "peer-up");
});

test.for([
  ["127.0.0.2", false],
  ["198.18.0.2", true],
])("with a peer at %s, koffi is loaded: %s", async ([address, isLoaded], context) => {
  const { lab, router } = linked(context);
  const peers = [openPeer({ address, as: 65002 })];
  const { child } = await lab.polybgp(router, { listen: ["127.0.0.1:179"], peers });
  expect(readFileSync(`/proc/${child.pid}/maps`, "utf8").includes("koffi")).toBe(isLoaded);
});
