import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { eventually } from "../../apps/cli/test/support/command.js";
import { openPeer } from "../../apps/cli/test/support/daemon.js";
import { until } from "../support/lab.js";
import { birdConfig, holds, linked, logged, messages } from "./kernel-lab.js";

/** Sets the one rule for what leaves a namespace. */
function filter(lab, namespace, rule) {
  const input = `flush ruleset\ntable inet t { chain c { type filter hook output priority 0; ${rule}\n}\n}`;
  execFileSync(...namespace.command(lab.need("nft"), "-f", "-"), { input });
}

const birdWithBfd = (neighbor, more = "") =>
  birdConfig(`protocol bfd { interface "*" { interval 300 ms; multiplier 3; }; multihop { interval 300 ms; multiplier 3; }; }
    protocol static { ipv4; route 10.2.0.0/16 unreachable; }
    protocol static { ipv6; route fd02::/32 unreachable; }
    protocol bgp ours { local as 65004; neighbor ${neighbor} as 65000; passive; bfd on; error wait time 0, 0; ${more}
      ${neighbor.includes(":") ? "ipv6" : "ipv4"} { import none; export all; }; }`);

/** Waits until both sides are up, at the agreed pace. */
const isUp = (daemon, more) =>
  until(async () =>
    expect(await daemon.json("show", "bfd")).toMatchObject([
      {
        state: "up",
        remoteState: "up",
        transmitInterval: 0.3,
        detectionTime: expect.closeTo(0.9),
        ...more,
      },
    ]),
  );

/** Silences the neighbour, and checks when and why the peer goes down, and that it comes back. */
async function failsAndReturns(lab, daemon, neighbour) {
  await logged(daemon, "peer-up");
  await isUp(daemon, { flaps: 0 });
  filter(lab, neighbour, "drop");
  const silenced = Date.now();
  const { time } = await logged(daemon, "peer-down");
  expect(new Date(time) - silenced).toBeLessThan(1500);
  expect(messages(daemon, "bfd-down")).toEqual(["BFD went down: control detection time expired"]);
  expect(await daemon.json("show", "routes")).toEqual([]);
  filter(lab, neighbour, "accept");
  await isUp(daemon, { flaps: 1 });
  await logged(daemon, "peer-up", 2);
}

test.for([
  ["IPv4", "198.18.0.2", "198.18.0.1"],
  ["IPv6", "fd00::2", "fd00::1"],
  ["a link-local address", "fe80::2%eth0", "fe80::1%eth0"],
])("a silent BIRD is dropped within 1.5 s, over %s", async ([, theirs, ours], context) => {
  const { lab, router, neighbour } = linked(context);
  await lab.bird(neighbour, birdWithBfd(ours, `source address ${theirs.split("%")[0]};`));
  const daemon = await lab.polybgp(router, {
    peers: [openPeer({ address: theirs, as: 65004, bfd: true })],
  });
  await failsAndReturns(lab, daemon, neighbour);
});

test("so is one that is several hops away", async (context) => {
  const { lab, router, neighbour } = linked(context);
  const far = lab.namespace();
  neighbour.join(far, ["198.18.1.1/24"], ["198.18.1.2/24"]);
  router.ip("route add 198.18.1.0/24 via 198.18.0.2");
  far.ip("route add default via 198.18.1.1");
  await lab.bird(far, birdWithBfd("198.18.0.1", "multihop; source address 198.18.1.2;"));
  const peers = [openPeer({ address: "198.18.1.2", as: 65004, bfd: { multihop: true } })];
  await failsAndReturns(lab, await lab.polybgp(router, { peers }), far);
});

test("so is FRR, which gets Cease 10 when only BFD fails", async (context) => {
  const { lab, router, neighbour } = linked(context);
  const frr = await lab.frr(
    neighbour,
    `router bgp 65004
      no bgp ebgp-requires-policy
      neighbor 198.18.0.1 remote-as 65000
      neighbor 198.18.0.1 passive
      neighbor 198.18.0.1 bfd
    `,
    { others: { bfdd: "" } },
  );
  const daemon = await lab.polybgp(router, {
    peers: [openPeer({ address: "198.18.0.2", as: 65004, bfd: true })],
  });
  await failsAndReturns(lab, daemon, neighbour);
  expect(await frr.vtyshOf("bfdd", "show bfd peers")).toMatch(
    /Status: up[\s\S]*Remote timers:\s+Detect-multiplier: 3/,
  );
  // Its packets arrive as if from beyond the link.
  filter(lab, neighbour, "udp dport 3784 ip ttl set 254");
  await logged(daemon, "peer-down", 2);
  expect((await daemon.peer("198.18.0.2")).lastError).toMatchObject({
    by: "local",
    code: 6,
    subcode: 10,
  });
});

test("BIRD notices our silence, and a reload retunes BFD without a flap", async (context) => {
  const { lab, router, neighbour } = linked(context);
  const bird = await lab.bird(neighbour, birdWithBfd("198.18.0.1"));
  const config = (bfd) => ({
    listen: undefined,
    kernel: {},
    peers: [openPeer({ address: "198.18.0.2", as: 65004, bfd })],
  });
  const daemon = await lab.polybgp(router, config(true));
  const reload = async (bfd) => {
    daemon.configure(config(bfd));
    expect(await daemon.run(["reload"])).toMatchObject({ status: 0 });
  };
  const birdSees = (pattern) =>
    until(async () => expect(await bird.birdc("show bfd sessions")).toMatch(pattern));
  await holds(router, ["10.2.0.0/16 198.18.0.2 eth0"]);
  await birdSees(/Up .* 0\.300 +0\.900/);
  await reload({ interval: 0.5, multiplier: 4 });
  await birdSees(/Up .* 0\.500 +2\.000/);
  expect(messages(daemon, "peer-down")).toEqual([]);

  filter(lab, router, "udp dport 3784 drop");
  await logged(daemon, "peer-down");
  await holds(router, []);
});

test("a peer of BGP-2 is watched too, and a second BFD daemon on the port is named", async (context) => {
  const { lab, router, neighbour } = linked(context);
  const old = openPeer({
    address: "198.18.0.1",
    as: 65000,
    versions: [2],
    passive: true,
    bfd: true,
  });
  await lab.polybgp(neighbour, {
    as: 65002,
    "router-id": "10.255.0.2",
    routes: ["10.0.0.0/8"],
    peers: [old],
  });
  const peers = [openPeer({ address: "198.18.0.2", as: 65002, bfd: true })];
  const daemon = await lab.polybgp(router, { peers });
  await eventually(async () =>
    expect(await daemon.peer("198.18.0.2")).toMatchObject({ version: 2, accepted: 1 }),
  );
  await failsAndReturns(lab, daemon, neighbour);
  await expect(lab.polybgp(router, { listen: [], peers })).rejects.toThrow(
    "cannot listen for BFD on 0.0.0.0:3784",
  );
});
