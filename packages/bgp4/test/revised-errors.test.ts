// RFC 7606, with the error handling of RFC 6793, 7607 and 8092.

import { expect, test } from "vitest";
import { frame, hex } from "../../../test/support/octets.js";
import * as peer from "./peer.js";

const { attribute, BASE, BASE2, changesOf, established, feed, NEXT_HOP, ORIGIN, PATH } = peer;
const { GLOBAL, only, reach6, rfc4271, routesOf, sent, tight, update } = peer;
const withPath = (value) => ORIGIN + attribute(0x40, 2, value) + NEXT_HOP;
const INTERNAL = { remoteAs: 100 };

test.each([
  ["3c: a wrong Optional bit", `c0010100 ${PATH + NEXT_HOP}`, "bad-attribute-flags"],
  ["3c: a wrong Transitive bit", `${BASE} 80 08 04 00010001`, "bad-attribute-flags"],
  ["3d: no ORIGIN", PATH + NEXT_HOP, "missing-attribute"],
  ["3d: no AS_PATH", ORIGIN + NEXT_HOP, "missing-attribute"],
  ["3d: no NEXT_HOP", ORIGIN + PATH, "missing-attribute"],
  ["3h: a discard and a withdrawal", `${BASE} 400601 00 800400`, "bad-attribute-length"],
  ["4: an attribute that overruns", `${BASE} c0 63 05 00`, "malformed-attribute-list"],
  ["4: two octets left over", `${BASE} c0 63`, "malformed-attribute-list"],
  ["4: three left, with Extended Length", `${BASE} d0 63 00`, "malformed-attribute-list"],
  ["7.1: an empty ORIGIN", `400100 ${PATH + NEXT_HOP}`, "bad-attribute-length"],
  ["7.1: ORIGIN 3", `40010103 ${PATH + NEXT_HOP}`, "bad-origin"],
  ["7.2: an unknown segment", withPath("00 01 000000c8"), "malformed-as-path"],
  ["7.2: an overrun", withPath("02 02 000000c8"), "malformed-as-path"],
  ["7.2: an underrun", withPath("02 01 000000c8 02"), "malformed-as-path"],
  ["7.2: an empty segment", withPath("02 00"), "malformed-as-path"],
  ["a confederation sequence", withPath("03 01 000000c8"), "malformed-as-path"],
  ["a confederation set", withPath("04 01 000000c8"), "malformed-as-path"],
  ["AS 0", withPath("02 02 000000c8 00000000"), "malformed-as-path"],
  ["7.3: a long NEXT_HOP", ORIGIN + PATH + attribute(0x40, 3, GLOBAL), "bad-attribute-length"],
  ["3e: NEXT_HOP 0.0.0.0", `${ORIGIN + PATH} 400304 00000000`, "bad-next-hop"],
  ["7.4: a short MED", `${BASE} 800402 0001`, "bad-attribute-length"],
  ["7.5: a short LOCAL_PREF", `${BASE} 400502 0001`, "bad-attribute-length"],
  ["7.8: no communities", `${BASE} c00800`, "bad-attribute-length"],
  ["7.8: half a community", `${BASE} c00802 0001`, "bad-attribute-length"],
  ["7.9: a short ORIGINATOR_ID", `${BASE} 800902 0001`, "bad-attribute-length"],
  ["7.10: a ragged CLUSTER_LIST", `${BASE} 800a05 0000000001`, "bad-attribute-length"],
  ["7.14: half an extended community", `${BASE} c01004 00000001`, "bad-attribute-length"],
  ["a short large community", `${BASE} c02008 0000000100000001`, "bad-attribute-length"],
])("%s withdraws the routes", (_, attributes, fault) => {
  const connection = established(rfc4271, INTERNAL);
  const message = update(reach6() + attributes, "080a", "080b");
  const actions = feed(connection, message);
  expect(routesOf(actions)).toEqual({
    announced: [],
    withdrawn: ["11.0.0.0/8", "10.0.0.0/8", "2001:db8::/32"],
  });
  expect(only(actions, "warning").at(-1)).toMatchObject({
    fault,
    handling: "withdraw",
    octets: message,
  });
  expect(() => rfc4271.readUpdate(message)).toThrow(
    expect.objectContaining({ fault, handling: "withdraw" }),
  );
  expect(routesOf(feed(connection, update(BASE))).announced).toHaveLength(1);
});

test.each([
  ["3g: a second ORIGIN", "40010102"],
  ["3g: a second, malformed AS_PATH", "400201 00"],
  ["7.6: a long ATOMIC_AGGREGATE", "400601 00"],
  ["7.7: a two-octet AGGREGATOR", "c00706 0001 0a000001"],
  ["AS 0 in AGGREGATOR", "c00708 00000000 0a000001"],
  ["AS4_PATH between new speakers", "c01106 0201 00011170"],
  ["AS4_AGGREGATOR between new speakers", "c01208 00011170 0a000001"],
  ["a family that was not agreed", "800f04 0019 46 aa"],
])("%s is discarded", (_, extra) => {
  const actions = feed(established(), update(BASE + extra));
  expect(changesOf(actions).map((one) => hex(one.attributes))).toEqual([tight(BASE)]);
  expect(only(actions, "warning").map((one) => one.handling)).toEqual(["discard"]);
});

test.each([
  "c01100",
  "c01106 0202 00011170",
  "c01106 0501 00011170",
  "c01106 0201 00000000",
  "801106 0201 00011170",
  "c01206 0001 0a000001",
])("the malformed AS4 attribute %s is discarded, even under strict", (extra) => {
  for (const connection of [
    established(rfc4271, { strict: true }, {}),
    established(peer.rfc1654),
  ]) {
    expect(hex(changesOf(feed(connection, update(BASE2 + extra)))[0].attributes)).toBe(tight(BASE));
  }
});

test.each([
  "400504 00000064",
  "400501 00",
  "800904 0a000001",
  "800900",
  "800a04 0a000001",
  "800a01 00",
])("7.5, 7.9, 7.10: %s from an external peer is discarded", (extra) => {
  const [{ attributes }] = changesOf(feed(established(), update(BASE + extra)));
  expect(hex(attributes)).toBe(tight(BASE));
});

const incorrect = (bad) => [update(bad + ORIGIN + PATH, ""), `09 ${bad}`];

test.each([
  ["3b: lengths that are too large", frame(2, "0000 0009 00"), "01"],
  ["3g: two MP_REACH_NLRI", update(reach6() + reach6() + BASE), "01"],
  ["3g: two MP_UNREACH_NLRI", update("800f03000201 800f03000201", ""), "01"],
  ["3h: a withdrawal and a reset", update(`${BASE} 800400 406300`), "02 406300"],
  ["3i: a bad withdrawn prefix", update(BASE, "080a", "21 0000000000"), "0a"],
  ["3j: bad NLRI beside a bad attribute", update(`${BASE} 800400`, "18 0a"), "0a"],
  ["3j: MP_REACH_NLRI that overruns", update(`${BASE} 800e20 0002`), "01"],
  ["5.2: a bad attribute and no routes", update(`40010103 ${PATH}`, "", "080a"), "06 40010103"],
  ["5.3: an IPv6 prefix of 129 bits", ...incorrect(reach6(`81 ${GLOBAL} 00`))],
  ["5.3: an IPv6 prefix cut short", ...incorrect("800f05 000201 2020")],
  ["5.3: wrong flags", update("c00f03 000201", ""), "04 c00f03000201"],
  ["5.3: a short MP_UNREACH_NLRI", update("800f02 0002", ""), "05 800f020002"],
  ["5.3: a short MP_REACH_NLRI", update("800e04 00020100", ""), "05 800e0400020100"],
  ["7.11: an IPv4 next hop for IPv6", ...incorrect(reach6("00", "0a000001"))],
  ["7.11: an IPv6 next hop for IPv4", ...incorrect(`800e17 000101 10 ${GLOBAL} 00 080a`)],
  ["7.11: a next hop that fills the attribute", ...incorrect(`800e14 000201 10 ${GLOBAL}`)],
])("%s resets the session", (_, message, notification) => {
  const actions = feed(established(), message);
  expect(sent(actions)).toEqual([tight(`0303 ${notification}`)]);
  expect(changesOf(actions)).toEqual([]);
});

test("5.2: a discard in an UPDATE without routes leaves the session up", () => {
  const connection = established();
  expect(only(feed(connection, update(`${BASE} 400601 00`, "")), "warning")).toHaveLength(1);
  expect(connection.state).toBe("Established");
});
