// Where RFC 1267 differs from RFC 1163. The rest is tested on both, in BGP-2's package.

import { errorName, ValueError } from "@polybgp/core";
import { expect, test } from "vitest";
import * as peer from "../../../test/support/legacy.js";
import { frame } from "../../../test/support/octets.js";
import { bgp3 } from "../src/index.js";

const { BASE, data, inState, open, outcome, update } = peer;

test("§4.2: the BGP Identifier follows the Hold Time", () => {
  const wire = frame(1, "03 00c8 00b4 0a000002 07 aabb");
  const fields = { as: 200, holdTime: 180, identifier: "10.0.0.2" };
  const authentication = { code: 7, data: "aabb" };
  const message = { version: 3, type: "open", ...fields, authentication };
  expect(bgp3.decode(wire)).toEqual(message);
  expect(bgp3.encode(message)).toEqual(wire);
  expect(inState(bgp3, "OpenConfirm").agreement.remoteIdentifier).toBe("10.0.0.2");
});

test.each(["00000000", "e0000001", "ffffffff"])("§6.2: the identifier %s draws 2/3", (id) => {
  expect(outcome(inState(bgp3, "OpenSent"), data(open(3, { id })))).toBe("Idle N0203 close");
});

test("our own identifier must be a host address", () => {
  expect(() => inState(bgp3, "Idle", { routerId: "0.0.0.1" })).toThrow(ValueError);
});

test("a BGP-2 OPEN is refused for its version, though it is also too short", () => {
  expect(outcome(inState(bgp3, "OpenSent"), data(open(2)))).toBe("Idle N02010003 close");
});

test("§4.5: the OPEN subcodes from 3 up are renumbered", () => {
  expect([3, 4, 5].map((subcode) => errorName(bgp3.errors, 2, subcode))).toEqual([
    "Bad BGP Identifier",
    "Unsupported Authentication Code",
    "Authentication Failure",
  ]);
});

test.each([
  [true, 200, "Idle N03084003040a000002 close"],
  [true, 100, "Established routes hold=90"],
  [false, 200, "Established routes hold=90"],
])("§6.3: a next hop off the link, with strict %s, from AS %i", (strict, as, expected) => {
  const options = { strict, remoteAs: as, isOnLink: () => false };
  expect(outcome(inState(bgp3, "Established", options, { as }), data(update(BASE)))).toBe(expected);
});

test("§6.8: the connection that loses a collision is closed with Cease", () => {
  const connection = inState(bgp3, "OpenSent", { losesCollision: () => true });
  expect(outcome(connection, data(open(3)))).toBe("Idle N0600 close");
});

test("§5 and §9: a next hop may be of any AS, and reaches an internal peer unmodified", () => {
  expect(bgp3.updateWriter({ ...peer.LINK, remoteAs: 100 }).rules).toMatchObject({
    thirdPartyNextHop: "any",
    alwaysNextHopSelf: false,
    unreachableFirst: true,
  });
});
