import { encodePrefixes } from "@polybgp/core";
import { describe, expect, test } from "vitest";
import { createExport } from "./export-support.js";
import { AS, bgp1, bgp2, bgp4, networks, SELF } from "./support.js";

const P = "11.0.0.0/8";

/** What a peer gets of one route. */
function sent(attributes, as, options, { from = 1, source = {}, ...ribOptions } = {}) {
  const { attach, listen, settle } = createExport(ribOptions);
  const peer = listen("p", as, options);
  attach("a", from, source).announce(P, attributes);
  settle();
  return peer.paths.get(P);
}

test.each([
  [{ asOverride: true }, 2, [1, 2, 2, [2, 5]], [AS, 1, AS, AS, [AS, 5]]],
  [{ removePrivateAs: true }, 2, [1, 64512, 7, 65535, 4200000000, [65534]], [AS, 1, 7, 65535]],
  [{ removePrivateAs: true }, 64600, [1, 64600, 64512], [AS, 1, 64600]],
  [{ removePrivateAs: true, asOverride: true }, 64600, [1, 64600, 64512], [AS, 1, AS]],
  [
    { removePrivateAs: true, export: [{ set: { prepend: 1 }, action: "accept" }] },
    2,
    [1],
    [AS, AS, 1],
  ],
  [{ removePrivateAs: true, asOverride: true }, AS, [1, 64512], [1, 64512]],
  [
    { session: { localAs: 64999 }, export: [{ set: { prepend: 1 }, action: "accept" }] },
    2,
    [1],
    [64999, 64999, 1],
  ],
])("with %j, AS %i gets %j as %j", (options, as, asPath, expected) => {
  expect(sent({ asPath }, as, options).asPath).toEqual(expected);
});

test("peers with as-override do not share each other's paths", () => {
  const { attach, listen, settle } = createExport();
  const peers = [2, 3].map((as) => listen(`p${as}`, as, { asOverride: true }));
  attach("a", 1).announce(P, { asPath: [1, 2, 3] });
  settle();
  expect(peers.map(({ paths }) => paths.get(P).asPath.join())).toEqual([
    `${AS},1,${AS},3`,
    `${AS},1,2,${AS}`,
  ]);
});

test("our own prepending is for external peers alone", () => {
  const { rib, listen, settle } = createExport();
  const peers = [2, AS].map((as) => listen(`p${as}`, as));
  rib.originate({ prefix: P, asPath: [AS, AS] });
  settle();
  expect(peers.map(({ paths }) => paths.get(P).asPath)).toEqual([[AS, AS, AS], []]);
});

test("the default route takes the changes given for it, and follows them", () => {
  const { listen, settle } = createExport();
  const defaultRoute = { prepend: 2, med: 9, addCommunities: "1:$peer-as" };
  const peer = listen("p", 2, { export: "reject", defaultRoute });
  settle();
  const expected = { asPath: [AS, AS, AS], med: 9, communities: ["1:2"], nextHop: SELF };
  expect(peer.paths.get("0.0.0.0/0")).toMatchObject(expected);
  peer.configure({ defaultRoute: true });
  settle();
  expect(peer.paths.get("0.0.0.0/0").asPath).toEqual([AS]);
});

describe("the next hop", () => {
  const UNCHANGED = { export: [{ set: { nextHop: "unchanged" }, action: "accept" }] };
  const EXTERNAL = { nextHopSelf: "external", session: { reflectorClient: true } };

  test.each([
    [EXTERNAL, AS, 1, SELF],
    [EXTERNAL, AS, AS, "10.0.0.77"],
    [UNCHANGED, 2, 1, "10.0.0.77"],
    [{ ...UNCHANGED, nextHopSelf: true }, AS, 1, "10.0.0.77"],
  ])("with %j, to AS %i from AS %i, is %s", (options, as, from, expected) => {
    expect(sent({ nextHop: "10.0.0.77" }, as, options, { from }).nextHop).toBe(expected);
  });

  const session = { address: "2001:db8::2", localAddresses: { ipv4: SELF, ipv6: "2001:db8::1" } };
  const extended = { link: { extendedNextHop: true }, session };
  const source = {
    session: {
      writer: bgp4.updateWriter({
        localAs: AS,
        remoteAs: 1,
        localAddress: SELF,
        extendedNextHop: true,
      }),
    },
  };

  test.each([
    [extended, 2, "10.0.0.77", "2001:db8::1"],
    [extended, AS, "2001:db8::77", "2001:db8::77"],
    [{ session }, 2, "2001:db8::77", SELF],
    [{ session }, AS, "2001:db8::77", SELF],
    [{ session: { routeServerClient: true } }, 2, "2001:db8::77", undefined],
  ])("of an IPv4 route with %j, to AS %i, goes from %s to %s", (options, as, nextHop, expected) => {
    expect(sent({ nextHop }, as, options, { source })?.nextHop).toBe(expected);
  });
});

test.each([
  ["provider", undefined, AS],
  ["provider", 7, 7],
  ["peer", undefined, AS],
  ["rs", undefined, AS],
  ["customer", undefined, undefined],
  ["customer", 7, "filtered"],
  ["peer", 7, "filtered"],
  ["rs-client", 7, "filtered"],
  [undefined, 7, 7],
])("as %s, we send OTC %s as %s (RFC 9234 §5)", (role, otc, expected) => {
  const route = sent({ otc }, 2, { session: { role } });
  expect(route ? route.otc : "filtered").toBe(expected);
});

test("a BGP-1 provider is not sent what a BGP-1 provider gave, though neither knows OTC", () => {
  const { attach, settle, deliveries } = createExport();
  const [a, b, c] = ["customer", "customer", "provider"].map((role, at) =>
    attach(`p${at}`, at + 1, { protocol: bgp1, session: { role } }),
  );
  a.announce(P);
  settle();
  expect([b.prefixes(), c.prefixes()]).toEqual([[], [P]]);
  expect(deliveries(P, "p1")).toMatchObject([{ outcome: "filtered", reason: "otc" }]);
});

describe("in a confederation (RFC 5065 §4.1)", () => {
  const confederation = { id: 100, members: [AS, 65001, 65002] };
  const link = { confederation: true };
  const route = { confedPath: [65001], asPath: [7], med: 4, localPref: 150, nextHop: "10.0.0.77" };
  const passed = (as, options, extra = {}) =>
    sent({ ...route, ...extra }, as, options, { confederation, from: 65001 });

  test("a member gets our member AS in its segment, and the rest as it was", () => {
    expect(passed(65002, { link })).toMatchObject({ ...route, confedPath: [AS, 65001] });
    expect(passed(AS, { link })).toMatchObject(route);
  });

  test("an outsider gets the confederation's AS in place of the segments", () => {
    const options = {
      session: { localAs: 100 },
      export: [{ set: { prepend: 1 }, action: "accept" }],
    };
    expect(passed(2, options)).toEqual({ origin: "igp", asPath: [100, 100, 7], nextHop: SELF });
  });

  test.each([
    ["no-export", [true, true, false]],
    ["no-export-subconfed", [true, false, false]],
  ])("%s reaches our AS, a member and an outsider: %j", (community, expected) => {
    const got = [AS, 65002, 2].map((as) =>
      passed(as, as === 2 ? {} : { link }, { communities: [community] }),
    );
    expect(got.map(Boolean)).toEqual(expected);
  });

  test("an aggregate with as-set keeps the members apart from the path", () => {
    const { rib, attach, settle, best } = createExport({ confederation });
    rib.setAggregates([{ prefix: P, asSet: true }]);
    attach("a", 65001).announce("11.1.0.0/16", { confedPath: [65001], asPath: [7] });
    attach("b", 65002).announce("11.2.0.0/16", { confedPath: [65002], asPath: [8] });
    settle();
    const expected = { confedPath: [[65001, 65002]], asPath: [[7, 8]], aggregator: { as: 100 } };
    expect(best(P)).toMatchObject(expected);
  });
});

test("a drain tags the routes of BGP-4 peers and takes a legacy peer's away, until it ends", () => {
  const { attach, settle, deliveries } = createExport();
  const peers = [
    attach("e", 2),
    attach("i", AS),
    attach("old", 3, { protocol: bgp2, defaultRoute: true }),
  ];
  attach("a", 1).announce(P, { communities: ["1:1"] });
  settle();
  for (const peer of peers) peer.configure({ drain: true });
  settle();
  expect(peers[0].table.get(P).communities).toEqual(["1:1", "65535:0"]);
  expect(peers[1].table.get(P)).toMatchObject({ communities: ["1:1", "65535:0"], localPref: 0 });
  expect([peers[2].prefixes(), deliveries(P, "old")[0].reason]).toEqual([[], "drain"]);
  for (const peer of peers) peer.configure({});
  settle();
  expect(peers.map(({ table }) => table.get(P).communities)).toEqual(Array(3).fill(["1:1"]));
});

test("a long-lived stale route goes only to peers that can know it (RFC 9494 §4.3)", () => {
  const { attach, settle } = createExport();
  const session = { longLived: true };
  const peers = [
    attach("new", 2, { session }),
    attach("plain", 3),
    attach("old", 4, { protocol: bgp2 }),
  ];
  const source = attach("a", 1, { session });
  source.announce(P);
  settle();
  source.announce(P, { communities: ["llgr-stale"] });
  settle();
  expect(peers.map((peer) => [peer.prefixes(), peer.link.counts.withheldBy])).toEqual([
    [[P], {}],
    [[], { stale: 1 }],
    [[], { stale: 1 }],
  ]);
});

test("a network that a BGP-1 peer refuses is withheld, and those that it missed are sent again", () => {
  const { rib, attach, settle, deliveries } = createExport();
  const [refused, missed, gone] = ["191.255.0.0/16", "193.1.1.0/24", "193.1.2.0/24"];
  const [source, peer] = [attach("a", 1), attach("old", 2, { protocol: bgp1 })];
  source.announce([refused, missed]);
  settle();
  peer.log.length = 0;
  peer.link.refuse(encodePrefixes([refused]), encodePrefixes([missed, gone]));
  settle();
  source.announce(P);
  settle();
  expect(peer.log).toEqual([`-${gone}`, `+${missed}`, `+${P}`]);
  expect(peer.link.counts).toMatchObject({ advertised: 2, withheldBy: { refused: 1 } });
  expect(deliveries(refused, "old")).toMatchObject([{ outcome: "withheld", reason: "refused" }]);
  expect([...rib.withheld("old")].filter(Boolean)).toMatchObject([{ prefix: refused }]);
  source.withdraw(refused);
  settle();
  expect([peer.log.length, peer.link.counts.withheld]).toEqual([3, 0]);
});

test("peers that each reject something else are sent views of the same UPDATEs", () => {
  const { attach, settle } = createExport();
  const source = attach("a", 1);
  const peers = Array.from({ length: 35 }, (_, at) => {
    const rules = [{ match: { community: `0:${at}` }, action: "reject" }, { action: "accept" }];
    return attach(`p${at}`, 100 + at, { export: rules });
  });
  settle();
  for (const peer of peers) peer.writes.length = 0;
  for (const [at, prefix] of networks(140).entries()) {
    source.announce(prefix, { communities: [`0:${at % 35}`], med: at });
  }
  settle();
  expect(peers.map(({ log }) => log.length)).toEqual(Array(35).fill(136));
  expect(peers[3].table.has(networks(140)[38])).toBe(false);
  expect(new Set(peers.flatMap(({ writes }) => writes.map(({ buffer }) => buffer))).size).toBe(2);
});

test("End-of-RIB follows the whole table, though the peer was attached long before it could send", () => {
  const { attach, settle } = createExport();
  const [source, peer] = [attach("a", 1), attach("b", 2)];
  peer.ready = false;
  settle();
  source.announce(networks(9000));
  peer.ready = true;
  settle();
  expect([peer.log.length, peer.writes.at(-1).length]).toEqual([9000, 23]);
});

test("an export rule that cannot be decided rejects the route, with a warning", () => {
  const { attach, settle, warnings } = createExport();
  const slow = { name: "slow", match: { asPath: "^(1)(_?[0-9]+)*_\\1$" }, action: "reject" };
  const peer = attach("b", 2, { export: [slow, { action: "accept" }] });
  attach("a", 1).announce(P, { asPath: [1, ...Array(8).fill(64002)] });
  settle();
  expect(peer.prefixes()).toEqual([]);
  expect(warnings).toMatchObject([
    { peer: "b", kind: "policy", reason: expect.stringMatching(/slow.*too long/) },
  ]);
});
