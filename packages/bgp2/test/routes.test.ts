// Routes to and from BGP-2 and BGP-3.

import { readChanges } from "@polybgp/core";
import { describe, expect, test } from "vitest";
import * as peer from "../../../test/support/legacy.js";
import { hex } from "../../../test/support/octets.js";
import { bgp2 } from "../src/index.js";
import { BOTH } from "./versions.js";

const { announced, BASE, classC, data, inState, NEXT_HOP, ORIGIN, update, withdrawn } = peer;
const US = "400304 0a000001";
const OURS = `${ORIGIN} 400204 0064 012c ${US}`;
const INTERNAL = { remoteAs: 100 };
const EXTENDED = { extendedCommunities: ["rt:1:2", "0x4300000000000001"] };
const filler = (length) => ({ unknown: [{ code: 99, value: "aa".repeat(length) }] });

describe.each(BOTH)("$name", (protocol) => {
  test.each([
    ["EGP", { origin: "egp" }, `400101 01 400204 0064 012c ${US}`],
    ["INCOMPLETE", { origin: "incomplete" }, `400101 02 400204 0064 012c ${US}`],
    ["sets and repeats", { asPath: [100, 100, [300, 100], 300] }, OURS],
    ["MED", { med: 5 }, `${OURS} 800502 0005`],
    ["a large MED", { med: 65536 }, `${OURS} 800502 ffff`],
    ["LOCAL_PREF, ATOMIC_AGGREGATE", { localPref: 5, atomicAggregate: true }, OURS],
    ["AGGREGATOR", { aggregator: { as: 1, address: "10.0.0.9" } }, OURS],
    ["reflection", { originatorId: "10.0.0.9", clusterList: ["10.0.0.8"] }, OURS],
    ["BGP-1's hops and metric", { directions: [{ direction: "up", as: 300 }], metric: 7 }, OURS],
    ["communities", { communities: ["1:2"] }, `${OURS} c00804 00010002`],
    ["extended communities", EXTENDED, `${OURS} c01008 0002000100000002`],
    ["an unknown attribute", filler(1), `${OURS} e06301 aa`],
    ["just enough room", filler(4049), `${OURS} f063 0fd1 ${"aa".repeat(4049)}`],
    [
      "one four-octet AS",
      { asPath: [100, 70000, 70000], communities: ["1:2"], ...filler(1) },
      `${ORIGIN} 400204 0064 5ba0 ${US} c00804 00010002 c0110a 0202 00000064 00011170 e06301 aa`,
    ],
  ])("a route with %s", (_, route, attributes) => {
    expect(announced(protocol, route)).toBe(hex(update(attributes)));
  });

  test("an internal peer gets an empty path, and non-transitive extended communities", () => {
    expect(announced(protocol, { asPath: [], ...EXTENDED }, undefined, INTERNAL)).toBe(
      hex(update(`${ORIGIN} 400200 ${US} c01010 0002000100000002 4300000000000001`)),
    );
  });

  test.each([
    ["four-octet-as", { asPath: [100, 70000, 80000] }],
    ["four-octet-as", { asPath: [100, 23456, 70000] }],
    ["next-hop", { nextHop: "2001:db8::1" }],
    ["too-large", filler(4050)],
    ["too-large", { asPath: Array.from({ length: 2100 }, (_, index) => index + 1) }],
  ])("a route is withheld as %s (%#)", (reason, route) => {
    expect(announced(protocol, route)).toBe(reason);
  });

  test("networks fill 4096 octets, and the rest go in the next message", () => {
    const { prefixes, networks } = classC(1020);
    const message = (some) => hex(update(OURS, some.join("")));
    expect(announced(protocol, {}, prefixes)).toBe(
      message(networks.slice(0, 1014)) + message(networks.slice(1014)),
    );
  });

  test.each([
    [{}, "400202 0064"],
    [INTERNAL, "400200"],
  ])("a withdrawal on the link %j has every mandatory attribute", (link, path) => {
    expect(withdrawn(protocol, ["10.0.0.0/8", "11.1.0.0/16", "0.0.0.0/0"], link)).toBe(
      hex(update(`400101 02 ${path} ${US} 400400`, "0a000000 00000000")),
    );
  });

  const received = (...parts) => readChanges(protocol.readUpdate(update(...parts)));
  const route = { prefix: "10.0.0.0/8", origin: "igp", asPath: [200], nextHop: "10.0.0.2" };
  const wide = `${ORIGIN} 400204 00c8 5ba0 ${NEXT_HOP}`;

  test("a network gets the mask of its class, and UNREACHABLE withdraws it", () => {
    const networks = "00000000 0a000000 ac100000 c6336400";
    const prefixes = ["0.0.0.0/0", "10.0.0.0/8", "172.16.0.0/16", "198.51.100.0/24"];
    expect(received(BASE, networks).announced.map(({ prefix }) => prefix)).toEqual(prefixes);
    expect(received(`${BASE} 400400`, networks)).toEqual({ announced: [], withdrawn: prefixes });
  });

  test.each([
    ["INTER-AS METRIC", `${BASE} 800502 0105`, { med: 261 }],
    ["communities", `${BASE} e00804 00010002`, { communities: ["1:2"] }],
    [
      "a transitive one",
      `${BASE} c06301 aa`,
      { unknown: [{ code: 99, flags: 0xe0, value: "aa" }] },
    ],
    ["a non-transitive one", `${BASE} 806301 aa`, {}],
    ["BGP-4's own codes", `${BASE} c00001 aa c00600 c00701 aa c00a04 0a000001 c00e01 aa`, {}],
    ["AS4_PATH", `${wide} e01106 0201 00011170`, { asPath: [200, 70000] }],
    ["a malformed AS4_PATH", `${wide} e01106 0202 00011170`, { asPath: [200, 23456] }],
    ["a longer AS4_PATH", `${BASE} e0110a 0202 00000001 00011170`, {}],
  ])("a received attribute: %s", (_, attributes, expected) => {
    expect(received(attributes).announced).toEqual([{ ...route, ...expected }]);
  });

  test.each([`${BASE} c00803 000100`, `${ORIGIN} 400204 00c8 0000 ${NEXT_HOP}`])(
    "%s would harm a BGP-4 peer, so it is a withdrawal with a warning",
    (attributes) => {
      const actions = inState(protocol, "Established").handle(data(update(attributes)));
      expect(actions.map(({ type }) => type)).toEqual(["warning", "routes", "set-timer"]);
      expect(peer.routesOf(actions)).toEqual({ announced: [], withdrawn: ["10.0.0.0/8"] });
    },
  );
});

test("RFC 1163 §5, §9 and §10: next hops are of our AS, and ours on an internal link", () => {
  expect(bgp2.updateWriter({ ...peer.LINK, ...INTERNAL }).rules).toMatchObject({
    thirdPartyNextHop: "internal",
    alwaysNextHopSelf: true,
    unreachableFirst: true,
  });
});
