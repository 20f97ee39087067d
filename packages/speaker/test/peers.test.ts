import { bgp4 } from "@polybgp/bgp4";
import { ValueError } from "@polybgp/core";
import { expect, test } from "vitest";
import { frame, hex } from "../../../test/support/octets.js";
import { attributes, greeting, KEEPALIVE, open4, update } from "./support/script.js";
import { collect, OPEN_POLICY, prefixesOf, World } from "./support/world.js";

const [US, THEM, OTHER] = ["10.0.0.1", "10.0.0.2", "10.0.0.3"];
const them = (more = {}) => ({ address: THEM, as: 65001, passive: true, ...OPEN_POLICY, ...more });
const ROUTE = update(attributes([65001], THEM), "080b");
const HELLO = greeting(4, 65001, THEM);

async function hub(options, extras) {
  const world = new World();
  return [world, await world.speaker(US, { as: 65000, ...options }, extras)];
}

test("status has both sides' capabilities, counters and the history", async () => {
  const [world, speaker] = await hub({ peers: [them({ name: "edge" })] });
  await world.say(
    THEM,
    US,
    ...greeting(4, 65001, "9.9.9.9", { capabilities: "0200 c801ff" }),
    ROUTE,
  );
  const status = speaker.peer("edge");
  expect(status).toMatchObject({
    address: THEM,
    as: 65001,
    state: "established",
    version: 4,
    edition: "rfc4271",
    identifier: "9.9.9.9",
    remoteCapabilities: [expect.stringMatching(/refresh/), "capability 200"],
    messages: { received: { open: 1, keepalive: 1, update: 1 }, sent: { open: 1, keepalive: 1 } },
    received: 1,
    accepted: 1,
  });
  expect(status.localCapabilities).toHaveLength(4);
  expect(status.history.at(-1).message).toBe("established with BGP-4 (rfc4271)");
  expect(speaker.peer(THEM)).toEqual(status);
  expect(() => speaker.peer("nobody")).toThrow(ValueError);
});

test("an edition is taken from the protocol", async () => {
  const [world, speaker] = await hub({ peers: [them({ edition: "rfc1654" })] });
  const peer = await world.say(THEM, US, ...HELLO);
  expect(peer.bodies(1)).toEqual(["04fde8005a0a00000100"]);
  expect(speaker.peer(THEM).edition).toBe("rfc1654");
});

test("no policy means no routes and a warning for an external peer, and all for an internal", async () => {
  const peers = [
    them({ import: undefined, export: undefined }),
    { address: OTHER, as: 65000, passive: true },
  ];
  const [world, speaker] = await hub({ peers, routes: ["12.0.0.0/8"] });
  const external = await world.say(THEM, US, ...HELLO, ROUTE);
  const internal = await world.say(OTHER, US, ...greeting(4, 65000, OTHER));
  expect([external.updates.length, internal.updates.length]).toEqual([0, 1]);
  expect(speaker.peer(THEM)).toMatchObject({ received: 1, accepted: 0 });
  expect(speaker.logged("no-policy")).toMatchObject([
    { level: "warn", peer: THEM, message: expect.stringContaining('"import"') },
    { level: "warn", peer: THEM, message: expect.stringContaining('"export"') },
  ]);
});

test.for([
  [4, 4, 0],
  [3, 2, 0],
  [4, 3, 1],
  [1, 4, 1],
])("internal peers of BGP-%i and BGP-%i draw %i warnings", async ([first, second, warnings]) => {
  const [world, speaker] = await hub({
    peers: [them({ as: 65000 }), them({ address: OTHER, as: 65000 })],
  });
  const peers = [{ address: US, as: 65000 }];
  await world.speaker(THEM, { as: 65000, peers: [{ ...peers[0], versions: [first] }] });
  await world.speaker(OTHER, { as: 65000, peers: [{ ...peers[0], versions: [second] }] });
  await world.run(10);
  expect(speaker.peers().map(({ version }) => version)).toEqual([first, second]);
  expect(speaker.logged("mixed-versions")).toHaveLength(warnings);
});

test("a peer is taken down with a message, brought up, reset and refreshed", async () => {
  const [world, speaker] = await hub({ peers: [them()], routes: ["12.0.0.0/8"] });
  const first = await world.say(THEM, US, ...HELLO);
  expect(speaker.refreshPeer(THEM)).toBe(false);
  speaker.disablePeer(THEM, "brb");
  await world.run(1000);
  expect(first.notifications).toEqual(["060203627262"]);
  expect(speaker.peer(THEM)).toMatchObject({ state: "idle", enabled: false });
  expect(() => speaker.refreshPeer(THEM)).toThrow("not established");
  expect(await world.say(THEM, US, ...HELLO)).toMatchObject({ isClosed: true, messages: [] });

  speaker.enablePeer(THEM);
  const second = await world.say(THEM, US, ...greeting(4, 65001, THEM, { capabilities: "0200" }));
  expect(speaker.refreshPeer(THEM)).toBe(true);
  await world.run(1);
  second.send(frame(5, "0001 00 01"));
  await world.run(1);
  expect([second.bodies(5), second.updates.length]).toEqual([["00010001"], 3]);
  speaker.resetPeer(THEM);
  await world.run(0.1);
  expect(second.notifications).toEqual(["0604"]);
  expect(speaker.peer(THEM)).toMatchObject({ state: "active", flaps: 2 });
});

test("a peer's shutdown message cannot reach a terminal or forge a line", async () => {
  const [world, speaker] = await hub({ peers: [them()] });
  const text = Buffer.from("a\n\x1b[2J\u202eb");
  await world.say(THEM, US, ...HELLO, frame(3, `0602 ${hex([text.length])} ${hex(text)}`));
  const escaped = String.raw`"a\u{a}\u{1b}[2J\u{202e}b"`;
  expect(speaker.peer(THEM).lastError).toMatchObject({
    by: "remote",
    reason: expect.stringContaining(escaped),
  });
  expect(speaker.logged("peer-down")[0].message).toContain(escaped);
});

test("offending UPDATEs are logged in hex, at a bounded rate", async () => {
  const [world, speaker] = await hub({ peers: [them()] });
  const bad = update(attributes([65001], THEM).replace("40 01 01 00", "40 01 01 07"), "080b");
  const peer = await world.say(THEM, US, ...HELLO, ...Array(500).fill(bad));
  await world.run(10);
  peer.send(bad);
  await world.run(1);
  const entries = speaker.logged("bad-update");
  expect(entries).toHaveLength(11);
  expect(entries[10]).toMatchObject({
    level: "warn",
    peer: THEM,
    octets: hex(bad),
    suppressed: 490,
  });
});

test("a peer that flaps without pause fills neither the log nor its history", async () => {
  const [world, speaker] = await hub({ peers: [them()] });
  for (let round = 0; round < 100; round++) {
    (await world.say(THEM, US, ...HELLO, ROUTE)).stream.close();
    await world.run(0.01);
  }
  expect(speaker.peer(THEM).flaps).toBe(100);
  expect(speaker.peer(THEM).history).toHaveLength(4);
  expect(speaker.logged("peer-down")).toHaveLength(10);
  expect([speaker.size.paths, world.ends.size]).toEqual([0, 0]);
});

test("when both sides dial and the peer gives its attempt up, ours survives", async () => {
  const world = new World();
  const calls = world.answer(THEM);
  const speaker = await world.speaker(US, {
    as: 65000,
    peers: [them({ passive: false, versions: [4] })],
  });
  (await world.call(THEM, US)).stream.close();
  await world.run(0.01);
  calls[0].send(open4(65001, THEM), KEEPALIVE);
  await world.run(60);
  expect([speaker.peer(THEM).state, calls.length]).toEqual(["established", 1]);
});

test("callers from a shared address are told apart by their AS, or else go to the passive peer", async () => {
  const peers = [
    them({ name: "dialled", passive: false, port: 1 }),
    them({ name: "old", as: 65002 }),
    them({ name: "wide", as: 70000, passive: false, port: 2 }),
  ];
  const [world, speaker] = await hub({ peers });
  const silent = await world.call(THEM, US);
  await world.run(10);
  expect(speaker.peer("old").state).toBe("opensent");
  silent.stream.close();
  await world.say(THEM, US, ...greeting(4, 23456, THEM, { capabilities: "4104 00011170" }));
  await world.say(THEM, US, ...greeting(1, 65002, THEM));
  await world.say(THEM, US, ...greeting(3, 65001, THEM));
  expect(speaker.peers().map(({ version }) => version)).toEqual([3, 1, 4]);
});

test("peers from a range are bounded in number, and go when they leave", async () => {
  const [world, speaker] = await hub({
    peerRanges: [{ prefix: "10.0.1.0/24", as: 65001, maxPeers: 2, ...OPEN_POLICY }],
  });
  const join = (address) => world.say(address, US, ...greeting(4, 65001, address));
  const names = () => speaker.peers().map(({ name }) => name);
  const scripts = [];
  for (const address of ["10.0.2.1", "10.0.1.1", "10.0.1.2", "10.0.1.3"])
    scripts.push(await join(address));
  expect(scripts.map(({ isClosed }) => isClosed)).toEqual([true, false, false, true]);
  expect(speaker.peer("10.0.1.1")).toMatchObject({ dynamic: true, state: "established" });
  scripts[1].stream.close();
  await world.run(0.1);
  expect(names()).toEqual(["10.0.1.2"]);
  await join("10.0.1.3");
  expect(names()).toEqual(["10.0.1.2", "10.0.1.3"]);
  await world.run(300);
  expect(() => speaker.peer("10.0.1.2")).toThrow("no peer");
  expect(world.clock.timers).toEqual([]);
});

test.for([
  ["the peer's own address", THEM, 65001, THEM, true],
  ["a third party on the subnet", THEM, 65001, "10.0.9.9", true],
  ["an address off the link", THEM, 65001, "10.9.0.1", false],
  ["an address on another of our subnets", THEM, 65001, "172.16.0.9", false],
  ["ours", THEM, 65001, US, false],
  ["a far address, from a far peer", "10.5.0.2", 65001, "10.9.0.1", true],
  ["another of ours, from a far peer", "10.5.0.2", 65001, "172.16.0.1", false],
  ["a far address, from an internal peer", THEM, 65000, "10.9.0.1", true],
  ["ours, from an internal peer", THEM, 65000, US, false],
  ["a loopback address", "10.5.0.2", 65001, "127.0.0.5", false],
  ["ours, over loopback", "127.0.0.2", 65001, US, true],
  ["a far address, over loopback with strict", "127.0.0.2", 65001, "10.9.0.1", false, true],
  ["a loopback address, over loopback with strict", "127.0.0.2", 65001, "127.0.0.1", true, true],
])("as a next hop: %s", async ([, address, as, nextHop, accepted, strict]) => {
  const interfaces = [{ interface: "eth1", address: "172.16.0.1", prefixLength: 24 }];
  const [world, speaker] = await hub({ peers: [them({ address, as, strict })] }, { interfaces });
  const route = update(`${attributes([65001], nextHop)} 40 05 04 00000064`, "080b");
  await world.say(address, US, ...greeting(4, as, THEM), route);
  expect(speaker.seen["peer-up"]).toHaveLength(1);
  expect(speaker.peer(address).accepted).toBe(accepted ? 1 : 0);
});

test("IPv6 routes over IPv4 get the global and link-local addresses of the peer's link", async () => {
  const interfaces = [
    { interface: "eth1", address: "2001:db8:1::1", prefixLength: 64 },
    { interface: "eth0", address: "fe80::1", prefixLength: 64 },
    { interface: "eth0", address: "2001:db8::1", prefixLength: 64 },
  ];
  const [world] = await hub(
    { routes: ["2001:db8:f::/48"], peers: [them({ families: ["ipv6"] })] },
    { interfaces },
  );
  const peer = await world.say(
    THEM,
    US,
    ...greeting(4, 65001, THEM, { capabilities: "0104 00020001" }),
  );
  expect(peer.updates[0]).toContain(`0002012020010db8${"0".repeat(23)}1fe80${"0".repeat(27)}1`);
});

test("route events are typed, stop with `off`, and survive a listener that throws or calls back", async () => {
  const [world, speaker] = await hub({ peers: [them()] }, { mayThrow: true });
  const changes = [];
  const keep = (change) => changes.push(change);
  speaker.once("route", () => {
    speaker.announce("12.0.0.0/8");
    throw new Error("boom");
  });
  speaker.on("route", keep);
  const peer = await world.say(THEM, US, ...HELLO, ROUTE);
  peer.send(update("", "", "080b"));
  await world.run(1);
  speaker.off("route", keep).announce("13.0.0.0/8");
  await world.run(1);
  expect(changes).toMatchObject([
    { prefix: "11.0.0.0/8", route: { from: THEM, asPath: [65001], nextHop: THEM } },
    { prefix: "12.0.0.0/8", route: { source: "local" } },
    { prefix: "11.0.0.0/8" },
  ]);
  expect(changes[2].route).toBeUndefined();
  expect(speaker.logged("exception")).toMatchObject([
    { message: 'a listener of "route" failed: boom' },
  ]);
});

test("an exception while handling one peer closes that peer alone, for a while", async () => {
  let broken = true;
  const createConnection = (options) => {
    const connection = bgp4.createConnection(options);
    const handle = connection.handle.bind(connection);
    connection.handle = (event) => {
      if (broken && event.type === "send" && options.remoteAs === 65002) throw new Error("boom");
      return handle(event);
    };
    return connection;
  };
  const peers = [them(), them({ address: OTHER, as: 65002 })];
  const [world, speaker] = await hub(
    { protocols: [{ ...bgp4, createConnection }], peers },
    { mayThrow: true },
  );
  await world.say(THEM, US, ...HELLO, ROUTE);
  expect((await world.say(OTHER, US, ...greeting(4, 65002, OTHER))).isClosed).toBe(true);
  expect(speaker.peer(OTHER)).toMatchObject({
    state: "idle",
    lastError: { reason: "internal error: boom" },
  });
  broken = false;
  await world.run(6);
  expect((await world.say(OTHER, US, ...greeting(4, 65002, OTHER))).updates).toHaveLength(1);
  expect(speaker.peer(THEM)).toMatchObject({ state: "established", flaps: 0 });
});

test("the resolver is asked again when told to be", async () => {
  let cost: number | undefined;
  const [world, speaker] = await hub({ peers: [them()], resolver: () => cost });
  await world.say(THEM, US, ...HELLO, ROUTE);
  expect(await collect(speaker.routes({ from: THEM }))).toMatchObject([
    { ineligible: "unresolvable" },
  ]);
  cost = 5;
  speaker.resolveAgain();
  await world.run(1);
  expect(await collect(speaker.routes())).toMatchObject([{ best: true }]);
});

test("routes can be originated and withdrawn in bulk", async () => {
  const [world, speaker] = await hub({});
  const [change] = bgp4.readUpdate(update(attributes([7], THEM), "080b 080c"), {
    fourOctetAs: false,
  });
  speaker.originate(change);
  speaker.originate({ family: "ipv4", prefixes: Uint8Array.of(8, 11), attributes: undefined });
  await Promise.all([speaker.settled(), world.run(0)]);
  expect(await prefixesOf(speaker.routes({ from: "local" }))).toEqual(["12.0.0.0/8"]);
});
