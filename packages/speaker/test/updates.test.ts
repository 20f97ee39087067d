import { expect, test } from "vitest";
import { hex } from "../../../test/support/octets.js";
import { at, END_OF_RIB, hub, peer, route } from "./support/hub.js";
import { slash24s, update } from "./support/script.js";

const from = (number) => ({ peer: at(number), address: at(number), as: 65000 + number });

test("`update` tells of every peer's routes, best or not, until nobody listens", async () => {
  const { speaker, join, say } = await hub({ peers: [peer(2), peer(3, { import: "reject" })] });
  const heard = [];
  const listener = (event) => heard.push(event);
  speaker.on("update", listener);
  const two = await join(2, {}, route(2, "080b"));
  await join(3, {}, route(3, "080b"), update("", "", "080b"));
  speaker.off("update", listener);
  await say(two, route(2, "080c"));
  const prefix = "11.0.0.0/8";
  const sent = (number) => ({
    prefix,
    origin: "igp",
    asPath: [65000 + number],
    nextHop: at(number),
  });
  expect(heard).toEqual([
    { ...from(2), prefix, route: sent(2) },
    { ...from(3), prefix, route: sent(3) },
    { ...from(3), prefix },
  ]);
});

test("a slow reader of `updates` holds the input back, loses nothing, and ends with the speaker", async () => {
  const { world, speaker, join } = await hub({ peers: [peer(2)] });
  const two = await join(2);
  const reader = speaker.updates()[Symbol.asyncIterator]();
  const first = reader.next();
  const total = 3000;
  for (let index = 0; index < total; index++) two.send(route(2, slash24s(index, 1)));
  await world.run(5);
  expect(speaker.peer(at(2)).received).toBeLessThan(total / 2);

  const prefixes = [(await first).value.prefix];
  const reading = (async () => {
    for await (const { prefix } of { [Symbol.asyncIterator]: () => reader }) prefixes.push(prefix);
  })();
  await world.run(5);
  await speaker.stop();
  await reading;
  expect([new Set(prefixes).size, prefixes.at(-1)]).toEqual([total, "20.11.183.0/24"]);
});

test("a signal ends `updates`, and the input flows again", async () => {
  const { world, speaker, join } = await hub({ peers: [peer(2)] });
  const two = await join(2);
  const controller = new AbortController();
  void speaker.updates({ signal: controller.signal })[Symbol.asyncIterator]().next();
  for (let index = 0; index < 3000; index++) two.send(route(2, slash24s(index, 1)));
  await world.run(1);
  controller.abort();
  await world.run(5);
  expect(speaker.peer(at(2)).received).toBe(3000);
});

test("a tap sees a connection's octets, and one that throws harms no peer", async () => {
  const options = { routes: ["20.0.0.0/8"], peers: [peer(2)] };
  const { speaker, join, say, leave } = await hub(options, { mayThrow: true });
  const two = await join(2);
  const seen = [];
  speaker.tap({
    received() {
      throw new Error("a bug");
    },
  });
  speaker.tap({
    up: ({ name }) => seen.push(`up ${name}`),
    received: (_, [{ prefixes }]) => seen.push(`received ${hex(prefixes)}`),
    endOfRib: (_, family) => seen.push(`end of ${family}`),
    sent: (_, octets) => seen.push(`sent ${hex(octets).slice(-4)}`),
    down: (_, { by }) => seen.push(`down by ${by}`),
  });
  await say(two, route(2, "080b"), END_OF_RIB);
  speaker.announce("21.0.0.0/8");
  await say(two);
  expect(speaker.peer(at(2)).received).toBe(1);
  await leave(two);
  expect(seen).toEqual([
    `up ${at(2)}`,
    "received 080b",
    "end of ipv4",
    "sent 0815",
    expect.stringMatching("^down by"),
  ]);
  expect(speaker.logged("exception")[0].message).toBe("a tap failed: a bug");
});

test("the table can be searched and counted by a peer's name or address", async () => {
  const { speaker, join, table } = await hub({ peers: [peer(2, { name: "two" }), peer(3)] });
  await join(2, {}, route(2, "080b 100b01 080c"));
  await join(3, {}, route(3, "100b01"));
  expect(await speaker.count({ within: "11.0.0.0/8" })).toEqual({ prefixes: 2, paths: 3 });
  expect(await speaker.count({ from: at(2) })).toEqual({ prefixes: 3, paths: 3 });
  expect(await table({ originAs: 65003 })).toMatchObject([{ prefix: "11.1.0.0/16" }]);
  expect(await speaker.surroundings("11.0.0.0/9")).toEqual({ covering: "11.0.0.0/8", within: 1 });
  await expect(speaker.count({ from: "nobody" })).rejects.toThrow("no peer");
});
