import { once } from "node:events";
import { connect } from "node:net";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { routesBecome } from "./support/bridge.js";
import { eventually, start } from "./support/command.js";
import { openPeer, startDaemon } from "./support/daemon.js";

let daemon = null;

beforeAll(async () => {
  daemon = await startDaemon({
    routes: "10.0.0.0/8",
    peers: openPeer({ name: "p", as: 1, passive: true }),
  });
});

/** Sends octets as they are, and gives the last line of the answer. */
async function exchange(octets) {
  const socket = connect(daemon.control);
  socket.write(octets);
  const lines = Buffer.concat(await socket.toArray())
    .toString()
    .trimEnd()
    .split("\n");
  return JSON.parse(lines.at(-1));
}

const lines = (...frames) => frames.map((frame) => `${JSON.stringify(frame)}\n`).join("");

test.for(
  [
    ["GET / HTTP/1.1\r\n\r\n", /must be a JSON object/],
    ["null\n", /must be a JSON object/],
    [lines({ command: 7 }), /a request is/],
    [lines({ command: "constructor" }), /no command "constructor"/],
    [lines({ command: "explain", params: { target: [] } }), /needs target/],
    ["x".repeat(1024 * 1024 + 1), /longer than 1048576 octets/],
  ].map(([octets, message]) => [message, octets]),
)("a bad request is answered with %s", async ([message, octets]) => {
  expect((await exchange(octets)).error).toEqual({
    name: "UsageError",
    message: expect.stringMatching(message),
  });
});

test("whatever arrives, the answer is a result or a typed error", async () => {
  const word = fc.constantFrom(
    "p",
    "10.0.0.0/8",
    "11.0.0.0/8",
    "::/0",
    "10.1.2.3",
    "up",
    "refresh",
    "igp",
    "drain",
    "53",
    "",
  );
  const value = fc.oneof(word, word, fc.jsonValue({ maxDepth: 2 }));
  const some = (...keys) => fc.dictionary(fc.constantFrom(...keys), value);
  const route = some("origin", "asPath", "nextHop", "med", "localPref", "community");
  const params = fc.oneof(
    some("peer", "target", "from", "to", "withheld", "action", "message"),
    some("within", "asPath", "originAs", "community", "rejected", "best", "ephemeral"),
    some("destination", "protocol", "port", "tcpFlags", "family", "then", "mark", "redirect"),
    route,
    value,
  );
  const command = fc.constantFrom(
    "peers",
    "routes",
    "explain",
    "announce",
    "withdraw",
    "peer",
    "count",
    "hints",
    "status",
    "announce-flow",
    "withdraw-flow",
  );
  const item = fc.oneof(
    fc.array(fc.record({ prefix: word, flags: route, withdraw: value })),
    fc.array(value),
    value,
  );
  const request = fc
    .tuple(fc.record({ command, params }), fc.array(fc.record({ item }), { maxLength: 2 }))
    .map(([head, body]) => Buffer.from(lines(head, ...body)));
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 1 });

  await fc.assert(
    fc.asyncProperty(request, damage, async (octets, changes) => {
      for (const [at, octet] of changes) octets[at % octets.length] = octet;
      const { end, error } = await exchange(
        Buffer.concat([octets, Buffer.from(lines({ end: true }))]),
      );
      if (!end)
        expect(`${error.name}: ${error.message}`).toMatch(
          /^(UsageError|ValueError|OptionError|Failure): /,
        );
    }),
    { numRuns: Number(process.env.POLYBGP_FUZZ_RUNS ?? 1500) },
  );
  await daemon.json("announce", "12.0.0.0/8");
  await routesBecome(daemon, ["12.0.0.1"], [{ prefix: "12.0.0.0/8", best: true }]);
});

test("clients past the limit are closed, and the places of those that leave come free", async () => {
  const sockets = [];
  for (let served = true; served; ) {
    const socket = connect(daemon.control).on("error", () => {});
    socket.write(lines({ command: "watch" }, { end: true }));
    served = await new Promise((resolve) =>
      socket.once("data", () => resolve(true)).once("close", () => resolve(false)),
    );
    if (served) sockets.push(socket);
  }
  expect(sockets).toHaveLength(128);
  for (const socket of sockets) socket.destroy();
  await eventually(async () => expect(await daemon.json("show", "peers")).toHaveLength(1));
});

test("a client whose daemon stops says so", async () => {
  const watcher = start(["watch", "--control", daemon.control]);
  await once(watcher.child.stdout, "data");
  expect((await daemon.stop()).status).toBe(0);
  expect(await watcher.exited).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("closed the connection"),
  });
});
