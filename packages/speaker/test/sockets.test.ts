import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { NetworkError, Speaker } from "@polybgp/speaker";
import { expect, onTestFinished, test } from "vitest";
import { frame, frame1, octets } from "../../../test/support/octets.js";
import { dial, eventually, needAddress, needLinux, started } from "./support/loopback.js";
import { attributes, greeting, KEEPALIVE, slash24s, update } from "./support/script.js";
import { collect, OPEN_POLICY, prefixesOf, protocols } from "./support/world.js";

const US = { as: 65000, routerId: "10.0.0.1" };
const caller = (more = {}) => ({
  address: "127.0.0.1",
  as: 65001,
  passive: true,
  ...OPEN_POLICY,
  ...more,
});
const isUp = (speaker, peer) =>
  eventually(() => expect(speaker.peer(peer).state).toBe("established"));

/** A speaker that dials another. */
const dialler = ({ port }, peer = {}, options = {}) =>
  started({
    as: 65001,
    routerId: "10.0.0.2",
    listen: [],
    peers: [
      {
        name: "hub",
        address: "127.0.0.1",
        port,
        as: 65000,
        versions: [4],
        ...OPEN_POLICY,
        ...peer,
      },
    ],
    ...options,
  });

test.for([
  [1, frame1(9), "000709"],
  [2, frame(9), "010309"],
  [3, frame(9), "010309"],
  [4, frame(9), "010309"],
])(
  "a bad message from a BGP-%i peer gets its NOTIFICATION, and harms no other",
  async ([version, bad, answer]) => {
    const hub = await started({
      ...US,
      peers: [caller({ name: "good" }), caller({ name: "bad", as: 65002 })],
    });
    await dialler(hub, {}, { routes: ["11.0.0.0/8"] });
    const peer = await dial(hub.port);
    peer.send(...greeting(version, 65002, "10.0.0.3"));
    await eventually(() => expect(peer.updates).toHaveLength(1));
    peer.send(bad);
    await eventually(() => expect(peer.isClosed).toBe(true));
    expect(peer.notifications).toEqual([answer]);
    expect(hub.peer("bad").lastError).toMatchObject({
      by: "local",
      reason: expect.stringMatching("sent NOTIFICATION"),
    });
    expect(hub.peer("good")).toMatchObject({ state: "established", flaps: 0, accepted: 1 });
  },
);

test("octets may arrive one at a time", async () => {
  const hub = await started({ ...US, peers: [caller()] });
  const peer = await dial(hub.port);
  const route = update(attributes([65001], "127.0.0.1"), "0d 0b 0d");
  for (const octet of Buffer.concat([...greeting(4, 65001, "10.0.0.2"), route])) {
    peer.send(Uint8Array.of(octet));
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  await eventually(async () => expect(await prefixesOf(hub.routes())).toEqual(["11.8.0.0/13"]));
});

test("tables from several peers at once arrive whole, and are passed on", async () => {
  const feeders = [65002, 65003, 65004, 65005];
  const peers = [
    caller({ name: "sink" }),
    ...feeders.map((as) => caller({ name: `${as}`, as, export: "reject" })),
  ];
  const hub = await started({ ...US, peers });
  const sink = await dialler(hub);
  const scripts = await Promise.all(feeders.map(() => dial(hub.port)));
  const tables = feeders.map((as, index) =>
    Array.from({ length: 500 }, (_, at) =>
      update(attributes([as, at + 1], "127.0.0.1"), slash24s(index * 50_000 + at * 100, 100)),
    ),
  );
  for (const [index, as] of feeders.entries()) {
    scripts[index].send(...greeting(4, as, `10.0.1.${index + 1}`), ...tables[index]);
  }
  await eventually(() => expect(sink.peer("hub").accepted).toBe(200_000));
  expect(await collect(sink.routes({ target: "23.13.63.1" }))).toMatchObject([
    { asPath: [65000, 65005, 500] },
  ]);

  let turns = 0;
  const ticker = setInterval(() => turns++, 1);
  const routes = await collect(hub.routes()).finally(() => clearInterval(ticker));
  expect(routes).toHaveLength(200_000);
  expect(turns).toBeGreaterThan(1);
});

test("unknown addresses are turned away without a word, and hardly logged", async (context) => {
  await needAddress(context, "127.0.0.9");
  const hub = await started({ ...US, peers: [caller()] });
  await dialler(hub);
  await isUp(hub, "127.0.0.1");
  for (let round = 0; round < 20; round++) {
    const strangers = await Promise.all(
      Array.from({ length: 100 }, () => dial(hub.port, { localAddress: "127.0.0.9" })),
    );
    await eventually(() => expect(strangers.every(({ isClosed }) => isClosed)).toBe(true));
    expect(strangers.flatMap(({ messages }) => messages)).toEqual([]);
  }
  expect(hub.logged("unknown-peer")[0].message).toMatch("127.0.0.9: no peer has that address");
  expect(hub.logged("unknown-peer").length).toBeLessThan(25);
  expect(hub.peers()).toMatchObject([{ state: "established", flaps: 0 }]);
});

test("an IPv4 peer that arrives at a :: listener is matched", async (context) => {
  await needAddress(context, "::1");
  // An IPv6 socket that only loopback can reach, at which IPv4 peers appear as they do at `::`.
  const { tcp } = await import("../src/net/tcp.js");
  const listen = (at, ...rest) => tcp.listen({ ...at, address: "::ffff:127.0.0.1" }, ...rest);
  const password = process.platform === "linux" ? "mapped" : undefined;
  const peers = [caller({ password })];
  const hub = await started({ ...US, listen: ["[::]:0"], transport: { ...tcp, listen }, peers });
  await dialler(hub, { password });
  await isUp(hub, "127.0.0.1");
  expect(hub.peer("127.0.0.1").localAddress).toBe("127.0.0.1");
});

test("a peer over IPv6 that negotiated only IPv6 gets no IPv4", async (context) => {
  await needAddress(context, "::1");
  const routes = ["11.0.0.0/8", "2001:db8::/32"];
  const peers = [caller({ address: "0:0::1", families: ["ipv4", "ipv6"] })];
  const hub = await started({ ...US, listen: ["[::1]:0"], routes, peers });
  const peer = await dialler(hub, { address: "::1" });
  await eventually(async () =>
    expect(await collect(peer.routes())).toMatchObject([
      { prefix: "2001:db8::/32", nextHop: "::1" },
    ]),
  );
  expect(hub.peer("::1")).toMatchObject({ families: ["ipv6"], advertised: 1 });
});

test("a peer that never reads is closed, and the others go on", async () => {
  const peers = [caller({ name: "good" }), caller({ name: "deaf", as: 65002, sendHoldTime: 0.5 })];
  const hub = await started({ ...US, peers });
  const good = await dialler(hub);
  const deaf = await dial(hub.port);
  deaf.socket.pause();
  deaf.send(...greeting(4, 65002, "10.0.0.3"));
  await isUp(hub, "deaf");
  let round = 0;
  await eventually(() => {
    deaf.send(KEEPALIVE);
    for (let at = 0; at < 100; at++) {
      const unknown = [{ code: 200, flags: 0xe0, value: "00".repeat(3000) }];
      hub.announce({ prefix: `20.0.${at}.0/24`, asPath: [++round % 60000 || 1], unknown });
    }
    expect(hub.seen["peer-down"]).toMatchObject([{ peer: "deaf", code: 8, subcode: 0 }]);
  });
  await eventually(() => expect(good.peer("hub")).toMatchObject({ accepted: 100, flaps: 0 }));
});

test("a reset in the middle of a message takes only that peer's routes", async () => {
  const hub = await started({ ...US, routes: ["12.0.0.0/8"], peers: [caller()] });
  const peer = await dial(hub.port);
  peer.send(
    ...greeting(4, 65001, "10.0.0.2"),
    update(attributes([65001], "127.0.0.1"), "080b"),
    octets("ffffff"),
  );
  await eventually(() => expect(hub.size.paths).toBe(2));
  peer.socket.resetAndDestroy();
  await eventually(async () => expect(await prefixesOf(hub.routes())).toEqual(["12.0.0.0/8"]));
  expect(hub.peer("127.0.0.1").lastError.by).toBe("transport");
});

test.for([
  [1, "000a"],
  [3, "0600"],
  [4, "060203627965"],
])("stopping sends a BGP-%i peer its Cease", async ([version, cease]) => {
  const hub = await started({ ...US, peers: [caller()] });
  const peer = await dial(hub.port);
  peer.send(...greeting(version, 65001, "10.0.0.2"));
  await isUp(hub, "127.0.0.1");
  await hub.stop("bye");
  await eventually(() => expect(peer.isClosed).toBe(true));
  expect(peer.notifications).toEqual([cease]);
  expect(hub.addresses).toEqual([]);
});

test("stopping does not wait for ever for a peer that will not close", async () => {
  const hub = await started({ ...US, peers: [caller()] });
  const peer = await dial(hub.port, { allowHalfOpen: true });
  peer.send(...greeting(4, 65001, "10.0.0.2"));
  await isUp(hub, "127.0.0.1");
  await hub.stop();
  expect(peer.notifications).toEqual(["0602"]);
});

test("a port in use is named, and nothing stays open", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const taken = `127.0.0.1:${server.address().port}`;
  const speaker = new Speaker({ ...US, protocols, listen: ["127.0.0.1:0", taken] });
  const error = await speaker.start().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(NetworkError);
  expect(error).toMatchObject({ code: "EADDRINUSE", message: expect.stringContaining(taken) });
  expect(speaker.addresses).toEqual([]);
});

test.for([1, 4])("TCP MD5 lets BGP-%i through with the right key", async (version, context) => {
  needLinux(context);
  const hub = await started({ ...US, peers: [caller({ password: "sésame", ttlSecurity: true })] });
  const peer = await dialler(hub, { password: "sésame", ttlSecurity: true, versions: [version] });
  await isUp(peer, "hub");
  expect(JSON.stringify([hub.seen, hub.peers(), peer.seen, peer.peers()])).not.toContain("sésame");
});

test.for([
  ["a wrong key", { password: "right" }, { password: "wrong" }],
  ["no key", { password: "right" }, {}],
  ["a key that the listener lacks", {}, { password: "right" }],
  ["a TTL below 255", { ttlSecurity: true }, {}],
])("%s gets nowhere, until both sides agree", async ([, ours, theirs], context) => {
  needLinux(context);
  const hub = await started({ ...US, peers: [caller(ours)] });
  const peer = await dialler(hub, { ...theirs, connectRetry: 0.3 });
  await eventually(() => expect(peer.peer("hub").lastError).toBeDefined());
  await new Promise((resolve) => setTimeout(resolve, 300));
  expect(hub.seen["peer-up"]).toEqual([]);

  await hub.configure({ ...US, listen: ["127.0.0.1:0"], peers: [caller(theirs)] });
  peer.resetPeer("hub");
  await isUp(hub, "127.0.0.1");
});

test("a range's key covers each of its addresses", async (context) => {
  needLinux(context);
  const peerRanges = [{ prefix: "127.0.1.0/24", as: 65001, password: "shared", ...OPEN_POLICY }];
  const hub = await started({ ...US, peerRanges });
  await dialler(hub, { localAddress: "127.0.1.7", password: "shared" });
  await isUp(hub, "127.0.1.7");
});

test.for([
  // Loopback delivers the TTL of 64 that was sent, as if 255 had come 192 hops.
  [true, 0],
  [191, 0],
  [192, 1],
])(
  "with ttlSecurity %s, octets that wait before the accept bring %i peers up",
  async ([ttlSecurity, up], context) => {
    needLinux(context);
    const hub = await started({ ...US, peers: [caller({ ttlSecurity })] });
    const route = update(attributes([65001], "127.0.0.1"), "080b");
    const input = Buffer.concat([...greeting(4, 65001, "10.0.0.2"), route]);
    // This process stands still meanwhile, so all of it is queued before the connection is accepted.
    const script = `const socket = require("node:net").connect(${hub.port}, "127.0.0.1");
    socket.write(require("node:fs").readFileSync(0), () => process.exit())`;
    execFileSync(process.execPath, ["-e", script], { input });
    await eventually(() =>
      expect(hub.logged("unknown-peer").length + hub.seen["peer-up"].length).toBe(1),
    );
    expect(hub.seen["peer-up"]).toHaveLength(up);
  },
);
