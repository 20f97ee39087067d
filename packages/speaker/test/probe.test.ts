import { NetworkError, probe } from "@polybgp/speaker";
import { expect, test } from "vitest";
import { frame } from "../../../test/support/octets.js";
import { started } from "./support/loopback.js";
import { greeting, open4 } from "./support/script.js";
import { OPEN_POLICY, protocols, World } from "./support/world.js";

const [US, THEM] = ["10.0.0.1", "10.0.0.2"];
const SETS = Array.from({ length: 15 }, (_, at) =>
  [4, 3, 2, 1].filter((v) => (at + 1) & (1 << (v - 1))),
);

async function probed(world) {
  const options = { protocols, as: 65000, clock: world.clock, transport: world.transport(US) };
  const [result] = await Promise.all([probe(THEM, options), world.run(120)]);
  return result;
}

const target = (world, settings) =>
  world.speaker(THEM, {
    as: 65001,
    peers: [{ address: US, as: 65000, passive: true, ...OPEN_POLICY, ...settings }],
  });

test.for(SETS.map((set) => [set]))(
  "a speaker of versions %j is found out, and never established",
  async ([versions]) => {
    const world = new World();
    const speaker = await target(world, { versions });
    expect(await probed(world)).toMatchObject({ versions, as: 65001, holdTime: 90 });
    expect(speaker.seen["peer-up"]).toEqual([]);
  },
);

test.for([
  ["rfc4271", {}, "rfc4271"],
  ["rfc4271", { capabilities: false }, "rfc4271"],
  ["rfc1771", {}, "rfc1654 or rfc1771"],
  ["rfc1654", {}, "rfc1654 or rfc1771"],
])("%s with %j shows as %s", async ([edition, settings, shown]) => {
  const world = new World();
  await target(world, { edition, ...settings });
  expect(await probed(world)).toMatchObject({ versions: [4, 3, 2, 1], edition: shown });
});

test("a BGP-1 speaker is sent nothing at all", async () => {
  const world = new World();
  const calls = world.answer(THEM, (call) => call.send(greeting(1, 65001, THEM)[0]));
  expect((await probed(world)).versions).toEqual([1]);
  expect(calls).toMatchObject([{ messages: [], isClosed: true }]);
});

test("a peer that waits for our OPEN and refuses behind a stale one is sent only OPENs", async () => {
  const world = new World();
  const calls = world.answer(THEM, (call) => {
    call.onMessage = ({ body }) => {
      if (body.startsWith("03")) call.send(...greeting(3, 65001, THEM));
      else if (body.length > 20) call.send(open4(65001, THEM), frame(3, "0204"));
      else if (!body.startsWith("fde8")) call.send(open4(65001, THEM), frame(3, "0201 0003"));
    };
  });
  const result = await probed(world);
  expect([result.versions, result.edition]).toEqual([[3], undefined]);
  expect(new Set(calls.flatMap(({ messages }) => messages.map(({ type }) => type)))).toEqual(
    new Set([1]),
  );
});

test("a peer that does not know us, or is not there, is reported so", async () => {
  const world = new World();
  const options = { protocols, as: 65000, clock: world.clock, transport: world.transport(US) };
  await Promise.all([expect(probe(THEM, options)).rejects.toThrow(NetworkError), world.run(1)]);
  await world.speaker(THEM, { as: 65001 });
  const { versions, details } = await probed(world);
  expect([versions, details[0].spoken]).toEqual([[], undefined]);
  expect(details[0].evidence).toContain("does it know our address");
});

test("over TCP, it reads a four-octet AS and the capabilities", async () => {
  const peers = [{ address: "127.0.0.1", as: 65000, passive: true, versions: [4], ...OPEN_POLICY }];
  const { port } = await started({ as: 70000, routerId: THEM, peers });
  const result = await probe("127.0.0.1", { protocols, as: 65000, port });
  expect(result).toMatchObject({ versions: [4], as: 70000, identifier: THEM, edition: "rfc4271" });
  expect(result.capabilities).toHaveLength(4);
});

test("a version that twice gets a lower OPEN and a Cease is not spoken, and has no edition", async () => {
  const world = new World();
  world.answer(THEM, (call) => {
    const [open2] = greeting(2, 65001, THEM);
    call.onMessage = ({ body }) => {
      if (body.startsWith("02")) call.send(...greeting(2, 65001, THEM));
      else if (body.length > 20) call.send(open2, frame(3, "0204"));
      else if (!body.startsWith("fde8")) call.send(open2, frame(3, "0600"));
    };
  });
  const result = await probed(world);
  expect(result.details.slice(0, 3).map(({ spoken }) => spoken)).toEqual([false, false, true]);
  expect(result).not.toHaveProperty("edition");
});

test("a peer that is idle after a Cease is not just blamed on our address", async () => {
  const world = new World();
  world.answer(THEM, (call) => call.stream.close());
  expect((await probed(world)).details[0].evidence).toContain("idle after a recent Cease");
});
