import { bgp4 } from "@polybgp/bgp4";
import { readMessages, viewOf } from "@polybgp/bmp";
import { encodeAttributes, readChanges } from "@polybgp/core";
import { expect, test } from "vitest";
import { frame, frame1, hex, octets } from "../../../test/support/octets.js";
import { at, END_OF_RIB, hub, peer, route } from "./support/hub.js";
import { slash24s, update } from "./support/script.js";
import { collect, seeded } from "./support/world.js";

const ALL = ["pre-policy", "post-policy", "loc-rib", "out"];
const bmp = (monitor = ALL, more = {}) => [{ address: `${at(99)}:5000`, monitor, ...more }];

/** A collector that starts to listen, and gives the connections made to it. */
function listen(world, { paused = false } = {}) {
  const connections = [];
  world.listeners.set(`${at(99)} 5000`, (arrival) => {
    const pieces = [];
    const stream = arrival.accept({
      data: (piece) => pieces.push(piece.slice()),
      wrote() {},
      closed() {},
    });
    if (paused && connections.length === 0) stream.pause();
    connections.push({ stream, messages: () => collect(readMessages(pieces)) });
  });
  return connections;
}

/** The tables that a collector holds after some messages: `view address prefix` to the AS path. */
function replay(messages) {
  const held = new Map();
  for (const { type, peer: header, update: text } of messages) {
    if (type === "peer-down") {
      for (const key of held.keys()) if (key.includes(` ${header.address} `)) held.delete(key);
    }
    if (type !== "route-monitoring") continue;
    const format = { fourOctetAs: !(header.flags & 0x20) };
    const { announced, withdrawn } = readChanges(bgp4.readUpdate(octets(text), format));
    const key = (prefix) => `${viewOf(header)} ${header.address} ${prefix}`;
    for (const prefix of withdrawn) held.delete(key(prefix));
    for (const { prefix, asPath } of announced) held.set(key(prefix), asPath.join(" "));
  }
  return Object.fromEntries(held);
}

const RULES = [
  { match: { prefix: "12.0.0.0/8" }, action: "reject" },
  { set: { prepend: 1 }, action: "accept" },
];

test.for(["early", "late"])("a collector that is %s gets all four views", async (when) => {
  const { world, join } = await hub({ bmp: bmp(), peers: [peer(2, { import: RULES }), peer(3)] });
  let connections;
  if (when === "early") connections = listen(world);
  await world.run(5);
  await join(2, {}, route(2, "080b 080c"), END_OF_RIB);
  await join(3, {}, END_OF_RIB);
  connections ??= listen(world);
  await world.run(30);
  const messages = await connections[0].messages();
  expect(messages[0].type).toBe("initiation");
  expect(replay(messages)).toEqual({
    "pre-policy 10.0.0.2 11.0.0.0/8": "65002",
    "pre-policy 10.0.0.2 12.0.0.0/8": "65002",
    "post-policy 10.0.0.2 11.0.0.0/8": "65002 65002",
    "loc-rib 0.0.0.0 11.0.0.0/8": "65002 65002",
    "out 10.0.0.3 11.0.0.0/8": "65000 65002 65002",
  });
  const ends = messages.filter(({ update: text }) => text === hex(END_OF_RIB));
  expect(new Set(ends.map(({ peer: header }) => viewOf(header)))).toEqual(new Set(ALL));
});

test("a peer's OPENs, counts and NOTIFICATION are reported, and then our own end", async () => {
  const { world, speaker, join, say } = await hub({ bmp: bmp(["pre-policy"]), peers: [peer(2)] });
  const connections = listen(world);
  await world.run(1);
  const two = await join(2, {}, route(2, "080b 080c"));
  await world.run(60);
  await say(two, frame(3, "0602"));
  expect(speaker.service("bmp")).toMatchObject([{ state: "up", connections: 1, queuedBytes: 0 }]);
  await speaker.stop();
  await world.run(1);
  expect(await connections[0].messages()).toMatchObject([
    { type: "initiation" },
    {
      type: "peer-up",
      peer: { address: at(2), as: 65002, identifier: at(2) },
      localPort: 179,
      sentOpen: hex(frame(1, two.bodies(1)[0])),
      receivedOpen: hex(frame(1, "04 fdea 0000 0a000002 00")),
    },
    { type: "route-monitoring" },
    { type: "statistics", statistics: expect.arrayContaining([{ type: 7, value: 2 }]) },
    { type: "peer-down", reason: 3, notification: hex(frame(3, "0602")) },
    { type: "termination" },
  ]);
});

test.for([1, 2, 3])(
  "a BGP-%i peer is reported in BGP-4, with its version noted",
  async (version) => {
    const { world, join, say } = await hub({
      bmp: bmp(["pre-policy", "out"]),
      routes: ["20.0.0.0/8"],
      peers: [peer(2)],
    });
    const connections = listen(world);
    await world.run(1);
    const network =
      version === 1
        ? frame1(2, "0a000002 01 03fdea 0001 0b000000 0000", 0)
        : frame(2, "0010 40010100 400202fdea 4003040a000002 0b000000");
    const two = await join(2, { version }, network);
    expect(replay(await connections[0].messages())).toMatchObject({
      "pre-policy 10.0.0.2 11.0.0.0/8": "65002",
      "out 10.0.0.2 20.0.0.0/8": "65000",
    });
    await say(two, version === 1 ? frame1(3, "000a", 0) : frame(3, "0600"));
    const messages = (await connections[0].messages()).filter((one) => one.peer?.type === 0);
    expect(messages[0].information[0].text).toContain(`BGP-${version}`);
    expect(bgp4.decode(octets(messages[0].receivedOpen))).toMatchObject({ version: 4, as: 65002 });
    expect(messages.at(-1)).toMatchObject({ reason: 3, notification: hex(frame(3, "0600")) });
  },
);

test.for(["early", "late"])("path identifiers reach a collector that is %s", async (when) => {
  const peers = [peer(2, { addPaths: "receive" })];
  const { world, join } = await hub({ bmp: bmp(["pre-policy", "post-policy"]), peers });
  let connections = when === "early" ? listen(world) : undefined;
  await world.run(5);
  await join(2, { capabilities: "45 04 0001 01 02" }, route(2, "00000007 080b"));
  connections ??= listen(world);
  await world.run(30);
  const routes = (await connections[0].messages()).filter((one) => one.update?.length > 46);
  expect(routes.map((one) => one.update.slice(-12))).toEqual(["00000007080b", "00000007080b"]);
});

test("changes during the first dump leave the collector with the table as it is", async () => {
  const { world, speaker, join, table } = await hub({ bmp: bmp(), peers: [peer(2)] });
  const each = Array.from({ length: 6000 }, (_, index) =>
    route(2, slash24s(index, 1), `80 04 04 0000${hex([index >> 8, index & 255])}`),
  );
  const two = await join(2, {}, ...each);
  const connections = listen(world, { paused: true });
  await world.run(30);
  expect(speaker.service("bmp")[0].state).toBe("dumping");
  const random = seeded(1);
  for (let round = 0; round < 20; round++) {
    const nlri = () => slash24s(Math.floor(random() * 7000), 50);
    two.send(update("", "", nlri()), route(2, nlri()));
    if (round === 10) connections[0].stream.resume();
    await world.run(0.001);
  }
  await world.run(5);
  const views = ["pre-policy 10.0.0.2", "post-policy 10.0.0.2", "loc-rib 0.0.0.0"];
  const wanted = (await table()).flatMap(({ prefix }) => views.map((view) => `${view} ${prefix}`));
  expect(Object.keys(replay(await connections[0].messages())).sort()).toEqual(wanted.sort());
});

test("a collector that stops reading costs bounded memory and no peer, and then gets it all", async () => {
  const { world, speaker, join } = await hub({
    bmp: bmp(["loc-rib"]),
    peers: [peer(2, { export: "reject" })],
  });
  const connections = listen(world, { paused: true });
  const two = await join(2);
  await world.run(1);
  const unknown = [{ code: 99, flags: 0xe0, value: "00".repeat(60_000) }];
  let most = 0;
  for (let med = 0; med < 600; med++) {
    const attributes = encodeAttributes({
      origin: "igp",
      asPath: [],
      nextHop: at(1),
      med,
      unknown,
    });
    speaker.originate({ family: "ipv4", prefixes: octets("080b"), attributes });
    await world.run(0);
    most = Math.max(most, speaker.service("bmp")[0].queuedBytes);
  }
  await world.run(5);
  expect(most / 2 ** 20).toBeCloseTo(32, 0);
  expect(speaker.service("bmp")).toMatchObject([{ state: "up", overruns: 1, connections: 2 }]);
  expect([two.isClosed, connections.length]).toEqual([false, 2]);
  const dumped = (await connections[1].messages()).filter(
    ({ update: text }) => text?.length > 1000,
  );
  expect(dumped.map(({ update: text }) => text.includes("80040400000257"))).toEqual([true]);
});

test("a reload adds, keeps and removes a collector, and an absent one is logged once", async () => {
  const { world, speaker, configure } = await hub({});
  expect(speaker.service("bmp")).toBeUndefined();
  await configure({ bmp: bmp() });
  await world.run(300);
  expect(speaker.service("bmp")).toMatchObject([{ state: "down", connections: 0 }]);
  expect(speaker.logged("bmp")).toHaveLength(1);
  const connections = listen(world);
  await world.run(30);
  await configure({ bmp: bmp(), routes: ["20.0.0.0/8"] });
  await configure({});
  expect(connections).toHaveLength(1);
  expect((await connections[0].messages()).at(-1).type).toBe("termination");
  expect(speaker.service("bmp")).toBeUndefined();
});
