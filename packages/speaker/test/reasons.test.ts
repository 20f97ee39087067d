// Why a peer is down, with what GateD sent when it was run against polybgp.

import { expect, test } from "vitest";
import { frame, frame1, octets } from "../../../test/support/octets.js";
import { at, hub, peer, route } from "./support/hub.js";
import { greeting, update } from "./support/script.js";
import { collect, prefixesOf } from "./support/world.js";

const active = (more) => peer(2, { passive: false, connectRetry: 5, idleHold: 1, ...more });

test("a telling reason outlasts the silent closes that follow, which do not flood the history", async () => {
  const { world, speaker } = await hub({ peers: [active({ versions: [1] })] });
  const calls = world.answer(at(2), (script) => {
    if (calls.length > 1) return script.stream.close();
    script.onMessage = () => script.send(octets("ffff000a010300b40009"));
  });
  await world.run(600);
  const { lastError, lastAttempt, history } = speaker.peer(at(2));
  expect(calls.length).toBeGreaterThan(50);
  expect(lastError).toMatchObject({ code: 9, advice: expect.stringContaining("AS 65000") });
  expect(lastAttempt.age).toBeLessThan(6);
  expect(history.length).toBeLessThan(8);
  expect(history.some(({ message }) => message.includes("Invalid AS"))).toBe(true);
  expect(history.at(-1).count).toBeGreaterThan(50);
});

test("a reason from before the last connection, or our own shutdown, hides no new failure", async () => {
  const { world, speaker, join, say, leave } = await hub({ peers: [active({ idleHold: 0 })] });
  await say(await join(2), frame(3, "0604"));
  await leave(await join(2));
  expect(speaker.peer(at(2)).lastError.code).toBeUndefined();
  await join(2);
  speaker.resetPeer(at(2));
  await world.run(1);
  expect(speaker.peer(at(2)).lastError.reason).toBe("the connection was refused");
});

test("Authentication Failure with no authentication in use points to the AS number", async () => {
  const { world, speaker } = await hub({ peers: [active({ versions: [3] })] });
  world.answer(at(2), (script) => script.send(greeting(3, 65002, at(2))[0], frame(3, "0205")));
  await world.run(5);
  expect(speaker.peer(at(2)).lastError.advice).toContain("GateD reports a wrong AS this way");
  expect(speaker.logged("advice")).toHaveLength(1);
});

test("an internal legacy peer is pointed to next-hop-self, before and after it refuses a next hop", async () => {
  const peers = [
    peer(2, { as: 65000, defaultRoute: true }),
    peer(3, { as: 65000, nextHopSelf: true }),
  ];
  const { speaker, join, say } = await hub({ peers });
  const two = await join(2, { version: 3, as: 65000 });
  await join(3, { version: 3, as: 65000 });
  expect(speaker.logged("legacy-next-hop")).toMatchObject([{ peer: at(2), level: "warn" }]);
  expect(speaker.logged("legacy-default-route")[0].message).toContain("importdefault");
  await say(two, frame(3, "0308"));
  expect(speaker.peer(at(2)).lastError.advice).toContain("next-hop-self");
});

test.for([
  [3, {}, true],
  [3, { optionalAttributes: false }, false],
  [4, {}, false],
])(
  "BGP-%i with %o closing twice after our UPDATEs may be crashing: %s",
  async ([version, more, is]) => {
    const { speaker, join, leave } = await hub({ routes: ["20.0.0.0/8"], peers: [peer(2, more)] });
    await leave(await join(2, { version }));
    expect(speaker.peer(at(2)).lastError.advice).toBeUndefined();
    await leave(await join(2, { version }));
    expect(speaker.peer(at(2)).lastError.advice?.includes("optional-attributes") ?? false).toBe(is);
  },
);

test("a lost link is no crash, and a peer without IPv4 is no old router", async () => {
  const peers = [peer(2), peer(3, { families: ["ipv6"], as: 65000 })];
  const { world, speaker, join } = await hub({ routes: ["20.0.0.0/8"], peers });
  for (let round = 0; round < 2; round++) {
    speaker.host.change({ links: speaker.host.links });
    await join(2, { version: 3 });
    await join(3, { as: 65000, capabilities: "01 04 00020001" });
    speaker.host.change({ links: [] });
  }
  await world.run(0);
  expect(speaker.peers().map(({ flaps }) => flaps)).toEqual([2, 2]);
  expect([...speaker.logged("advice"), ...speaker.logged("legacy-next-hop")]).toEqual([]);
});

test("a connection with a password that times out points to the password", async () => {
  const { world } = await hub({});
  const transport = { ...world.transport(at(9)), whyUnprotected: () => undefined };
  const peers = [active({ password: "secret" })];
  world.cut(at(9), at(2));
  const speaker = await world.speaker(at(9), { as: 65000, peers, transport });
  await world.run(20);
  const status = speaker.peer(at(2));
  expect(status).toMatchObject({ hasPassword: true });
  expect(status.lastError.advice).toContain("same password");
  expect(JSON.stringify(status)).not.toContain("secret");
});

test("the networks behind one that a BGP-1 peer refuses still arrive, and that one is not repeated", async () => {
  const routes = ["190.1.0.0/16", "191.255.0.0/16", "193.1.1.0/24", "193.1.2.0/24"];
  const { world, speaker, join } = await hub({ peers: [peer(2)] });
  const two = await join(2, { version: 1 });
  const taken = new Set();
  two.onMessage = ({ type, body }) => {
    if (type !== 2) return;
    // As GateD 2.1: it stops at the network that it dislikes, and echoes the UPDATE.
    for (const network of body.slice(20).match(/.{12}/g)) {
      if (network.startsWith("bfff")) return two.send(frame1(3, `0004 0008 ${body} 00`, 0));
      taken.add(network.slice(0, 8));
    }
  };
  for (const prefix of routes) speaker.announce(prefix);
  await world.run(60);
  const sent = two.updates.length;
  await world.run(600);
  expect([...taken].sort()).toEqual(["be010000", "c1010100", "c1010200"]);
  expect(two.updates).toHaveLength(sent);
  expect(await collect(speaker.withheld(at(2)))).toMatchObject([
    { prefix: "191.255.0.0/16", reason: "refused" },
  ]);
  expect(await prefixesOf(speaker.advertised(at(2)))).toHaveLength(3);
});

test.for([
  [2, "3 prefixes were received, and max-prefixes allows 2", "00010100000002"],
  [
    { ipv4: 1, count: "accepted" },
    "2 IPv4 prefixes were accepted, and max-prefixes allows 1",
    "00010100000001",
  ],
])("max-prefixes %o gives the count and the limit", async ([maxPrefixes, words, data]) => {
  const rules = [{ match: { prefix: "11.0.0.0/8" }, action: "reject" }, { action: "accept" }];
  const { speaker, join, say } = await hub({ peers: [peer(2, { maxPrefixes, import: rules })] });
  const two = await join(2, {}, route(2, "080b 080c"), update("", "", "080e"));
  expect(two.isClosed).toBe(false);
  await say(two, route(2, "080d"));
  expect(two.notifications).toEqual([`0601${data}`]);
  expect(speaker.peer(at(2)).lastError.reason).toContain(words);
  expect(speaker.seen["peer-down"][0].reason).toContain(words);
});
