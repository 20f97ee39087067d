// The layouts of RFC 1163 §4, which RFC 1267 keeps but for its OPEN.

import { ValueError } from "@polybgp/core";
import { describe, expect, test } from "vitest";
import { BASE, ENDS, inState, only, update } from "../../../test/support/legacy.js";
import { frame, hex, octets } from "../../../test/support/octets.js";
import { bgp2 } from "../src/index.js";
import { BOTH } from "./versions.js";

const ATTRIBUTES = [
  { flags: 0x40, code: 1, value: "igp" },
  { flags: 0x40, code: 2, value: [200] },
  { flags: 0x40, code: 3, value: "10.0.0.2" },
];
const withAttributes = (...more) => ({
  type: "update",
  attributes: [...ATTRIBUTES, ...more],
  networks: ["10.0.0.0"],
});

test("BGP-2's OPEN has 25 octets before its Authentication Data, and no identifier", () => {
  const wire = frame(1, "02 00c8 00b4 07 aabb");
  const authentication = { code: 7, data: "aabb" };
  const message = { version: 2, type: "open", as: 200, holdTime: 180, authentication };
  expect(bgp2.decode(wire)).toEqual(message);
  expect(bgp2.encode(message)).toEqual(wire);
});

test.each([
  [100, "0064"],
  [70000, "5ba0"],
])("AS %i calls itself %s in our OPEN", (localAs, as) => {
  const actions = inState(bgp2, "Connect", { localAs }).handle({ type: "connected", ...ENDS });
  expect(only(actions, "send")[0].octets).toEqual(frame(1, `02 ${as} 005a 00`));
});

describe.each(BOTH)("$name", (protocol) => {
  const { version } = protocol;

  test.each([
    [update(BASE), withAttributes()],
    [update(`${BASE} 400400`), withAttributes({ flags: 0x40, code: 4 })],
    [update(`${BASE} 800502 0105`), withAttributes({ flags: 0x80, code: 5, value: 261 })],
    [update(`${BASE} f063 0001 aa`), withAttributes({ flags: 0xf0, code: 99, data: "aa" })],
    [frame(3, "03 03 01"), { type: "notification", code: 3, subcode: 3, data: "01" }],
    [frame(4), { type: "keepalive" }],
    [octets("ab".repeat(16), "0013 04"), { type: "keepalive", marker: "ab".repeat(16) }],
  ])("message %# is read and written", (wire, body) => {
    expect(protocol.decode(wire)).toEqual({ version, ...body });
    expect(hex(protocol.encode({ version, ...body }))).toBe(hex(wire));
  });

  test("flags that are left out are those of the category, with Extended Length at need", () => {
    const message = withAttributes({ code: 5, value: 1 }, { code: 99, data: "aa".repeat(256) });
    expect(protocol.encode({ version, ...message })).toEqual(
      update(`${BASE} 800502 0001 d063 0100 ${"aa".repeat(256)}`),
    );
  });

  test.each([
    [{ code: 1, value: "bgp" }, /ORIGIN is one of/],
    [{ code: 2, value: [70000] }, /70000/],
    [{ code: 5, value: 65536 }, /metric is 65536/],
    [{ code: 6 }, /needs data/],
    [{ code: 99, data: "aa".repeat(4096) }, /4096 fit/],
  ])("what cannot be written is named (%#)", (attribute, cause) => {
    const write = () => protocol.encode({ version, ...withAttributes(attribute) });
    expect(write).toThrow(ValueError);
    expect(write).toThrow(cause);
  });

  test.each([{ remoteAs: 70000 }, { localAs: 0 }, { families: ["ipv6"] }, { holdTime: 65536 }])(
    "a connection with %j is refused",
    (options) => expect(() => inState(protocol, "Idle", options)).toThrow(ValueError),
  );
});
