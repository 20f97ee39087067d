// The layouts of RFC 1105 §3.

import { ValueError } from "@polybgp/core";
import { expect, test } from "vitest";
import { ENDS, inState, only, tight } from "../../../test/support/legacy.js";
import { hex, octets } from "../../../test/support/octets.js";
import { bgp1 } from "../src/index.js";

const UPDATE = {
  type: "update",
  gateway: "10.0.0.2",
  path: [
    { direction: "up", as: 200 },
    { direction: "egp", as: 300 },
  ],
  networks: [
    { network: "10.0.0.0", metric: 5 },
    { network: "172.16.0.0", metric: 65535 },
  ],
};
const OPEN = { type: "open", as: 200, linkType: "down", authentication: { code: 7, data: "aabb" } };

test.each([
  ["ffff 000e 01 01 00b4 00c8 02 07 aabb", OPEN],
  ["ffff 0021 01 02 00b4 0a000002 02 0100c8 04012c 0002 0a000000 0005 ac100000 ffff", UPDATE],
  ["ffff 000c 01 03 00b4 0006 ffff", { type: "notification", code: 6, subcode: 0, data: "ffff" }],
  ["ffff 000d 01 03 00b4 0004 0005 aa", { type: "notification", code: 4, subcode: 5, data: "aa" }],
  ["ffff 0008 01 04 00b4", { type: "keepalive" }],
  ["ffff 0008 01 05 00b4", { type: "open-confirm" }],
])("%s is read and written", (wire, body) => {
  const message = { version: 1, holdTime: 180, ...body };
  expect(bgp1.decode(octets(wire))).toEqual(message);
  expect(hex(bgp1.encode(message))).toBe(tight(wire));
});

test.each([
  [{}, "000c 01 01 005a 0064 03 00"],
  [{ linkType: "up", holdTime: 30 }, "000c 01 01 001e 0064 01 00"],
  [{ linkType: "down" }, "000c 01 01 005a 0064 02 00"],
  [{ linkType: "up", remoteAs: 100 }, "000c 01 01 005a 0064 00 00"],
  [{ authentication: { code: 9, data: octets("abcd") } }, "000e 01 01 005a 0064 03 09 abcd"],
])("our OPEN with %j", (options, wire) => {
  const actions = inState(bgp1, "Active", options).handle({ type: "connected", ...ENDS });
  expect(only(actions, "send").map((one) => hex(one.octets))).toEqual([tight(`ffff ${wire}`)]);
});

test.each([
  [{ ...OPEN, as: 65536 }, /as is 65536/],
  [{ ...OPEN, linkType: "sideways" }, /linkType is sideways/],
  [{ ...OPEN, holdTime: -1 }, /holdTime is -1/],
  [{ ...UPDATE, path: [{ direction: "left", as: 1 }] }, /direction is left/],
  [{ ...UPDATE, networks: Array(168).fill(UPDATE.networks[0]) }, /1029 octets; 1024 fit/],
  [{ type: "notification", code: 6, subcode: 1, data: "" }, /no subcodes/],
  [{ type: "route-refresh" }, /no message of type/],
])("what cannot be written is named (%#)", (body, cause) => {
  const write = () => bgp1.encode({ version: 1, holdTime: 90, ...body });
  expect(write).toThrow(ValueError);
  expect(write).toThrow(cause);
});

test.each([{ localAs: 70000 }, { remoteAs: 70000 }, { families: ["ipv6"] }, { holdTime: 65536 }])(
  "a connection with %j is refused",
  (options) => expect(() => inState(bgp1, "Idle", options)).toThrow(ValueError),
);
