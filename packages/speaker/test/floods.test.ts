// What one peer can send without pause, and what it costs the others.

import { bgp4 } from "@polybgp/bgp4";
import { expect, test, vi } from "vitest";
import { frame, hex, octets } from "../../../test/support/octets.js";
import { dial, eventually, started } from "./support/loopback.js";
import { greeting, open4 } from "./support/script.js";
import { OPEN_POLICY, World } from "./support/world.js";

const [US, THEM, OTHER] = ["10.0.0.1", "10.0.0.2", "10.0.0.3"];
const sharing = (address, ...numbers) =>
  numbers.map((as) => ({ name: `as${as}`, address, as, passive: true, ...OPEN_POLICY }));

async function hub(options, extras) {
  const world = new World();
  return [world, await world.speaker(US, { as: 65000, ...options }, extras)];
}

test("a flood of ROUTE-REFRESH gets the table once in 5 s, and the last one is answered", async () => {
  const [world] = await hub({ routes: ["11.0.0.0/8"], peers: sharing(THEM, 65001) });
  const peer = await world.say(THEM, US, ...greeting(4, 65001, THEM, { capabilities: "0200" }));
  for (let count = 0; count < 40; count++) {
    peer.send(frame(5, "0001 00 01"));
    await world.run(0.1);
  }
  expect(peer.updates).toHaveLength(2);
  await world.run(20);
  expect(peer.updates).toHaveLength(3);
});

test("silent callers from one shared address are bounded, and do not shut out another", async () => {
  const peers = [...sharing(THEM, 65001, 65002), ...sharing(OTHER, 65003, 65004)];
  const [world, speaker] = await hub({ peers });
  const callers = [];
  for (let count = 0; count < 257; count++) callers.push(await world.call(THEM, US));
  expect(callers.map(({ isClosed }) => isClosed).indexOf(true)).toBe(256);
  await world.say(OTHER, US, ...greeting(4, 65004, OTHER));
  expect(speaker.peer("as65004").state).toBe("established");
});

test("a caller's OPEN in tiny pieces is not read anew for each, and still finds its peer", async () => {
  const dissect = vi.fn((input) => bgp4.dissect(input));
  const protocols = [{ ...bgp4, dissect }];
  const [world, speaker] = await hub({ protocols, peers: sharing(THEM, 65001, 65002) });
  const caller = await world.call(THEM, US);
  const hello = greeting(4, 65002, THEM, { capabilities: `c8 f0 ${"00".repeat(240)}` });
  for (const octet of octets(...hello.map(hex))) caller.send([octet]);
  await world.run(4);
  expect(dissect.mock.calls.length).toBeLessThan(70);
  expect(speaker.peer("as65002").state).toBe("established");
});

test("an exception while reading a caller's OPEN is reported, and goes no further", async () => {
  const dissect = () => {
    throw new Error("broken");
  };
  const options = { protocols: [{ ...bgp4, dissect }], peers: sharing(THEM, 65001, 65002) };
  const [world, speaker] = await hub(options, { mayThrow: true });
  await world.say(THEM, US, ...greeting(4, 65001, THEM));
  await world.run(4);
  expect(speaker.logged("exception")[0].message).toMatch(/broken/);
  expect(speaker.peer("as65001").state).toBe("established");
});

test("a peer that dials again and again, and never closes, holds few descriptors", async () => {
  const peers = sharing("127.0.0.1", 65001).map((peer) => ({ ...peer, idleHold: 0 }));
  const speaker = await started({ as: 65000, routerId: US, peers });
  const sockets = () => process.getActiveResourcesInfo().filter((kind) => /TCPSock/.test(kind));
  const before = sockets().length;
  for (let count = 0; count < 90; count++) {
    const { socket } = await dial(speaker.port, { allowHalfOpen: true });
    socket.unref().write(open4(64999, THEM));
    await new Promise((resolve) => socket.once("end", resolve));
  }
  await new Promise(setImmediate);
  expect(sockets().length - before).toBeLessThanOrEqual(65);
  await eventually(() => expect(sockets().length).toBeLessThanOrEqual(before));
});
