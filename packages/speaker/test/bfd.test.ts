// BFD over loopback, against a peer whose packets are written out here.

import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import { dial, eventually, needLinux, started } from "./support/loopback.js";
import { greeting } from "./support/script.js";
import { OPEN_POLICY } from "./support/world.js";

const [ADMIN_DOWN, DOWN, INIT, UP] = ["00", "40", "80", "c0"];
const standStill = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** A speaker with one established peer, whose BFD session is up and allows it over a minute. */
async function watched(context, version = 4) {
  needLinux(context);
  // BFD's port is fixed, so each test has addresses of its own.
  const net = `127.${randomInt(100, 250)}.${randomInt(250)}`;
  const [ours, theirs] = [`${net}.1`, `${net}.2`];
  const socket = createSocket("udp4").bind(4784, theirs);
  onTestFinished(() => void socket.close());
  await once(socket, "listening");
  const heard = [];
  socket.on("message", (packet, { port }) => heard.push({ packet, port }));
  const peer = { address: theirs, localAddress: ours, as: 65001, passive: true, ...OPEN_POLICY };
  const peers = [{ ...peer, bfd: { interval: 0.1, multihop: true } }];
  const speaker = await started({ as: 65000, routerId: "10.0.0.1", listen: [`${ours}:0`], peers });
  const bgp = await dial(speaker.port, { host: ours, localAddress: theirs });
  bgp.send(...greeting(version, 65001, "10.0.0.2"));
  await eventually(() =>
    expect([heard.length > 0, speaker.peer(theirs).state]).toEqual([true, "established"]),
  );

  const send = (
    state,
    { first = "20", multiplier = "ff", yours = hex(heard[0].packet.subarray(4, 8)) } = {},
  ) =>
    socket.send(
      octets(first, state, multiplier, "18 00000009", yours, "000493e0 000186a0 00000000"),
      4784,
      ours,
    );
  const stands = (status) =>
    eventually(() => expect(speaker.peer(theirs).bfd).toMatchObject(status));
  send(INIT);
  await stands({ state: "up" });
  return { speaker, bgp, heard, send, stands };
}

test.for([
  [1, "000a"],
  [3, "0600"],
  [4, "060a"],
])("silence closes a BGP-%i peer with %s", async ([version, cease], context) => {
  const { bgp, send, stands } = await watched(context, version);
  send(UP, { multiplier: "01" });
  await stands({ state: "down", flaps: 1, diagnostic: "control detection time expired" });
  await eventually(() => expect(bgp.notifications).toEqual([cease]));
});

test("bad packets are counted, and neither they nor AdminDown close the peer", async (context) => {
  const { speaker, send, stands } = await watched(context);
  send(DOWN, { first: "40" });
  send(DOWN, { multiplier: "00" });
  send(DOWN, { yours: "00000001" });
  await stands({ state: "up", discarded: 3 });
  send(ADMIN_DOWN);
  await stands({ state: "down", remoteState: "admin-down", flaps: 0 });
  expect(speaker.peers()).toMatchObject([{ state: "established", flaps: 0 }]);
});

test("packets leave from one port while this thread stands still, and the last is AdminDown", async (context) => {
  const { speaker, heard } = await watched(context);
  const before = heard.length;
  standStill(2000);
  await speaker.stop();
  await eventually(() =>
    expect(hex(heard.at(-1).packet.subarray(0, 2))).toBe(hex(octets("27 00"))),
  );
  expect(heard.length - before).toBeGreaterThan(8);
  expect(new Set(heard.map(({ port }) => port)).size).toBe(1);
  expect(heard[0].port).toBeGreaterThanOrEqual(49152);
});

test("a packet that came while this thread stood still keeps the session up", async (context) => {
  const { speaker, send, stands } = await watched(context);
  send(UP, { multiplier: "05" });
  await stands({ detectionTime: 1.5 });
  // From here the event loop goes on to its timers, and only then reads its sockets.
  await setImmediate();
  send(UP);
  await new Promise((resolve) => process.nextTick(resolve));
  standStill(1700);
  await stands({ state: "up", flaps: 0, detectionTime: expect.closeTo(76.5) });
  expect(speaker.seen["peer-down"]).toEqual([]);
});
