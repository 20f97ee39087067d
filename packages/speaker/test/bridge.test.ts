import { describe, expect, test } from "vitest";
import { eventually, started } from "./support/loopback.js";
import { collect, OPEN_POLICY, prefixesOf } from "./support/world.js";

const VERSIONS = [1, 2, 3, 4];
const PAIRS = VERSIONS.flatMap((from) => VERSIONS.map((to) => [from, to]));

const edge = (as, version) =>
  started({
    as,
    routerId: `10.0.0.${as - 65000}`,
    peers: [
      { address: "127.0.0.1", as: 65100, passive: true, versions: [version], ...OPEN_POLICY },
    ],
  });

const peerAt = (name, as, { port }) => ({ name, as, port, address: "127.0.0.1", ...OPEN_POLICY });

async function bridged(from, to, settings = {}) {
  const [source, sink] = [await edge(65001, from), await edge(65002, to)];
  const peers = [peerAt("source", 65001, source), { ...peerAt("sink", 65002, sink), ...settings }];
  const bridge = await started({ as: 65100, routerId: "10.0.0.100", listen: [], peers });
  await eventually(() => expect(bridge.peers().map(({ version }) => version)).toEqual([from, to]));
  return { source, bridge, sink };
}

const paths = async (speaker) =>
  (await collect(speaker.routes())).map(({ prefix, asPath }) => `${prefix} ${asPath.join(" ")}`);

describe.each(PAIRS)("from BGP-%i to BGP-%i over TCP", (from, to) => {
  test("announcements, replacements, withdrawals and the loss of a peer cross", async () => {
    const { source, bridge, sink } = await bridged(from, to);
    const reaches = (...expected) =>
      eventually(async () => expect(await paths(sink)).toEqual(expected));

    source.announce("11.0.0.0/8");
    source.announce("200.1.2.0/24");
    await reaches("11.0.0.0/8 65100 65001", "200.1.2.0/24 65100 65001");
    source.announce({ prefix: "11.0.0.0/8", asPath: [7] });
    await reaches("11.0.0.0/8 65100 65001 7", "200.1.2.0/24 65100 65001");
    expect(source.withdraw("200.1.2.0/24")).toBe(true);
    await reaches("11.0.0.0/8 65100 65001 7");
    await source.stop();
    await reaches();
    expect(bridge.peer("sink")).toMatchObject({ state: "established", flaps: 0, advertised: 0 });
    expect(bridge.peer("source")).toMatchObject({ flaps: 1, received: 0 });
  });
});

test("what a classful peer is not sent is counted, listed and explained", async () => {
  const { source, bridge, sink } = await bridged(4, 3, { split: ["202.0.0.0/16"] });
  for (const prefix of ["11.0.0.0/8", "12.1.0.0/16", "201.0.0.0/16", "202.0.0.0/23"]) {
    source.announce(prefix);
  }
  await eventually(async () =>
    expect(await prefixesOf(sink.routes())).toEqual(["11.0.0.0/8", "202.0.0.0/24", "202.0.1.0/24"]),
  );
  await eventually(() =>
    expect(bridge.peer("sink").withheldBy).toEqual({ subnet: 1, supernet: 1 }),
  );
  expect(await collect(bridge.withheld("sink"))).toMatchObject([
    { prefix: "12.1.0.0/16", reason: "subnet" },
    { prefix: "201.0.0.0/16", reason: "supernet" },
  ]);
  expect(await collect(bridge.advertised("sink", { target: "11.2.3.4" }))).toMatchObject([
    { prefix: "11.0.0.0/8", asPath: [65100, 65001], nextHop: "127.0.0.1" },
  ]);
  expect(bridge.explain("12.1.0.0/16").deliveries).toContainEqual(
    expect.objectContaining({ peer: "sink", outcome: "withheld", reason: "subnet" }),
  );
  expect(bridge.peer("sink").downgrades).toBeGreaterThan(0);
  expect(() => bridge.peer("127.0.0.1")).toThrow("name one of source, sink");
});
