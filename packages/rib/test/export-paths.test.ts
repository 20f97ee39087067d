// Sending other paths than the best: ADD-PATH, and a route server's next best.

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createExport } from "./export-support.js";
import { AS, networks, SELF } from "./support.js";

const P = "11.0.0.0/8";
const ADD_PATH = { link: { addPath: ["ipv4"] } };
const CLIENT = { session: { routeServerClient: true } };
const lengthOf = (as, hops) => ({ asPath: Array(hops).fill(as) });
const firsts = ({ paths }) => [...paths.values()].map(({ asPath }) => asPath.at(-1)).sort();

describe("ADD-PATH", () => {
  function setUp(options = {}) {
    const context = createExport();
    const sources = [1, 2, 3].map((as) => context.attach(`s${as}`, as));
    const peer = context.listen("p", 9, { ...ADD_PATH, ...options });
    for (const [at, source] of sources.entries()) source.announce(P, lengthOf(at + 1, at + 1));
    context.settle();
    return { ...context, sources, peer };
  }

  test("every path goes out, and a change of one sends only that one, under its identifier", () => {
    const { rib, sources, peer, settle } = setUp();
    expect(peer.changes.splice(0)).toEqual([`+${P}#1`, `+${P}#2`, `+${P}#3`]);
    sources[2].announce(P, { asPath: [3, 3, 3], communities: ["1:1"] });
    settle();
    sources[0].withdraw(P);
    settle();
    expect(peer.changes.splice(0)).toEqual([`+${P}#3`, `-${P}#1`]);
    expect(peer.link.counts.advertised).toBe(2);
    const listed = [...rib.advertised("p")].filter(Boolean);
    expect(listed.map(({ from, pathId }) => `${from}#${pathId}`)).toEqual(["s2#2", "s3#3"]);
    peer.link.refresh();
    settle();
    expect(peer.changes).toEqual([`+${P}#2`, `+${P}#3`]);
  });

  test("the limit counts the best paths that policy accepts, and explain has each", () => {
    const rules = [
      { name: "no-2", match: { originAs: 2 }, action: "reject" },
      { action: "accept" },
    ];
    const { peer, deliveries } = setUp({ addPathsLimit: 2, export: rules });
    expect(firsts(peer)).toEqual([1, 3]);
    expect(deliveries(P, "p")).toMatchObject([
      { from: "s1", outcome: "sent", route: { pathId: 1 } },
      { from: "s2", outcome: "filtered", rule: "no-2" },
      { from: "s3", outcome: "sent", route: { pathId: 2 } },
    ]);
  });

  test("each reflected path keeps its own originator and next hop", () => {
    const { attach, listen, settle } = createExport();
    const session = { reflectorClient: true };
    const clients = ["a", "b"].map((name) => attach(name, AS, { session }));
    const peer = listen("p", AS, ADD_PATH);
    for (const client of clients) client.announce(P);
    settle();
    expect([...peer.paths.values()]).toMatchObject(
      clients.map(({ address }) => ({
        originatorId: address,
        nextHop: address,
        clusterList: [SELF],
      })),
    );
  });

  test("a family without ADD-PATH gets the best path alone", () => {
    const { attach, listen, settle } = createExport();
    const session = { families: ["ipv4", "ipv6"], localAddresses: { ipv4: SELF, ipv6: "::1" } };
    const peer = listen("p", 9, { ...ADD_PATH, session });
    const sources = [1, 2].map((as) => attach(`s${as}`, as, { session }));
    for (const source of sources) source.announce("2001:db8::/32", { nextHop: "2001:db8::9" });
    settle();
    sources[0].withdraw("2001:db8::/32");
    settle();
    expect([peer.changes, firsts(peer)]).toEqual([["+2001:db8::/32", "+2001:db8::/32"], [2]]);
  });

  test("a table larger than one batch arrives whole, and nothing is held once all have left", () => {
    const { rib, sources, peer, settle } = setUp();
    for (const source of sources) source.announce(networks(3000));
    settle();
    expect([peer.paths.size, peer.changes.length]).toEqual([9003, 9003]);
    for (const each of [peer, ...sources]) each.link.detach();
    settle();
    expect(rib.size).toMatchObject({ prefixes: 0, paths: 0, attributeSets: 0 });
  });
});

describe("a route server", () => {
  const CONTROL = [
    { match: { community: "0:$peer-as" }, action: "reject" },
    { match: { community: "65001:$peer-as" }, set: { prepend: 1 } },
    { action: "accept" },
  ];

  function setUp() {
    const context = createExport();
    const clients = [1, 2, 3].map((as) =>
      context.listen(`c${as}`, as, { ...CLIENT, export: CONTROL }),
    );
    return { ...context, clients };
  }

  test("leaves the path, the next hop and the MED alone", () => {
    const { rib, clients, settle } = setUp();
    clients[0].announce(P, { asPath: [1, 7], med: 5, communities: ["65001:3"] });
    rib.originate({ prefix: "12.0.0.0/8" });
    settle();
    const nextHop = clients[0].address;
    expect(clients[1].paths.get(P)).toMatchObject({ asPath: [1, 7], med: 5, nextHop });
    expect(clients[2].paths.get(P).asPath).toEqual([1, 1, 7]);
    expect(clients[1].paths.get("12.0.0.0/8")).toMatchObject({ asPath: [AS], nextHop: SELF });
  });

  test("passes on a non-transitive extended community, which another external peer does not get", () => {
    const { clients, listen, settle } = setUp();
    const other = listen("other", 9);
    const extendedCommunities = ["0x4300000000000001"];
    clients[0].announce(P, { extendedCommunities });
    settle();
    expect([clients[1], other].map(({ paths }) => paths.get(P).extendedCommunities)).toEqual([
      extendedCommunities,
      undefined,
    ]);
  });

  test("gives the next best to a client that may not have the best, and follows it", () => {
    const { clients, settle, deliveries } = setUp();
    clients[0].announce(P, { communities: ["0:3"] });
    settle();
    expect(firsts(clients[2])).toEqual([]);
    clients[1].announce(P, lengthOf(2, 2));
    settle();
    expect(clients.map(firsts)).toEqual([[2], [1], [2]]);
    expect(deliveries(P, "c3")).toMatchObject([
      { from: "c1", outcome: "filtered", reason: "policy", rule: "export[0]" },
      { from: "c2", outcome: "sent", rule: "export[2]" },
    ]);
    clients[1].withdraw(P);
    settle();
    expect(clients.map(firsts)).toEqual([[], [1], []]);
    expect(clients[1].changes).toEqual([`+${P}`]);
  });
});

test("under churn and stalls, each kind of peer ends with the paths that a model gives it", () => {
  const prefixes = networks(3);
  const step = fc.oneof(
    fc.record({
      source: fc.nat(3),
      chosen: fc.subarray(prefixes, { minLength: 1 }),
      hops: fc.nat(3),
      avoided: fc.subarray([1, 2, 3, 4, 5, 6, 7], { maxLength: 3 }),
    }),
    fc.record({ stall: fc.nat(6) }),
    fc.constant({ settles: true }),
  );
  const kinds = [CLIENT, CLIENT, CLIENT, {}, CLIENT, ADD_PATH, { ...ADD_PATH, addPathsLimit: 2 }];
  const rules = [{ match: { community: "0:$peer-as" }, action: "reject" }, { action: "accept" }];
  const property = fc.property(fc.array(step, { minLength: 10, maxLength: 30 }), (steps) => {
    const { listen, settle } = createExport();
    const peers = kinds.map((kind, at) => listen(`p${at}`, at + 1, { ...kind, export: rules }));
    const table = new Map(prefixes.map((prefix) => [prefix, []]));
    for (const { source, chosen = [], hops, avoided, stall, settles } of steps) {
      if (settles) settle();
      if (stall !== undefined) peers[stall].ready = !peers[stall].ready;
      for (const prefix of chosen) {
        table.get(prefix)[source] = hops > 0 ? { as: source + 1, hops, avoided } : undefined;
        const communities = avoided.map((as) => `0:${as}`);
        if (hops > 0)
          peers[source].announce(prefix, { ...lengthOf(source + 1, hops), communities });
        else peers[source].withdraw(prefix);
      }
    }
    for (const peer of peers) peer.ready = true;
    settle();
    for (const [at, peer] of peers.entries()) {
      const expected = prefixes.flatMap((prefix) => {
        const ranked = table
          .get(prefix)
          .filter(Boolean)
          .sort((a, b) => a.hops - b.hops);
        return (at === 3 ? ranked.slice(0, 1) : ranked)
          .filter(({ as, avoided }) => as !== at + 1 && !avoided.includes(at + 1))
          .slice(0, kinds[at].link ? kinds[at].addPathsLimit : 1)
          .map(
            ({ as, hops, avoided }) => `${prefix} ${as} ${hops} ${avoided.map((a) => `0:${a}`)}`,
          );
      });
      const held = [...peer.paths].map(([key, { asPath, communities = [] }]) => {
        const hops = asPath.filter((as) => as !== AS);
        return `${key.replace(/#.*/, "")} ${hops[0]} ${hops.length} ${communities}`;
      });
      expect(held.sort()).toEqual(expected.sort());
      expect(peer.link.counts.advertised).toBe(held.length);
    }
  });
  fc.assert(property, { numRuns: 200 });
});
