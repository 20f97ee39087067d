import { expect, test } from "vitest";
import { AS, bgp1, bgp2, bgp3, bgp4, createRib, networks, SELF } from "./support.js";

const P = "11.0.0.0/8";
const UNKNOWN = { code: 99, flags: 0xe0, value: "beef" };

function relay(from, to, attributes = {}, ribOptions = {}) {
  const { rib, attach, settle } = createRib(ribOptions);
  const [a, b] = [from, to].map(({ as, ...options }, i) => attach("ab"[i], as, options));
  a.announce(P, attributes);
  settle();
  return { route: b.table.get(P), delivery: rib.explain(P).deliveries[1], a, b };
}

test("an external peer gets our AS and address, and no MED, LOCAL_PREF or reflection", () => {
  const attributes = { asPath: [7], med: 5, localPref: 300, originatorId: "1.1.1.1" };
  const { route, a } = relay({ as: AS }, { as: 2 }, { ...attributes, unknown: [UNKNOWN] });
  expect(route).toEqual({
    prefix: P,
    origin: "igp",
    asPath: [AS, 7],
    nextHop: SELF,
    unknown: [UNKNOWN],
  });
  expect(a.log).toEqual([]);
});

test("an internal peer gets the path, next hop and MED as they are, with LOCAL_PREF", () => {
  const { route, a } = relay({ as: 1 }, { as: AS }, { med: 5 });
  expect(route).toEqual({
    prefix: P,
    origin: "igp",
    asPath: [1],
    nextHop: a.address,
    med: 5,
    localPref: 100,
  });
});

test("the MED of a route from within our AS reaches a neighbour", () => {
  expect(relay({ as: AS }, { as: 2 }, { med: 5 }).route.med).toBe(5);
});

const third = { thirdPartyNextHop: true, session: { sharesSubnet: () => true } };
test.each([
  ["next-hop-self", 1, { as: AS, nextHopSelf: true }, SELF],
  ["an internal BGP-1 peer", 1, { as: AS, protocol: bgp1 }, SELF],
  ["an internal BGP-2 peer", 1, { as: AS, protocol: bgp2 }, SELF],
  ["an internal BGP-3 peer", 1, { as: AS, protocol: bgp3 }, "10.0.0.2"],
  ["a third party in BGP-4", 1, { as: 2, ...third }, "10.0.0.2"],
  ["a third party in BGP-3", 1, { as: 2, ...third, protocol: bgp3 }, "10.0.0.2"],
  ["another AS's router in BGP-2", 1, { as: 2, ...third, protocol: bgp2 }, SELF],
  ["our AS's router in BGP-2", AS, { as: 2, ...third, protocol: bgp2 }, "10.0.0.2"],
  ["a third party off the subnet", 1, { as: 2, thirdPartyNextHop: true }, SELF],
])("the next hop for %s", (_, as, to, nextHop) => {
  expect(relay({ as }, to).route.nextHop).toBe(nextHop);
});

test("a peer is never given its own address as the next hop, though others share its UPDATEs", () => {
  const { rib, attach, settle } = createRib();
  const peers = [attach("a", AS), attach("b", AS), attach("c", AS)];
  rib.originate({ prefix: P, nextHop: peers[1].address });
  settle();
  expect(peers.map((peer) => peer.table.size)).toEqual([1, 0, 1]);
  expect(peers[1].link.counts.withheldBy).toEqual({ "next-hop": 1 });
});

const client = { as: AS, session: { reflectorClient: true } };
test.each([
  ["a non-client to a non-client", { as: AS }, { as: AS }, false],
  ["a client to a non-client", client, { as: AS }, true],
  ["a non-client to a client", { as: AS }, client, true],
  ["a client to a BGP-3 client", client, { ...client, protocol: bgp3 }, true],
  ["a client to a BGP-3 non-client", client, { as: AS, protocol: bgp3 }, false],
])("reflection from %s", (_, from, to, reflected) => {
  const { route, delivery } = relay(from, to);
  expect([route !== undefined, delivery.reason]).toEqual([
    reflected,
    reflected ? undefined : "internal",
  ]);
});

test("a reflected route names its originator and our cluster", () => {
  const options = { clusterId: "7.7.7.7" };
  const from = { as: AS, session: { identifier: "9.0.0.1" } };
  expect(relay(from, client, {}, options).route).toMatchObject({
    originatorId: "9.0.0.1",
    clusterList: ["7.7.7.7"],
    nextHop: "10.0.0.2",
  });
  const earlier = { originatorId: "1.1.1.1", clusterList: ["2.2.2.2"] };
  expect(relay(from, client, earlier, options).route).toMatchObject({
    originatorId: "1.1.1.1",
    clusterList: ["7.7.7.7", "2.2.2.2"],
  });
});

test.each([
  ["no-export", 2, "filtered"],
  ["no-export", AS, "sent"],
  ["no-export-subconfed", 2, "filtered"],
  ["no-advertise", AS, "filtered"],
])("%s to AS %i is %s", (community, as, outcome) => {
  const { route, delivery } = relay({ as: 1 }, { as }, { communities: [community] });
  expect([delivery.outcome, route !== undefined]).toEqual([outcome, outcome === "sent"]);
});

test.each([254, 255, 300, 600])("a path of %i ASes is relayed in order", (length) => {
  const asPath = Array.from({ length }, (_, i) => i + 1);
  expect(relay({ as: 1 }, { as: 2000 }, { asPath }).route.asPath).toEqual([AS, ...asPath]);
});

test("a route that prepending makes too large is withdrawn and reported, prefix by prefix", () => {
  const { attach, settle, warnings } = createRib();
  const [a, b] = [attach("a", 1), attach("b", 2)];
  const long = "11.1.1.0/24";
  a.announce([P, long]);
  settle();
  // 23 + ORIGIN 4 + AS_PATH 13 + NEXT_HOP 7 + 4 + 4043 leaves 2 octets of 4096 for the prefix.
  a.announce([P, long], { unknown: [{ ...UNKNOWN, value: "00".repeat(4043) }] });
  settle();
  expect(b.prefixes()).toEqual([P]);
  expect(b.link.counts).toMatchObject({ advertised: 1, withheldBy: { "too-large": 1 } });
  expect(warnings).toMatchObject([{ peer: "b", kind: "too-large" }]);
});

test("each family goes only where it was negotiated and we have a next hop", () => {
  const { rib, attach, settle } = createRib();
  const localAddresses = { ipv4: SELF, ipv6: "2001:db8::1" };
  const session = { families: ["ipv6"], localAddresses, linkLocalAddress: "fe80::1" };
  const peers = [attach("v4", 1), attach("v6", 2, { session })];
  const lacking = attach("lacking", 3, { session: { families: ["ipv4", "ipv6"] } });
  for (const prefix of [P, "2001:db8:5::/48"]) rib.originate({ prefix });
  settle();
  expect(peers.map((peer) => peer.prefixes())).toEqual([[P], ["2001:db8:5::/48"]]);
  expect([...peers[1].table.values()]).toMatchObject([
    { nextHop: "2001:db8::1", linkLocalNextHop: "fe80::1" },
  ]);
  expect(lacking.link.counts.withheldBy).toEqual({ "next-hop": 1 });
});

test("the default route goes whatever the export policy, and only once", () => {
  const { attach, settle } = createRib();
  const a = attach("a", 1);
  const peers = ["reject", "accept"].map((policy, i) =>
    attach(policy, 2 + i, { protocol: bgp3, export: policy, defaultRoute: true }),
  );
  settle();
  a.announce("0.0.0.0/0");
  settle();
  for (const peer of peers) {
    expect(peer.log).toEqual(["+0.0.0.0/0"]);
    expect(peer.table.get("0.0.0.0/0")).toMatchObject({ origin: "incomplete", asPath: [AS] });
    peer.configure({ defaultRoute: false });
  }
  settle();
  expect(peers.map(({ table }) => table.get("0.0.0.0/0")?.asPath)).toEqual([undefined, [AS, 1]]);
});

test("peers that are owed the same share one array of octets, in few messages", () => {
  const { attach, settle } = createRib();
  const [a, b, c] = [attach("a", 1), attach("b", 2), attach("c", 3)];
  settle();
  a.announce(networks(2000));
  settle();
  expect(b.table.size).toBe(2000);
  expect(c.writes.at(-1)).toBe(b.writes.at(-1));
  expect(b.writes.at(-1).length).toBeLessThan(2000 * 4 + 200);
});

test("BGP-2 and BGP-3 peers share their UPDATEs too", () => {
  const { attach, settle } = createRib();
  attach("a", 1).announce(P);
  const [b, c] = [attach("b", 2, { protocol: bgp2 }), attach("c", 3, { protocol: bgp3 })];
  settle();
  expect(b.log).toEqual([`+${P}`]);
  expect(c.writes[0]).toBe(b.writes[0]);
});

test("a stalled peer is sent only the last word, and holds nothing that came and went", () => {
  const { rib, attach, settle } = createRib();
  const [a, slow] = [attach("a", 1), attach("slow", 2)];
  slow.ready = false;
  for (let round = 0; round < 5; round++) {
    a.announce(P, { asPath: [1, 100 + round] });
    a.announce(networks(5000, round * 5000));
    settle();
    a.withdraw(networks(5000, round * 5000));
    settle();
  }
  expect(rib.size).toEqual({ prefixes: 1, paths: 1, attributeSets: 1 });
  slow.ready = true;
  settle();
  expect(slow.log).toEqual([`+${P}`]);
  expect(slow.table.get(P).asPath).toEqual([AS, 1, 104]);
});

test("routes with large attributes go out in bounded writes", () => {
  const { attach, settle } = createRib();
  const a = attach("a", 1);
  for (const [i, prefix] of networks(400).entries()) {
    a.announce(prefix, { asPath: [1, i + 3], unknown: [{ ...UNKNOWN, value: "00".repeat(3000) }] });
  }
  const b = attach("b", 2);
  settle();
  expect(b.log).toHaveLength(400);
  expect(Math.max(...b.writes.map(({ length }) => length))).toBeLessThan(300_000);
});

test("End-of-RIB follows the table once, and a refresh repeats the routes", () => {
  const { attach, settle } = createRib();
  attach("a", 1).announce(networks(9000));
  const b = attach("b", 2);
  settle();
  const ends = () => b.writes.filter(({ length }) => length === 23);
  expect([b.table.size, ends()]).toEqual([9000, [b.writes.at(-1)]]);
  b.link.refresh("ipv4");
  settle();
  expect([b.log.length, ends().length]).toEqual([18000, 1]);
});

test.each([
  [bgp2, [`-${P}`, `+${P}`]],
  [bgp3, [`-${P}`, `+${P}`]],
  [bgp4, [`+${P}`]],
])("section 10 in $name: a lost route and its replacement", (protocol, expected) => {
  const { attach, settle } = createRib();
  const [a, b, c] = [attach("a", 1), attach("b", 2), attach("c", 3, { protocol })];
  b.announce(P, { asPath: [2, 9] });
  settle();
  a.announce(P);
  settle();
  expect(c.log.splice(0)).toEqual([`+${P}`, `+${P}`]);
  a.link.detach();
  settle();
  expect(c.log).toEqual(expected);
});

test.each([
  [bgp4, []],
  [bgp4.editions.rfc1771, ["-12.0.0.0/8"]],
  [bgp3, ["-12.0.0.0/8"]],
])("a paced peer of $edition gets the last choice in the next round", (protocol, atOnce) => {
  const { attach, settle } = createRib();
  const [a, b] = [attach("a", 1), attach("b", 2, { protocol, paced: true })];
  a.announce([P, "12.0.0.0/8"]);
  settle();
  expect([b.log.splice(0).length, b.rounds]).toEqual([2, 1]);
  a.withdraw("12.0.0.0/8");
  for (const as of [7, 8]) {
    a.announce(P, { asPath: [1, as] });
    settle();
  }
  expect(b.log).toEqual(atOnce);
  b.link.nextRound();
  settle();
  expect(b.log).toEqual(["-12.0.0.0/8", `+${P}`]);
  expect(b.table.get(P).asPath).toEqual([AS, 1, 8]);
});
