import { checkOptions, Speaker } from "@polybgp/speaker";
import { expect, test } from "vitest";
import { peerChanges } from "../src/config/difference.js";
import { planOf } from "../src/config/plan.js";
import { protocols, World } from "./support/world.js";

const transport = { ...new World().transport("10.0.0.1"), whyUnprotected: () => undefined };
const BASE = { protocols, transport, as: 65000, routerId: "10.0.0.1" };
const PEER = { address: "10.0.0.2", as: 65002, import: "accept", export: "accept" };
const withPeer = (keys, more) => ({ ...BASE, ...more, peers: [{ ...PEER, ...keys }] });
const withRule = (rule) => withPeer({ import: [rule] });

test.for([
  [withRule({ mach: {}, action: "accept" }), "peers[0].import[0].mach"],
  [
    withRule({ match: { "as-path": "_1_" } }),
    "match.as-path: there is no such option; did you mean asPath?",
  ],
  [withRule({ match: { not: [{ prefx: "10.0.0.0/8" }] } }), "match.not[0].prefx"],
  [withRule({ set: { localpref: 1 } }), "set.localpref"],
  [withPeer({ bfd: { intervall: 1 } }), "bfd.intervall"],
  [{ ...BASE, groups: { g: { address: "10.0.0.2" } } }, "groups.g.address"],
  [{ ...BASE, routes: [{ prefix: "10.0.0.0/8", community: "1:1" }] }, "routes[0].community"],
  [{ ...BASE, flows: [{ match: { dport: 53 } }] }, "flows[0].match.dport"],
  [withPeer({ passwordFile: "key" }), "peers[0].passwordFile"],
])("an unknown key is an error at every depth: %#", ([options, words]) => {
  expect(() => checkOptions(options)).toThrow(words);
  expect(() => checkOptions(options)).toThrow("there is no such option");
});

test("announce checks its route in the same way", () => {
  const speaker = new Speaker(BASE);
  expect(() => speaker.announce({ prefix: "10.0.0.0/8", nexthop: "10.0.0.9" })).toThrow("nextHop?");
  expect(speaker.size.prefixes).toBe(0);
});

test("the library takes the forms of the file", () => {
  const { routes, aggregates, peers } = planOf({
    ...withPeer({ as: "AS1.10", versions: 4, import: { match: { community: "65002:666" } } }),
    routes: { prefix: "10.0.0.0/8", asPath: "64500 64501", communities: ["1:2:3", "NO_EXPORT"] },
    aggregates: "10.0.0.0/7",
  });
  expect([...routes.values()]).toEqual([
    {
      prefix: "10.0.0.0/8",
      asPath: [64500, 64501],
      communities: ["no-export"],
      largeCommunities: ["1:2:3"],
    },
  ]);
  expect([...aggregates.keys()]).toEqual(["10.0.0.0/7"]);
  expect(peers.get("10.0.0.2")).toMatchObject({
    settings: { as: 65546, versions: [4] },
    tuning: { policy: { import: [{ match: { community: ["65002:666"] } }] } },
  });
});

test.for([
  [{ as: 1.1 }, "asdot as text"],
  [{ import: [{ set: { med: -5 } }] }, 'write "-5"'],
  [{ as: "external" }, "only a range"],
  [{ as: 65000, role: "peer" }, "role: it is for external peers"],
  [{ strictRole: true }, "needs a role"],
  [{ maxPrefixes: { count: "accepted" } }, "total, ipv4 or ipv6"],
  [{ versions: 3, addPaths: "both" }, /addPaths: .*BGP-3/],
  [{ versions: 1, gracefulRestart: true }, /gracefulRestart: .*BGP-1/],
  [{ edition: "rfc1654", extendedNextHop: true }, /extendedNextHop: .*rfc1654/],
  [{ capabilities: false, addPaths: "send" }, "capabilities is false"],
  [{ versions: 3, families: ["ipv4", "flow4"] }, /families: .*BGP-3/],
  [{ versions: 2, routeServerClient: true }, /routeServerClient: .*BGP-2/],
  [{ versions: 3, role: "peer", strictRole: true }, "strictRole: "],
  [{ versions: 3, as: 65001 }, /as: .*confederation/],
])("what a peer cannot have is refused with the reason: %j", ([keys, reason]) => {
  const confederation = { id: 100, members: [65001] };
  expect(() => checkOptions(withPeer(keys, { confederation }))).toThrow(reason);
});

test.for([
  { versions: 3, routeServerClient: true },
  { versions: 1, role: "provider", damping: true, bfd: true },
  { addPaths: "both", gracefulRestart: true, extendedNextHop: true },
])("what we do on a legacy peer's behalf, or it can do without, is allowed: %j", (keys) => {
  expect(checkOptions(withPeer(keys))).toEqual([]);
});

test.for([
  [
    { connectRetry: 120, splitLimit: 256, ttlSecurity: false, families: "ipv4", bfd: "off" },
    "nothing",
  ],
  [{ gracefulRestart: { restartTime: 120 } }, "nothing"],
  [{ name: "other" }, "changed"],
  [{ connectRetry: 1, idleHold: 1, automaticStart: false, dampPeerOscillations: false }, "changed"],
  [{ nextHopIpv4: "10.0.0.9", keepaliveTime: 5, bfd: true, checkLink: false }, "changed"],
  [{ gracefulRestart: { staleTime: 9 } }, "changed"],
  [{ gracefulRestart: { restartTime: 9 } }, "reset"],
  [{ holdTime: 30 }, "reset"],
  [{ localAs: 64999 }, "reset"],
  [{ password: "secret" }, "reset"],
  [{ ttlSecurity: 2 }, "reset"],
  [{ role: "peer" }, "reset"],
  [{ addPaths: "send" }, "reset"],
])("a reload resets only for what the OPEN or the socket depends on: %j", ([keys, outcome]) => {
  const peersOf = (more) => planOf(withPeer({ gracefulRestart: true, ...more })).peers;
  const { successors: _, ...lists } = peerChanges(peersOf({}), peersOf(keys));
  const touched = Object.keys(lists).filter((list) => lists[list].length > 0);
  expect(touched.join() || "nothing").toBe(outcome);
});

test("peers that exchange their names keep their connections", () => {
  const peersOf = (...names) =>
    planOf({
      ...BASE,
      peers: names.map((name, at) => ({ ...PEER, name, address: `10.0.0.${at + 2}` })),
    }).peers;
  const { successors, reset } = peerChanges(peersOf("a", "b"), peersOf("b", "a"));
  expect([successors.get("a").name, successors.get("b").name, reset]).toEqual(["b", "a", []]);
});

const ONLY_TEN = [{ match: { prefix: "10.0.0.0/8" }, action: "accept" }];

test.for([
  ["11.0.0.0/8", { export: ONLY_TEN }, {}, /no export rule accepts it; accept it/],
  ["11.0.0.0/8", { export: [{ name: "none", action: "reject" }] }, {}, /the rule none rejects it/],
  ["10.0.0.0/8", { export: ONLY_TEN }, {}, /^$/],
  ["10.1.0.0/16", { versions: 3 }, {}, /BGP-3 cannot carry it \(subnet\); add an aggregate/],
  ["10.1.0.0/16", { versions: 3 }, { aggregates: "10.0.0.0/8" }, /^$/],
  ["10.1.0.0/16", {}, {}, /^$/],
  ["192.168.0.0/16", { versions: 1 }, {}, /\(supernet\); add it to the peer's split/],
  ["192.168.0.0/16", { versions: 1, split: "192.168.0.0/16" }, {}, /^$/],
  ["2001:db8::/32", {}, {}, /ipv6 among its families/],
  [{ prefix: "10.0.0.0/8", localPref: 200 }, {}, {}, /only internal peers are sent one/],
  [{ prefix: "10.0.0.0/8", localPref: 200 }, { as: 65000 }, {}, /^$/],
])(
  "a configured route that no external peer will get as given is warned of: %#",
  ([routes, keys, more, words]) => {
    const warnings = checkOptions(withPeer(keys, { routes, ...more }));
    expect(warnings.map(({ message }) => message).join()).toMatch(words);
  },
);
