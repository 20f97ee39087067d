// Routes to and from BGP-1 (RFC 1105 §3.4 and §5).

import { readChanges } from "@polybgp/core";
import { expect, test } from "vitest";
import { announced, classC, u16, withdrawn } from "../../../test/support/legacy.js";
import { frame1, hex } from "../../../test/support/octets.js";
import { bgp1 } from "../src/index.js";

const update = (path, networks = "0001 0a000000 0000") => frame1(2, `0a000001 ${path} ${networks}`);
const hops = (...pairs) => pairs.map(([direction, as]) => ({ direction, as }));
const many = (count) => Array.from({ length: count }, (_, index) => 1000 + index);
const INTERNAL = { remoteAs: 100 };
const LEARNED = { directions: hops(["up", 300], ["down", 400]) };

test.each([
  ["a plain path", {}, {}, "02 030064 03012c"],
  ["a link up", {}, { linkType: "up" }, "02 010064 03012c"],
  ["a link down", {}, { linkType: "down" }, "02 020064 03012c"],
  ["learned hops", { ...LEARNED, asPath: [100, 300, 400] }, {}, "03 030064 01012c 020190"],
  ["an internal link", { ...LEARNED, asPath: [300, 400] }, INTERNAL, "02 01012c 020190"],
  ["sets and repeats", { asPath: [100, 100, 300, [400, 300]] }, {}, "03 030064 03012c 030190"],
  ["EGP", { origin: "egp" }, {}, "02 030064 04012c"],
  ["EGP with no received hop", { origin: "egp", asPath: [100] }, {}, "02 030064 050000"],
  ["INCOMPLETE", { origin: "incomplete" }, {}, "03 030064 03012c 050000"],
  ["an ORIGIN that policy changed", { directions: hops(["egp", 300]) }, {}, "02 030064 03012c"],
  [
    "attributes that BGP-1 lacks",
    {
      localPref: 5,
      atomicAggregate: true,
      aggregator: { as: 1, address: "10.0.0.9" },
      communities: ["1:1"],
      unknown: [{ code: 99, value: "aa" }],
    },
    {},
    "02 030064 03012c",
  ],
])("the hops for %s", (_, route, link, path) => {
  expect(announced(bgp1, route, undefined, link)).toBe(hex(update(path)));
});

test.each([
  [5, "0005"],
  [65535, "fffe"],
  [2 ** 32 - 1, "fffe"],
])("MED %i is the metric %s, and never means unreachable", (med, metric) => {
  expect(announced(bgp1, { med })).toBe(hex(update("02 030064 03012c", `0001 0a000000 ${metric}`)));
});

test.each([
  ["four-octet-as", { asPath: [100, 70000] }, {}],
  ["empty-path", { asPath: [] }, INTERNAL],
  ["loop", { asPath: [100, 200] }, {}],
  ["next-hop", { nextHop: "2001:db8::1" }, {}],
  ["too-large", { asPath: many(256) }, {}],
  ["too-large", { asPath: many(255), origin: "incomplete" }, {}],
])("a route is withheld as %s (%#)", (reason, route, link) => {
  expect(announced(bgp1, route, undefined, link)).toBe(reason);
});

test("a path of 255 hops is sent", () => {
  const path = many(255).map((as) => `03${u16(as)}`);
  expect(announced(bgp1, { asPath: many(255) })).toBe(hex(update(`ff ${path.join("")}`)));
});

test("networks fill 1024 octets, and the rest go in the next message", () => {
  const { prefixes, networks } = classC(170);
  const message = (some) =>
    hex(update("02 030064 03012c", u16(some.length) + some.map((one) => `${one}0000`).join("")));
  expect(announced(bgp1, {}, prefixes)).toBe(
    message(networks.slice(0, 167)) + message(networks.slice(167)),
  );
});

test.each([{}, INTERNAL])("a withdrawal on the link %j has a path, and only networks", (link) => {
  expect(withdrawn(bgp1, ["10.0.0.0/8", "11.1.0.0/16", "0.0.0.0/0"], link)).toBe(
    hex(update("01 030064", "0002 0a000000 ffff 00000000 ffff")),
  );
});

test.each([
  ["02 0100c8 02012c", "igp", [200, 300], hops(["up", 200], ["down", 300])],
  ["02 0300c8 04012c", "egp", [200, 300], hops(["horizontal", 200], ["egp", 300])],
  ["02 0300c8 050000", "incomplete", [200], hops(["horizontal", 200], ["incomplete", 0])],
])("the hops %s give ORIGIN %s, and the metric is no MED", (path, origin, asPath, directions) => {
  const networks = "0004 0a000000 0005 ac100000 ffff c6336400 0007 00000000 0007";
  const route = { origin, asPath, directions, nextHop: "10.0.0.1" };
  expect(readChanges(bgp1.readUpdate(update(path, networks)))).toEqual({
    announced: [
      { ...route, prefix: "10.0.0.0/8", metric: 5 },
      { ...route, prefix: "198.51.100.0/24", metric: 7 },
      { ...route, prefix: "0.0.0.0/0", metric: 7 },
    ],
    withdrawn: ["172.16.0.0/16"],
  });
});

test("§5: every peer is given our own address as the Gateway", () => {
  const { rules } = bgp1.updateWriter({ localAs: 1, remoteAs: 2, localAddress: "10.0.0.1" });
  expect(rules).toMatchObject({ thirdPartyNextHop: "none", alwaysNextHopSelf: true });
});
