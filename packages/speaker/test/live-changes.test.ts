// What a running speaker follows without a reset: a reload, the host's links, and its own routes.

import { ValueError } from "@polybgp/core";
import { describe, expect, test } from "vitest";
import { at, hub, peer, route, US } from "./support/hub.js";
import { attributes, ip, update } from "./support/script.js";
import { collect, OPEN_POLICY, prefixesOf } from "./support/world.js";

const routes = ["20.0.0.0/8"];

describe("a reload", () => {
  test("gives a live peer its new name, timers and next hop", async () => {
    const { speaker, join, configure, table } = await hub({ routes, peers: [peer(2)] });
    const two = await join(2, {}, route(2, "080b"));
    const more = { name: "two", description: "Transit", connectRetry: 7, idleHold: 3 };
    const { peers } = await configure({ peers: [peer(2, { ...more, nextHopIpv4: at(9) })] });
    expect(peers).toEqual({ added: [], removed: [], changed: ["two"], reset: [] });
    expect(speaker.peer("two")).toMatchObject({
      state: "established",
      description: "Transit",
      flaps: 0,
      timers: { connectRetry: 7 },
    });
    expect(two.updates.at(-1)).toContain(`400304${ip(at(9))}`);
    expect(await table({ from: "two" })).toHaveLength(1);
  });

  test("lets two live peers swap names", async () => {
    const named = (a, b) => ({ peers: [peer(2, { name: a }), peer(3, { name: b })] });
    const { speaker, join, configure, table } = await hub(named("a", "b"));
    await join(2, {}, route(2, "080b"));
    await join(3, {}, route(3, "080c"));
    await configure(named("b", "a"));
    expect((await table()).map(({ from }) => from)).toEqual(["b", "a"]);
    expect([speaker.peer("a").address, speaker.seen["peer-down"]]).toEqual([at(3), []]);
  });

  test("leaves a renamed peer down if it was taken down", async () => {
    const { speaker, join, configure } = await hub({ peers: [peer(2)] });
    speaker.disablePeer(at(2));
    await configure({ peers: [peer(2, { name: "two" })] });
    expect([(await join(2)).isClosed, speaker.peer("two").enabled]).toEqual([true, false]);
  });

  test("follows `enabled` only when that changes", async () => {
    const off = { peers: [peer(2, { enabled: false })] };
    const { speaker, join, configure } = await hub(off);
    expect((await join(2)).isClosed).toBe(true);
    speaker.enablePeer(at(2));
    await configure({ peers: [peer(2, { enabled: false, description: "x" })] });
    const two = await join(2);
    await configure({ peers: [peer(2)] });
    expect(two.isClosed).toBe(false);
    await configure(off);
    expect(two.notifications).toEqual(["0602"]);
    await configure({ peers: [peer(2)] });
    expect((await join(2)).isClosed).toBe(false);
  });

  test("ends the idle hold of max-prefixes only by raising it", async () => {
    const limited = (maxPrefixes, more) => ({
      peers: [peer(2, { maxPrefixes, idleHold: 600, ...more })],
    });
    const { join, configure } = await hub(limited(1));
    await join(2, {}, route(2, "080b 080c"));
    await configure(limited(1, { description: "x" }));
    expect((await join(2)).isClosed).toBe(true);
    await configure(limited(2));
    expect((await join(2, {}, route(2, "080b 080c"))).isClosed).toBe(false);
  });

  test("replaces the configured flows, and leaves announced ones", async () => {
    const flow = (destination, action = "discard") => ({ match: { destination }, then: action });
    const { speaker, configure } = await hub({ flows: [flow("11.0.0.0/8"), flow("12.0.0.0/8")] });
    speaker.announceFlow(flow("13.0.0.0/8"));
    await configure({ flows: [flow("12.0.0.0/8", { rateLimit: 100 })] });
    expect(speaker.flows()).toMatchObject([
      flow("12.0.0.0/8", { rateLimit: 100 }),
      flow("13.0.0.0/8"),
    ]);
    expect([11, 13].map((first) => speaker.withdrawFlow(flow(`${first}.0.0.0/8`)))).toEqual([
      false,
      true,
    ]);
  });

  test("can be tried first, which changes nothing", async () => {
    const base = { as: 65000, routerId: US, routes, peers: [peer(2), peer(3), peer(4)] };
    const { speaker, join } = await hub(base);
    await join(2, {}, route(2, "080b 080c"));
    const three = await join(3);
    const heard = three.messages.length;
    const rules = [{ match: { prefix: "11.0.0.0/8" }, set: { prepend: 1 }, action: "accept" }];
    const peers = [peer(2, { import: rules }), peer(3), peer(4, { holdTime: 30 })];
    const preview = await speaker.preview({ ...base, routes: [], peers });
    const none = { gained: 0, lost: 0, changed: 0 };
    expect(preview).toMatchObject({
      peers: { changed: [at(2)], reset: [at(4)] },
      routes: { removed: routes },
      effects: [
        { peer: at(2), import: { gained: 0, lost: 1, changed: 1 }, export: none },
        { peer: at(3), import: none, export: { gained: 0, lost: 1, changed: 1 } },
      ],
    });
    expect([three.messages.length, speaker.peer(at(2)).accepted]).toEqual([heard, 2]);
    await expect(speaker.preview({ ...base, as: 1 })).rejects.toThrow("restart");
  });
});

describe("the peer keys", () => {
  test("a range with `as: external` takes any AS but ours", async () => {
    const peerRanges = [{ prefix: "10.0.0.0/24", as: "external", ...OPEN_POLICY }];
    const { speaker, join, table } = await hub({ peerRanges });
    await join(2, {}, route(2, "080b"));
    await join(3, { version: 3 });
    expect((await join(4, { as: 65000 })).notifications).toEqual([expect.stringMatching(/^0202/)]);
    expect(speaker.peers().map(({ as, advertised }) => [as, advertised])).toEqual([
      [65002, 0],
      [65003, 1],
    ]);
    expect(speaker.seen["peer-up"].map(({ as }) => as)).toEqual([65002, 65003]);
    expect(await table({ best: true })).toHaveLength(1);
  });

  test("local-as is the AS in our OPEN and at the head of our paths", async () => {
    const { speaker, join } = await hub({ routes, peers: [peer(2, { localAs: 64999 })] });
    const two = await join(2);
    expect(two.bodies(1)[0].slice(2, 6)).toBe("fde7");
    expect((await collect(speaker.advertised(at(2))))[0].asPath[0]).toBe(64999);
    expect(speaker.peer(at(2)).localAs).toBe(64999);
  });

  test("a rule can name a peer's group", async () => {
    const onlyCustomers = [{ match: { from: "customer" }, action: "accept" }];
    const { speaker, join } = await hub({
      groups: { customer: {} },
      peers: [peer(2, { group: "customer" }), peer(3), peer(4, { export: onlyCustomers })],
    });
    await join(2, {}, route(2, "080b"));
    await join(3, {}, route(3, "080c"));
    await join(4);
    expect(await prefixesOf(speaker.advertised(at(4)))).toEqual(["11.0.0.0/8"]);
  });

  test("ADD-PATH keeps two paths from one peer, and sends both", async () => {
    const both = { addPaths: "both" };
    const capabilities = "45 04 0001 01 03";
    const { speaker, join, table } = await hub({ peers: [peer(2, both), peer(3, both)] });
    const second = update(attributes([65002, 7], at(2)), "00000002 080b");
    await join(2, { capabilities }, route(2, "00000001 080b"), second);
    const three = await join(3, { capabilities });
    expect((await table()).map(({ pathId }) => pathId)).toEqual([1, 2]);
    expect(new Set(three.updates.map((body) => body.slice(-12))).size).toBe(2);
    expect(speaker.peer(at(3)).addPaths).toEqual({ receive: ["ipv4"], send: ["ipv4"] });
  });
});

describe("the peer's link", () => {
  const down = { links: [{ name: "eth0", up: false }] };

  test("ends the connection and its routes, and is used again as soon as it is back", async () => {
    const { world, speaker, join, table } = await hub({ peers: [peer(2, { passive: false })] });
    await join(2, {}, route(2, "080b"));
    world.cut(US, at(2));
    speaker.host.change(down);
    await world.run(0.1);
    expect(await table()).toEqual([]);
    await world.run(500);
    expect(speaker.peer(at(2)).lastError.reason).toBe("the link eth0 went down");
    const calls = world.answer(at(2));
    world.mend(US, at(2));
    speaker.host.change({ links: speaker.host.links });
    await world.run(4);
    expect(calls).toHaveLength(1);
    expect([calls[0].isClosed, calls[0].bodies(1).length]).toEqual([false, 1]);
  });

  test("is not watched with checkLink false", async () => {
    const { world, speaker, join, table } = await hub({ peers: [peer(2, { checkLink: false })] });
    await join(2, {}, route(2, "080b"));
    speaker.host.change(down);
    await world.run(1);
    expect(await table()).toHaveLength(1);
  });

  test("gives a next hop when it gains an address, and takes it away again", async () => {
    const families = ["ipv4", "ipv6"];
    const options = { routes: ["2001:db8:9::/48"], peers: [peer(2, { families })] };
    const { world, speaker, join } = await hub(options);
    await join(2, { capabilities: "01 04 00010001 01 04 00020001" });
    const { addresses } = speaker.host;
    const nextHops = async (own) => {
      speaker.host.change({ addresses: own });
      await world.run(0.1);
      return (await collect(speaker.advertised(at(2)))).map(({ nextHop }) => nextHop);
    };
    const added = { interface: "eth0", address: "2001:db8::1", prefixLength: 64 };
    expect(await nextHops([...addresses, added])).toEqual(["2001:db8::1"]);
    expect(await nextHops(addresses)).toEqual([]);
  });
});

describe("our own routes", () => {
  test("an unknown key or event is an error", async () => {
    const { speaker, table } = await hub({});
    expect(() => speaker.announce({ prefix: "11.0.0.0/8", comunities: ["1:1"] })).toThrow(
      ValueError,
    );
    expect(() => speaker.on("peerUp", () => {})).toThrow(/no event "peerUp".*peer-up/);
    await expect(speaker.stop({ gracefull: true })).rejects.toThrow("no option gracefull");
    expect(() => speaker.once("route")).toThrow("must be a function");
    expect(await table()).toEqual([]);
  });

  test.for([
    [{ communities: ["no-export"] }, "add-communities"],
    [{ nextHop: "10.9.9.9" }, "next-hop: unchanged"],
  ])("%o warns, and names the way out", async ([more, words]) => {
    const { world, speaker } = await hub({ peers: [peer(2)] });
    const given = { prefix: "11.0.0.0/8", ...more };
    expect(speaker.announceWarnings(given)).toEqual([expect.stringContaining(words)]);
    speaker.announce(given);
    speaker.announce("12.0.0.0/8");
    await world.run(0);
    expect(speaker.logged("announce")).toMatchObject([{ message: expect.stringContaining(words) }]);
  });

  test.for([
    [{ prefix: "11.0.0.0/8" }, "rejects it by the rule no-eleven"],
    [{ prefix: "10.1.0.0/16" }, "withheld from 10.0.0.2 (subnet)"],
    [{ prefix: "13.0.0.0/8", asPath: "70000 70001" }, "(four-octet-as)"],
    [{ prefix: "12.0.0.0/8", localPref: 5 }, "without its local preference"],
    [{ prefix: "12.0.0.0/8", med: 5 }, undefined],
  ])("%o toward an established BGP-3 peer warns: %s", async ([given, words]) => {
    const rules = [
      { name: "no-eleven", match: { prefix: "11.0.0.0/8" }, action: "reject" },
      "accept",
    ];
    const { speaker, join } = await hub({ peers: [peer(2, { export: rules })] });
    await join(2, { version: 3 });
    speaker.announce(given);
    expect(speaker.announceWarnings(given)).toEqual(words ? [expect.stringContaining(words)] : []);
  });

  test("withdrawing a configured one warns that a reload brings it back", async () => {
    const { speaker, configure, table } = await hub({ routes });
    expect(speaker.withdrawWarnings("11.0.0.0/8")).toEqual([]);
    expect(speaker.withdraw(routes[0])).toBe(true);
    await configure({});
    expect(speaker.logged("withdraw")[0].message).toContain("a reload brings it back");
    expect(await table()).toHaveLength(1);
  });

  test("a learned one lies beneath the others", async () => {
    const { world, speaker, configure, table } = await hub({ routes });
    const origins = async () => {
      await world.run(0.1);
      return (await table()).map(({ origin }) => origin);
    };
    speaker.learn(routes[0]);
    expect(await origins()).toEqual(["igp"]);
    await configure({ routes: [] });
    expect([speaker.withdraw(routes[0]), await origins()]).toEqual([false, ["incomplete"]]);
    speaker.announce(routes[0]);
    speaker.unlearn(routes[0]);
    expect(await origins()).toEqual(["igp"]);
  });
});
