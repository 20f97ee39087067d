import { checkOptions, OptionError, Speaker } from "@polybgp/speaker";
import { expect, test } from "vitest";
import { attributes, greeting, update } from "./support/script.js";
import { OPEN_POLICY, prefixesOf, protocols, World } from "./support/world.js";

const US = "10.0.0.1";
const peer = (number, more = {}) => ({
  address: `10.0.0.${number}`,
  as: 65000 + number,
  passive: true,
  ...OPEN_POLICY,
  ...more,
});
const BASE = { as: 65000, routerId: US, routes: ["11.0.0.0/8"], peers: [peer(2), peer(3)] };
const NOTHING = { added: [], removed: [], changed: [] };

async function running() {
  const world = new World();
  const speaker = await world.speaker(US, BASE);
  const join = (number) =>
    world.say(`10.0.0.${number}`, US, ...greeting(4, 65000 + number, `10.0.0.${number}`));
  const [two, three] = [await join(2), await join(3)];
  const configure = async (more) => {
    const changes = await speaker.configure({ ...BASE, ...more });
    await world.run(0.1);
    return changes;
  };
  return { world, speaker, two, three, join, configure };
}

test("the same configuration in other words changes nothing", async () => {
  const { two, configure } = await running();
  const before = two.messages.length;
  const peers = [
    peer(3),
    peer(2, { holdTime: 90, versions: [1, 2, 3, 4], port: 179, edition: "rfc4271" }),
  ];
  expect(await configure({ peers, routes: [{ prefix: "11.0.0.0/8" }] })).toEqual({
    peers: { ...NOTHING, reset: [] },
    peerRanges: NOTHING,
    routes: NOTHING,
    aggregates: NOTHING,
    listen: NOTHING,
    settings: [],
  });
  expect(two.messages).toHaveLength(before);
});

test("peers are added, removed and reset, each with its Cease", async () => {
  const { speaker, two, three, join, configure } = await running();
  const { peers } = await configure({ peers: [peer(2, { holdTime: 30 }), peer(4)] });
  expect(peers).toEqual({
    added: ["10.0.0.4"],
    removed: ["10.0.0.3"],
    changed: [],
    reset: ["10.0.0.2"],
  });
  expect([two.notifications, three.notifications]).toEqual([["0606"], ["0603"]]);
  expect([(await join(3)).isClosed, (await join(4)).isClosed, (await join(2)).isClosed]).toEqual([
    true,
    false,
    false,
  ]);
  expect(speaker.peer("10.0.0.2")).toMatchObject({
    timers: { holdTime: 30 },
    messages: { sent: { open: 2 } },
  });
});

test("a change of policy needs no reset", async () => {
  const { world, speaker, two, three, configure } = await running();
  two.send(update(attributes([65002], "10.0.0.2"), "080c"));
  await world.run(0.1);
  const { peers } = await configure({ peers: [peer(2, { import: "reject" }), peer(3)] });
  expect(peers).toMatchObject({ changed: ["10.0.0.2"], reset: [] });
  expect(three.updates.at(-1)).toBe("0002080c0000");
  await configure({
    peers: [peer(2), peer(3, { export: [{ match: { asPath: "65002" }, action: "accept" }] })],
  });
  expect(await prefixesOf(speaker.advertised("10.0.0.3"))).toEqual(["12.0.0.0/8"]);
  expect(speaker.seen["peer-down"]).toEqual([]);
  await configure({ peers: [peer(2, { maxPrefixes: 0 }), peer(3)] });
  expect(two.notifications).toEqual(["060100010100000000"]);
});

test("an edited route is one replacement, and run-time announcements survive", async () => {
  const { speaker, two, configure } = await running();
  const { routes } = await configure({ routes: [{ prefix: "11.0.0.0/8", med: 7 }, "12.0.0.0/8"] });
  expect(routes).toEqual({ added: ["12.0.0.0/8"], removed: [], changed: ["11.0.0.0/8"] });
  expect(two.updates.slice(1).filter((body) => body.includes("080b"))).toEqual([
    expect.stringMatching(/^0000.*80040400000007080b$/),
  ]);
  speaker.announce("12.0.0.0/8");
  speaker.announce("13.0.0.0/8");
  await configure({ routes: [], aggregates: [{ prefix: "12.0.0.0/7" }] });
  expect(await prefixesOf(speaker.routes())).toEqual(["12.0.0.0/7", "12.0.0.0/8", "13.0.0.0/8"]);
});

test("a disabled peer stays down through a change", async () => {
  const { speaker, join, configure } = await running();
  speaker.disablePeer("10.0.0.2");
  await configure({ peers: [peer(2, { holdTime: 30 })] });
  expect((await join(2)).isClosed).toBe(true);
});

test("listeners come and go, and peers stay", async () => {
  const { speaker, configure } = await running();
  const { listen } = await configure({ listen: [`${US}:179`, "1179"] });
  expect(listen).toEqual({ added: [`${US}:179`, "[::]:1179"], removed: ["[::]:179"], changed: [] });
  expect(speaker.addresses).toEqual([
    { address: US, port: 179 },
    { address: "::", port: 1179 },
  ]);
  expect(speaker.seen["peer-down"]).toEqual([]);
});

test.for([
  ["a bad option", { peers: [peer(2, { holdTime: 2 })] }, "peers[0].holdTime"],
  ["another AS", { as: 65009, peers: [] }, "as: it is 65000, and changing it needs a restart"],
  ["a port in use", { listen: [`${US}:179`, "1179"], peers: [] }, "the port is in use"],
])("%s changes nothing", async ([, change, words]) => {
  const { world, speaker, configure } = await running();
  world.listeners.set(`${US} 1179`, () => {});
  await expect(configure({ ...change, routes: [] })).rejects.toThrow(words);
  await world.run(1);
  expect(speaker.peers().map(({ advertised }) => advertised)).toEqual([1, 1]);
  expect(speaker.addresses).toEqual([{ address: "::", port: 179 }]);
});

function errorOf(options) {
  try {
    checkOptions({ protocols, ...BASE, ...options });
  } catch (error) {
    return error;
  }
  return undefined;
}

test.for([
  [{ as: 0 }, "as", "from 1"],
  [{ routerId: undefined }, "routerId", "required"],
  [{ routerId: "::1" }, "routerId", "not an IPv4 address"],
  [{ protocols: [] }, "protocols", "not empty"],
  [{ listen: ["127.0.0.1:99999"] }, "listen[0]", "65535"],
  [{ routes: ["10.1.2.3/8"] }, "routes[0]", "did you mean 10.0.0.0/8"],
  [{ routes: ["11.0.0.0/8", { prefix: "11.0.0.0/8" }] }, "routes[1]", "twice"],
  [{ routes: [{ prefix: "11.0.0.0/8", nextHop: "::1" }] }, "routes[0]", "family"],
  [{ aggregates: [{ prefix: "x" }] }, "aggregates[0].prefix", "not a prefix"],
  [
    { peers: [peer(2), peer(3, { holdTime: 2 })] },
    "peers[1].holdTime",
    "it is 2; BGP-4 allows 0, or 3",
  ],
  [{ peers: [peer(2, { holdtime: 9 })] }, "peers[0].holdtime", "no such option"],
  [{ peers: [peer(2, { versions: [4, 5] })] }, "peers[0].versions[1]", "no version 5"],
  [{ peers: [peer(2, { edition: "rfc1" })] }, "peers[0].edition", "rfc1771"],
  [
    { peers: [peer(2, { edition: "rfc1771", families: ["ipv6"] })] },
    "peers[0].families",
    "only IPv4",
  ],
  [{ peers: [peer(2, { address: "fe80::1" })] }, "peers[0].address", "%eth0"],
  [{ peers: [peer(2, { localAddress: "::1" })] }, "peers[0].localAddress", "family"],
  [{ peers: [peer(2, { name: "local" })] }, "peers[0].name", "not local"],
  [{ peers: [peer(2), peer(2)] }, "peers[1]", "twice"],
  [{ peers: [peer(2, { reflectorClient: true })] }, "peers[0].reflectorClient", "internal"],
  [{ peers: [peer(2, { import: [{}, { match: { asPath: "(" } }] })] }, "peers[0].import[1]", "("],
  [{ peers: [peer(2, { split: ["x"] })] }, "peers[0].split[0]", "not a prefix"],
  [{ peerRanges: [{ prefix: "10.0.0.0/8" }] }, "peerRanges[0].as", "required"],
])("bad options name their path: %#", ([options, path, words]) => {
  const error = errorOf(options);
  expect(error).toBeInstanceOf(OptionError);
  expect(error).toMatchObject({ path, message: expect.stringContaining(words) });
});

test("all faults are listed at once, and no password is among them", () => {
  const { problems, message } = errorOf({
    peers: [peer(2, { password: "secret".repeat(20), port: 0 })],
  });
  expect(problems.map(({ path }) => path)).toEqual([
    ["peers", 0, "password"],
    ["peers", 0, "port"],
  ]);
  expect(message).not.toContain("secret");
});

test("a protection that the platform lacks, or that a listener cannot keep, is an error", () => {
  const transport = new World().transport(US);
  for (const setting of [{ password: "secret" }, { ttlSecurity: true }]) {
    const { path, message } = errorOf({ transport, peers: [peer(2, setting)] });
    expect([path, message]).toEqual([
      `peers[0].${Object.keys(setting)}`,
      expect.stringMatching("in memory"),
    ]);
  }
  const able = { ...transport, whyUnprotected: () => undefined };
  const peers = [peer(2, { password: "secret" }), peer(2, { port: 1179 })];
  expect(errorOf({ transport: able, peers }).path).toBe("peers[1].password");
  expect(errorOf({ transport: able, peers, listen: [] })).toBeUndefined();
});

test("port 179 without the privilege says what to do", async () => {
  const listen = () => Promise.reject(Object.assign(new Error(), { code: "EACCES" }));
  const transport = { ...new World().transport(US), listen };
  await expect(new Speaker({ protocols, ...BASE, transport }).start()).rejects.toThrow(
    /\[::\]:179.*CAP_NET_BIND_SERVICE.*127\.0\.0\.1:1179/,
  );
});
