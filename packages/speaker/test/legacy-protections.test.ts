// Today's protections, applied on behalf of a router that knows none of them.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join as joinPath } from "node:path";
import { checkOptions } from "@polybgp/speaker";
import { describe, expect, onTestFinished, test } from "vitest";
import { frame, frame1, octets } from "../../../test/support/octets.js";
import { at, END_OF_RIB, hub, peer, route, US } from "./support/hub.js";
import { attributes, ip, u16, update } from "./support/script.js";
import { collect, prefixesOf, protocols } from "./support/world.js";

/** Peer 2's UPDATE for a class A network (RFC 1105 §3.4, RFC 1163 §4.3). */
function network(version, first, reachable = true) {
  const [address, gateway] = [ip(`${first}.0.0.0`), ip(at(2))];
  if (version === 1) {
    return frame1(2, `${gateway} 01 03fdea 0001 ${address} ${reachable ? "0000" : "ffff"}`, 0);
  }
  const list = `40010100 400202fdea 400304${gateway} ${reachable ? "" : "400400"}`;
  return frame(2, `${u16(octets(list).length)} ${list} ${address}`);
}

const RESTART = "40 06 000a 0001 01 80";
const LONG_LIVED = "47 07 0001 01 80 000064";
const check = (options) => () => checkOptions({ protocols, as: 65000, routerId: US, ...options });

describe.for([1, 2, 3])("toward BGP-%i", (version) => {
  async function bridged(keys, options = {}, extra = {}) {
    const net = await hub({ ...options, peers: [peer(2, keys), ...(options.peers ?? [])] }, extra);
    const old = await net.join(2, { version }, network(version, 11));
    const holds = () => prefixesOf(net.speaker.advertised(at(2)));
    return { ...net, old, holds };
  }

  test("RPKI and ASPA judge what it sends and gets", async () => {
    const folder = mkdtempSync(joinPath(tmpdir(), "polybgp-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const file = joinPath(folder, "vrps.json");
    const roas = [11, 13].map((first) => ({ prefix: `${first}.0.0.0/8`, maxLength: 8, asn: 1 }));
    const aspas = [{ customer_asid: 7, providers: [8] }];
    writeFileSync(file, JSON.stringify({ roas, aspas }));
    const valid = [
      { match: { rpki: "invalid" }, action: "reject" },
      { match: { aspa: "invalid" }, action: "reject" },
      "accept",
    ];
    const { join, say, old, table, holds } = await bridged(
      { import: valid, export: valid },
      { rpki: { file }, peers: [peer(3, { role: "provider" })] },
    );
    await say(old, network(version, 12));
    await join(3, {}, route(3, "080d 080e"), update(attributes([65003, 7], at(3)), "080f"));
    expect(await table({ from: at(2) })).toMatchObject([
      { rpki: "invalid", ineligible: "policy" },
      { rpki: "not-found", best: true },
    ]);
    expect(await holds()).toEqual(["14.0.0.0/8"]);
  });

  test("damping suppresses its flapping route, and lets it back in time", async () => {
    const { world, say, old, table } = await bridged({ damping: true });
    for (let flap = 0; flap < 7; flap++) {
      await say(old, network(version, 11, false), network(version, 11));
    }
    expect(await table()).toMatchObject([{ ineligible: "damped" }]);
    // 7000 falls to 750 in 900 × log2(7000 / 750) = 2900 s.
    await world.run(2850);
    expect(await table()).toMatchObject([{ ineligible: "damped" }]);
    await world.run(100);
    expect(await table()).toMatchObject([{ best: true }]);
  });

  test("a role needs no capability, and no route leaks between providers", async () => {
    const { speaker, join, holds } = await bridged(
      { role: "customer" },
      { peers: [peer(3, { role: "customer" }), peer(4, { role: "provider" })] },
    );
    await join(3, {}, route(3, "080d"));
    await join(4, {}, route(4, "080e"));
    expect(await holds()).toEqual(["14.0.0.0/8"]);
    expect(await prefixesOf(speaker.advertised(at(3)))).toEqual(["14.0.0.0/8"]);
    expect(await prefixesOf(speaker.advertised(at(4)))).toEqual(["11.0.0.0/8", "13.0.0.0/8"]);
  });

  test("OTC travels as an optional transitive attribute, where there are any", async () => {
    const { old } = await bridged({ role: "provider" }, { routes: ["20.0.0.0/8"] });
    expect(old.updates).toHaveLength(1);
    expect(/[ce]023040000fde8/.test(old.updates[0])).toBe(version > 1);
  });

  test("a lost link takes its routes", async () => {
    const { world, speaker, table } = await bridged({});
    speaker.host.change({ links: [] });
    await world.run(0.1);
    expect(await table()).toEqual([]);
  });

  test("a drain gives its routes the lowest preference, and withdraws ours", async () => {
    const { world, speaker, table, holds } = await bridged({}, { routes: ["20.0.0.0/8"] });
    speaker.drainPeer(at(2));
    await world.run(1);
    expect([await table({ from: at(2) }), await holds()]).toMatchObject([[{ localPref: 0 }], []]);
    speaker.undrainPeer(at(2));
    await world.run(1);
    expect(await holds()).toEqual(["20.0.0.0/8"]);
  });

  test("after our restart it is waited for until it falls quiet", async () => {
    const { world, speaker, join, say, old } = await bridged(
      {},
      { peers: [peer(3, { gracefulRestart: true })] },
      { start: { restarted: true } },
    );
    await join(3, { capabilities: RESTART }, END_OF_RIB);
    await world.run(4);
    await say(old, network(version, 12));
    await world.run(4);
    expect(speaker.restarting).toBe(true);
    await world.run(2);
    expect([speaker.restarting, speaker.peer(at(3)).advertised]).toEqual([false, 2]);
  });

  test("it keeps a restarting peer's routes, but not long-lived stale ones", async () => {
    const { world, speaker, join, leave, holds } = await bridged(
      {},
      { peers: [peer(3, { gracefulRestart: { longLived: 100 } })] },
    );
    await leave(await join(3, { capabilities: `${RESTART} ${LONG_LIVED}` }, route(3, "080d")));
    await world.run(9);
    expect(await holds()).toEqual(["13.0.0.0/8"]);
    await world.run(2);
    expect(await collect(speaker.withheld(at(2)))).toMatchObject([{ reason: "stale" }]);
  });

  test("it gets the best of several paths, and no flow", async () => {
    const flows = [{ match: { destination: "20.0.0.1/32" }, then: "discard" }];
    const { speaker, join } = await bridged(
      { addPaths: "both", families: ["ipv4", "flow4"] },
      { flows, peers: [peer(3, { addPaths: "receive" })] },
    );
    const longer = update(attributes([65003, 7], at(3)), "00000001 080d");
    await join(3, { capabilities: "45 04 0001 01 02" }, longer, route(3, "00000002 080d"));
    expect(await collect(speaker.advertised(at(2)))).toMatchObject([{ asPath: [65000, 65003] }]);
    expect(speaker.flows()[0].deliveries).toContainEqual(
      expect.objectContaining({ peer: at(2), reason: "family" }),
    );
  });

  test("it sees a confederation as one AS, and is never a member", async () => {
    const confederation = { id: 100, members: [65000, 65003] };
    const { speaker, join } = await bridged({}, { confederation, peers: [peer(3)] });
    const path = `40010100 400208 0301fdeb 02010007 400304${ip(at(3))} 400504 00000064`;
    await join(3, {}, update(path, "080d"));
    expect(await collect(speaker.advertised(at(2)))).toMatchObject([{ asPath: [100, 7] }]);
    expect(await collect(speaker.advertised(at(3)))).toMatchObject([{ confedPath: [65000] }]);
    expect(check({ confederation, peers: [peer(3, { versions: [version] })] })).toThrow(
      "in a confederation",
    );
  });
});

test("BGP-3 can be a route server's client, and BGP-1 and BGP-2 are refused", async () => {
  const client = (number, more) => peer(number, { routeServerClient: true, ...more });
  const { speaker, join } = await hub({ peers: [client(2), client(3), client(4)] });
  await join(2, { version: 3 });
  await join(3, {}, route(3, "080d"));
  expect(await collect(speaker.advertised(at(2)))).toMatchObject([
    { asPath: [65003], nextHop: at(3) },
  ]);
  expect((await join(4, { version: 2 })).notifications).toEqual(["02010003"]);
  for (const version of [1, 2]) {
    expect(check({ peers: [client(2, { versions: [version] })] })).toThrow("routeServerClient");
  }
});
