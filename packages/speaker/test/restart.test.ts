import { describe, expect, test } from "vitest";
import { frame } from "../../../test/support/octets.js";
import { at, END_OF_RIB, hub, peer, route } from "./support/hub.js";
import { u16, update } from "./support/script.js";
import { collect, prefixesOf } from "./support/world.js";

const [R, N] = [0x8000, 0x4000];
/** RFC 4724 §3, for IPv4 unicast. */
const restart = (seconds, bits = 0, forwarding = true) =>
  `40 06 ${u16(bits | seconds)} 0001 01 ${forwarding ? "80" : "00"}`;
/** RFC 9494 §3.1. */
const longLived = (seconds) => `47 07 0001 01 80 00${u16(seconds)}`;
const NO_LLGR = "c0 08 04 ffff0007";
const WITHDRAWN_11 = "0002080b0000";

/** Peer 2 has sent 11/8 and 12/8, and peer 3 has heard them. */
async function helping(capabilities, gracefulRestart = true) {
  const net = await hub({ peers: [peer(2, { gracefulRestart }), peer(3)] });
  const two = await net.join(2, { capabilities }, route(2, "080b 080c"), END_OF_RIB);
  const three = await net.join(3);
  const stale = async () => (await net.table()).map((one) => [one.prefix, one.stale ?? false]);
  return { ...net, two, three, stale };
}

describe("as the helper", () => {
  test("routes stay through a restart, and only those not sent again go at End-of-RIB", async () => {
    const { world, speaker, two, three, join, say, leave, stale } = await helping(restart(30));
    const heard = three.updates.length;
    await leave(two);
    await world.run(20);
    expect(speaker.peer(at(2))).toMatchObject({
      received: 2,
      stale: 2,
      gracefulRestart: { restartTime: 30, phase: "restarting" },
    });
    const back = await join(2, { capabilities: restart(30, R) }, route(2, "080c"));
    await world.run(60);
    expect(await stale()).toEqual([
      ["11.0.0.0/8", true],
      ["12.0.0.0/8", false],
    ]);
    expect(three.updates).toHaveLength(heard);
    await say(back, END_OF_RIB);
    expect(three.updates.slice(heard)).toEqual([WITHDRAWN_11]);
    expect(speaker.peer(at(2)).gracefulRestart.phase).toBeUndefined();
  });

  test("they go when the restart time is over", async () => {
    const { world, two, leave, stale } = await helping(restart(30));
    await leave(two);
    await world.run(29);
    expect(await stale()).toHaveLength(2);
    await world.run(2);
    expect(await stale()).toEqual([]);
  });

  test("a peer that waits for us to connect is reached in time", async () => {
    const keys = { gracefulRestart: true, passive: false, versions: [4] };
    const { world, join, leave } = await hub({ peers: [peer(2, keys)] });
    await leave(await join(2, { capabilities: restart(300) }, route(2, "080b")));
    await world.run(280);
    const calls = world.answer(at(2));
    await world.run(5);
    expect(calls).toHaveLength(1);
  });

  test("they go when no End-of-RIB comes within the stale time, however often it returns", async () => {
    const capabilities = restart(30, N);
    const { world, two, join, leave, stale } = await helping(capabilities, { staleTime: 50 });
    await leave(two);
    const back = await join(2, { capabilities });
    await world.run(40);
    await leave(back);
    await join(2, { capabilities });
    expect(await stale()).toHaveLength(2);
    await world.run(11);
    expect(await stale()).toEqual([]);
  });

  test.for([
    ["no forwarding state", restart(30, R, false)],
    ["no family", "40 02 801e"],
    ["no capability", ""],
  ])("they go at once when it returns with %s", async ([, capabilities]) => {
    const { two, join, leave, stale } = await helping(restart(30));
    await leave(two);
    await join(2, { capabilities }, route(2, "080d"));
    expect(await stale()).toEqual([["13.0.0.0/8", false]]);
  });

  test("without the N bit, what was stale does not outlive a second restart", async () => {
    const { two, join, leave, stale } = await helping(restart(30));
    await leave(two);
    await leave(await join(2, { capabilities: restart(30) }, route(2, "080c")));
    expect(await stale()).toEqual([["12.0.0.0/8", true]]);
  });

  test("a new connection replaces the one that the peer has forgotten", async () => {
    const { world, two, join, stale } = await helping(restart(30));
    const back = await join(2, { capabilities: restart(30, R) });
    await world.run(2);
    expect([two.isClosed, two.notifications, back.isClosed]).toEqual([true, [], false]);
    expect(await stale()).toHaveLength(2);
  });

  test.for([
    ["a Cease without the N bit", 0, "0604", 0],
    ["a Cease with it", N, "0604", 2],
    ["a Hard Reset", N, "0609 0602", 0],
  ])("%s (RFC 8538)", async ([, bits, notification, kept]) => {
    const { two, say, stale } = await helping(restart(30, bits));
    await say(two, frame(3, notification));
    expect(await stale()).toHaveLength(kept);
  });

  test("nothing is kept unless it is configured", async () => {
    const { two, leave, stale } = await helping(restart(30), false);
    await leave(two);
    expect(await stale()).toEqual([]);
  });

  test.for([
    ["taking it down", ({ speaker }) => speaker.disablePeer(at(2))],
    ["resetting it", ({ speaker }) => speaker.resetPeer(at(2))],
    ["removing it", ({ configure }) => configure({ peers: [peer(3)] })],
    ["ending graceful restart", ({ configure }) => configure({ peers: [peer(2), peer(3)] })],
    ["losing its link", ({ speaker }) => speaker.host.change({ links: [] })],
  ])("%s removes its stale routes", async ([, act]) => {
    const net = await helping(restart(30));
    await net.leave(net.two);
    await act(net);
    await net.world.run(0.1);
    expect(await net.stale()).toEqual([]);
  });

  test("a new name and policy reach the routes of a peer that is away", async () => {
    const { two, leave, configure, table } = await helping(restart(30));
    await leave(two);
    const rules = [{ match: { prefix: "11.0.0.0/8" }, action: "accept" }];
    await configure({ peers: [peer(2, { name: "two", gracefulRestart: true, import: rules })] });
    expect(await table()).toMatchObject([
      { from: "two", best: true },
      { from: "two", ineligible: "policy" },
    ]);
  });

  test("stale routes do not count against max-prefixes", async () => {
    const { two, join, leave, configure } = await helping(restart(30));
    await configure({ peers: [peer(2, { gracefulRestart: true, maxPrefixes: 2 })] });
    await leave(two);
    const back = await join(2, { capabilities: restart(30) }, route(2, "080d 080e"));
    expect(back.isClosed).toBe(false);
  });

  test("flow specifications stay too, until their own End-of-RIB", async () => {
    const keys = { gracefulRestart: true, families: ["flow4"], validateFlows: false };
    const { speaker, join, say, leave } = await hub({ peers: [peer(2, keys)] });
    const capabilities = "01 04 00010085 40 06 001e 0001 85 80";
    // RFC 8955 §4: one rule, for the destination 11.0.0.0/8.
    const flow = update("40010100 4002040201fdea 800e09 0001 85 00 00 03 01080b", "");
    await leave(await join(2, { capabilities }, flow));
    const back = await join(2, { capabilities }, END_OF_RIB);
    expect(speaker.flows()).toMatchObject([{ match: { destination: "11.0.0.0/8" } }]);
    await say(back, update("800f03 0001 85", ""));
    expect(speaker.flows()).toEqual([]);
  });

  test("long-lived stale routes are a last resort, and go only to peers that know them", async () => {
    const capabilities = `${restart(10)} ${longLived(100)}`;
    const gracefulRestart = { longLived: 100 };
    const { world, speaker, join, leave, table } = await hub({
      peers: [peer(2, { gracefulRestart }), peer(3), peer(4, { gracefulRestart })],
    });
    const two = await join(2, { capabilities }, route(2, "080b 080c"), route(2, "080d", NO_LLGR));
    await join(3, {}, route(3, "080c"));
    await join(4, { capabilities });
    await leave(two);
    expect(await table({ best: true })).toMatchObject([{}, { from: at(2) }, {}]);
    await world.run(10);
    expect(await table({ best: true })).toMatchObject([
      { prefix: "11.0.0.0/8", communities: ["65535:6"] },
      { prefix: "12.0.0.0/8", from: at(3) },
    ]);
    expect(await prefixesOf(speaker.advertised(at(4)))).toEqual(["11.0.0.0/8", "12.0.0.0/8"]);
    expect(await collect(speaker.withheld(at(3)))).toMatchObject([{ reason: "stale" }]);
    expect(speaker.peer(at(2)).gracefulRestart.phase).toBe("long-lived");
    await world.run(100);
    expect(await table({ from: at(2) })).toEqual([]);
  });

  test("a peer that returns in the long-lived period gets its routes' standing back", async () => {
    const capabilities = `${restart(10)} ${longLived(100)}`;
    const { world, two, join, leave, table } = await helping(capabilities, { longLived: 100 });
    await leave(two);
    await world.run(50);
    await join(2, { capabilities }, route(2, "080b"), END_OF_RIB);
    await world.run(200);
    const routes = await table();
    expect(routes.map(({ prefix, communities }) => [prefix, communities])).toEqual([
      ["11.0.0.0/8", undefined],
    ]);
  });
});

describe("as the restarting side", () => {
  const options = (more = {}) => ({
    routes: ["20.0.0.0/8"],
    peers: [peer(2, { gracefulRestart: { restartTime: 60, staleTime: 90 } }), peer(3, more)],
  });
  const restarted = async (more, start = {}) => {
    const net = await hub(options(more), { start: { restarted: true, ...start } });
    const events = [];
    net.speaker.on("route", ({ prefix }) => events.push(prefix));
    net.speaker.on("restart-complete", (event) => events.push(event));
    return { ...net, events };
  };
  const open = (script) => script.bodies(1)[0];

  test("nothing is chosen or sent until every End-of-RIB, and ours comes last", async () => {
    const { speaker, join, say, events } = await restarted({ gracefulRestart: true });
    const two = await join(2, { capabilities: restart(30) }, route(2, "080b"), END_OF_RIB);
    const three = await join(3, { capabilities: restart(30) }, route(3, "080c"));
    expect(open(two)).toContain("4006c03c00010180");
    expect([speaker.restarting, events, two.bodies(2)]).toEqual([true, [], []]);
    await say(three, END_OF_RIB);
    expect([speaker.restarting, events[0], events.length]).toEqual([false, { unheard: [] }, 4]);
    expect(
      two
        .bodies(2)
        .map((body) => body.slice(-4))
        .sort(),
    ).toEqual(["0000", "080c", "0814"]);
    expect(two.bodies(2).at(-1)).toBe("00000000");
  });

  test("a peer that is restarting too is not waited for", async () => {
    const { speaker, join } = await restarted({ enabled: false });
    await join(2, { capabilities: restart(30, R) });
    expect(speaker.restarting).toBe(false);
  });

  test("a peer that never comes is waited for through the restart time", async () => {
    const { world, speaker, join, events } = await restarted();
    await join(2, { capabilities: restart(30) }, END_OF_RIB);
    await world.run(59);
    expect(speaker.restarting).toBe(true);
    await world.run(1);
    expect(events[0]).toEqual({ unheard: [at(3)] });
  });

  test("a peer that sends no End-of-RIB is waited for through the stale time", async () => {
    const { world, speaker, join } = await restarted({ enabled: false });
    await join(2, { capabilities: restart(30) });
    await world.run(89);
    expect(speaker.restarting).toBe(true);
    await world.run(1);
    expect(speaker.logged("restart-complete")[0].message).toContain(
      `without the routes of ${at(2)}`,
    );
  });

  test("peers from a range are given time to come", async () => {
    const peerRanges = [{ prefix: "10.0.0.0/24", as: 65002, gracefulRestart: true }];
    const { world, speaker, join } = await hub({ peerRanges }, { start: { restarted: true } });
    await join(2, { capabilities: restart(30) }, END_OF_RIB);
    await world.run(29);
    expect(speaker.restarting).toBe(true);
    await world.run(1);
    expect(speaker.restarting).toBe(false);
  });

  test("lost forwarding clears the F bit for the first connection alone", async () => {
    const { join, leave } = await restarted({ enabled: false }, { forwarding: false });
    const first = await join(2, { capabilities: restart(30) }, END_OF_RIB);
    await leave(first);
    expect(open(first)).toContain("4006c03c00010100");
    expect(open(await join(2, { capabilities: restart(30) }))).toContain("4006403c00010180");
  });

  test("with no peer that keeps our routes, there is nothing to wait for", async () => {
    const peers = [peer(2, { gracefulRestart: "helper" })];
    const { speaker } = await hub({ peers }, { start: { restarted: true } });
    expect(speaker.restarting).toBe(false);
  });

  test.for([
    [true, [], [], true],
    [false, ["06090602"], ["11.0.0.0/8"], false],
  ])("a stop with graceful %s", async ([graceful, notifications, withdrawn, restarting]) => {
    const { world, speaker, join } = await hub(options());
    const two = await join(2, { capabilities: restart(30, N) });
    const three = await join(3, {}, route(3, "080b"));
    const gone = [];
    speaker.on("route", ({ prefix }) => gone.push(prefix));
    await speaker.stop({ graceful });
    await world.run(1);
    expect([two.isClosed, two.notifications]).toEqual([true, notifications]);
    expect([three.notifications, gone]).toEqual([["0602"], withdrawn]);
    await speaker.start();
    expect(speaker.restarting).toBe(restarting);
  });
});

describe("drain", () => {
  test("moves traffic off a peer both ways, outlives a reset, and is undone", async () => {
    const { world, speaker, join, leave, table } = await hub({
      routes: ["20.0.0.0/8"],
      peers: [peer(2), peer(3)],
    });
    speaker.drainPeer(at(2));
    await join(3, {}, route(3, "080b"));
    await leave(await join(2));
    const two = await join(2, {}, route(2, "080b"));
    expect(await table({ target: "11.0.0.0/8" })).toMatchObject([
      { from: at(3), best: true },
      { from: at(2), localPref: 0 },
    ]);
    expect(two.updates.filter((body) => body.includes("c00804ffff0000"))).toHaveLength(2);
    expect(speaker.peer(at(2)).drained).toBe(true);

    speaker.undrainPeer(at(2));
    await world.run(0.1);
    expect(await table({ target: "11.0.0.0/8", best: true })).toMatchObject([{ from: at(2) }]);
    const sent = await collect(speaker.advertised(at(2)));
    expect(sent.map(({ communities }) => communities)).toEqual([undefined]);
    expect(two.isClosed).toBe(false);
  });

  test("by a peer is honoured", async () => {
    const { join, table } = await hub({ peers: [peer(2), peer(3)] });
    await join(2, {}, route(2, "080b", "c0 08 04 ffff0000"));
    await join(3, {}, route(3, "080b"));
    expect(await table({ best: true })).toMatchObject([{ from: at(3) }]);
  });
});
