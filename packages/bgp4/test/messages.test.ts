import { ValueError } from "@polybgp/core";
import { describe, expect, test } from "vitest";
import { frame, hex } from "../../../test/support/octets.js";
import { bgp4 } from "../src/index.js";
import * as peer from "./peer.js";

const { attribute, BASE, GLOBAL, LINK_LOCAL, open, ORIGIN, PATH, rfc1654, rfc1771, update } = peer;
const fixed = { version: 4, type: "open", as: 200, holdTime: 90, identifier: "10.0.0.2" };
const base = [
  { flags: 0x40, code: 1, value: "igp" },
  { flags: 0x40, code: 2, value: [{ type: "sequence", ases: [200] }] },
  { flags: 0x40, code: 3, value: "10.0.0.2" },
];
const updateOf = (parts) => ({
  version: 4,
  type: "update",
  withdrawn: [],
  attributes: [],
  nlri: [],
  ...parts,
});

function bothWays(protocol, wire, message, format) {
  expect(protocol.decode(wire, format)).toStrictEqual(message);
  expect(hex(protocol.encode(JSON.parse(JSON.stringify(message)), format))).toBe(hex(wire));
}

test("each edition knows the others", () => {
  expect(Object.keys(bgp4.editions)).toEqual(["rfc1654", "rfc1771", "rfc4271"]);
  expect(rfc1654.editions.rfc4271).toBe(bgp4);
  expect([rfc1654, rfc1771, bgp4].map((one) => one.stateTable.idleHold)).toEqual([60, 60, 5]);
});

describe("OPEN", () => {
  test("the same octets are authentication in RFC 1654 and parameters later", () => {
    const wire = open({ rest: "04 01 02 07 aa" });
    bothWays(rfc1654, wire, { ...fixed, authentication: { code: 4, data: "010207aa" } });
    bothWays(rfc1771, wire, {
      ...fixed,
      parameters: [{ type: 1, authentication: { code: 7, data: "aa" } }],
    });
    bothWays(bgp4, wire, { ...fixed, parameters: [{ type: 1, data: "07aa" }] });
  });

  test("capabilities keep their grouping", () => {
    const rest = "1e 0208 010400020001 0200 0212 410400011170 450400010103 c802abcd 0600";
    bothWays(bgp4, open({ rest }), {
      ...fixed,
      parameters: [
        { type: 2, capabilities: [{ code: 1, afi: 2, safi: 1 }, { code: 2 }] },
        {
          type: 2,
          capabilities: [
            { code: 65, as: 70000 },
            { code: 69, families: [{ afi: 1, safi: 1, sendReceive: 3 }] },
            { code: 200, data: "abcd" },
            { code: 6 },
          ],
        },
      ],
    });
  });

  test("RFC 9072's lengths are read, and written when they are needed", () => {
    bothWays(bgp4, open({ rest: "ff ff 0005 02 0002 0200" }), {
      ...fixed,
      parameters: [{ type: 2, capabilities: [{ code: 2 }] }],
      extendedParameters: true,
    });
    const data = "ab".repeat(254);
    const long = { ...fixed, parameters: [{ type: 2, capabilities: [{ code: 200, data }] }] };
    expect(bgp4.encode(long)).toEqual(open({ rest: `ff ff 0103 02 0100 c8 fe ${data}` }));
    expect(() => rfc1771.encode(long)).toThrow(ValueError);
  });
});

describe("UPDATE", () => {
  test.each([
    ["80 04 04 00000005", 5],
    ["40 05 04 ffffffff", 0xffffffff],
    ["40 06 00", true],
    ["e0 07 08 00011170 0a000009", { as: 70000, address: "10.0.0.9" }],
    ["c0 08 08 fde80001 ffffff01", ["65000:1", "no-export"]],
    ["d0 08 0004 fde80001", ["65000:1"]],
    ["80 09 04 0a000007", "10.0.0.7"],
    ["80 0a 08 0a000007 0a000008", ["10.0.0.7", "10.0.0.8"]],
    ["c0 10 10 0002fde800000001 4004fde847c35000", ["rt:65000:1", "0x4004fde847c35000"]],
    ["c0 11 06 01 01 00011170", [{ type: "set", ases: [70000] }]],
    ["c0 12 08 00011170 0a000009", { as: 70000, address: "10.0.0.9" }],
    ["c0 20 0c 00011170 00000001 00000002", ["70000:1:2"]],
    ["80 0f 08 0002 01 20 20010db8", { family: "ipv6", withdrawn: ["2001:db8::/32"] }],
    [
      `80 0e 26 0002 01 20 ${GLOBAL} ${LINK_LOCAL} 00 00`,
      { family: "ipv6", nextHop: "2001:db8::2", linkLocalNextHop: "fe80::2", nlri: ["::/0"] },
    ],
    [
      `80 0e 17 0001 01 10 ${GLOBAL} 07 080a`,
      { family: "ipv4", nextHop: "2001:db8::2", reserved: 7, nlri: ["10.0.0.0/8"] },
    ],
  ])("attribute %s, out of order", (text, value) => {
    const [flags, code] = text.split(" ").map((part) => Number.parseInt(part, 16));
    const attributes = [{ flags, code, value }, ...base];
    bothWays(bgp4, update(text + BASE), updateOf({ attributes, nlri: ["10.0.0.0/8"] }));
  });

  test("unknown attributes and families are hex", () => {
    const attributes = [
      { flags: 0x80, code: 15, data: "001946aa" },
      { flags: 0xc0, code: 99, data: "" },
    ];
    bothWays(bgp4, update("800f04 001946aa c06300", ""), updateOf({ attributes }));
  });

  test("segments keep their boundaries and types", () => {
    const value = [
      { type: "confed-sequence", ases: [1] },
      { type: "confed-set", ases: [2] },
      { type: "sequence", ases: [3] },
      { type: "sequence", ases: [4] },
      { type: "set", ases: [6, 5] },
    ];
    const wire = update(attribute(0x40, 2, "03010001 04010002 02010003 02010004 010200060005"), "");
    const message = updateOf({ attributes: [{ flags: 0x40, code: 2, value }] });
    bothWays(bgp4, wire, message, { fourOctetAs: false });
    bothWays(rfc1771, wire, message);
  });

  test("path identifiers and trailing bits survive", () => {
    const message = updateOf({
      withdrawn: [{ prefix: "0.0.0.0/0", pathId: 255 }],
      attributes: base,
      nlri: [{ prefix: "11.8.0.0/13", pathId: 7, trailingBits: 5 }],
    });
    const wire = update(BASE, "00000007 0d0b0d", "000000ff 00");
    bothWays(bgp4, wire, message, { addPath: ["ipv4"] });
    const prefixes = bgp4.readUpdate(wire, { addPath: ["ipv4"] }).map((one) => hex(one.prefixes));
    expect(prefixes).toEqual(["00", "0d0b0d"]);
  });

  test("flags and empty lists need not be written", () => {
    const attributes = base.map(({ code, value }) => ({ code, value }));
    const message = { version: 4, type: "update", attributes, nlri: ["10.0.0.0/8"] };
    expect(bgp4.encode(message)).toEqual(update(BASE));
  });

  test("only extended messages may pass 4096 octets", () => {
    const wire = update("", "", "080a".repeat(3000));
    const message = bgp4.decode(wire, { extendedMessages: true });
    expect(bgp4.encode(message, { extendedMessages: true })).toEqual(wire);
    expect(() => bgp4.encode(message)).toThrow(ValueError);
    expect(bgp4.dissect(wire).error.fault).toBe("bad-length");
    expect(rfc1771.dissect(wire, { extendedMessages: true }).error.fault).toBe("bad-length");
  });
});

test("the other messages", () => {
  bothWays(bgp4, frame(4), { version: 4, type: "keepalive" });
  const cease = { version: 4, type: "notification", code: 6, subcode: 2, data: "026869" };
  bothWays(bgp4, frame(3, "06 02 026869"), cease);
  const refresh = { version: 4, type: "route-refresh", afi: 2, safi: 1 };
  bothWays(bgp4, frame(5, "0002 00 01"), refresh);
  bothWays(bgp4, frame(5, "0002 01 01 aa"), { ...refresh, subtype: 1, data: "aa" });
  expect(() => rfc1771.encode(refresh)).toThrow(ValueError);
});

describe("dissect", () => {
  const flat = (fields) => fields.flatMap((field) => [field, ...flat(field.children ?? [])]);

  test("gives each part its role, place and value", () => {
    const { fields } = bgp4.dissect(update(peer.reach6() + BASE, "0d0b0d", "080a"));
    const rows = flat(fields).filter(({ role }) => role);
    expect(rows.slice(3).map((one) => [one.role, one.offset, one.length, one.value])).toEqual([
      ["withdrawal", 21, 2, "10.0.0.0/8"],
      ["next-hop", 32, 16, "2001:db8::2"],
      ["prefix", 49, 5, "2001:db8::/32"],
      ["origin", 54, 4, "IGP"],
      ["as-path", 58, 9, "200"],
      ["next-hop", 67, 7, "10.0.0.2"],
      ["prefix", 74, 3, "11.8.0.0/13"],
    ]);
  });

  test("keeps what it read before a fault", () => {
    const { fields, error } = bgp4.dissect(update(`${ORIGIN + PATH} 40 03 01 00`));
    expect(error).toMatchObject({
      fault: "bad-attribute-length",
      offset: 36,
      handling: "withdraw",
    });
    expect(fields.at(-1).children.map(({ name }) => name)).toEqual([
      "ORIGIN",
      "AS_PATH",
      "NEXT_HOP",
    ]);
  });
});

test.each([
  null,
  "open",
  { version: 3, type: "keepalive" },
  { version: 4, type: "open-confirm" },
  { ...fixed, as: 70000 },
  { ...fixed, identifier: 7 },
  { ...fixed, parameters: [null] },
  { ...fixed, parameters: [{ type: 2, capabilities: [{ code: 200 }] }] },
  { ...fixed, authentication: { code: 1, data: "" } },
  updateOf({ nlri: "10.0.0.0/8" }),
  updateOf({ nlri: ["10.0.0.1/8"] }),
  updateOf({ nlri: ["2001:db8::/32"] }),
  updateOf({ nlri: [{ prefix: "10.0.0.0/8", trailingBits: 1 }] }),
  updateOf({ attributes: [{ code: 1, value: "bgp" }] }),
  updateOf({ attributes: [{ code: 2, value: [200] }] }),
  updateOf({ attributes: [{ code: 2, value: [{ type: "set", ases: Array(256).fill(1) }] }] }),
  updateOf({ attributes: [{ code: 8, value: ["1:2:3"] }] }),
  updateOf({
    attributes: [{ code: 14, value: { family: "ipv6", nextHop: "10.0.0.1", nlri: [] } }],
  }),
  updateOf({ attributes: [{ code: 99, value: 1 }] }),
  updateOf({ attributes: [{ code: 99, data: "0" }] }),
  { version: 4, type: "notification", code: 6 },
])("encode refuses junk %#", (message) => {
  expect(() => bgp4.encode(message)).toThrow(ValueError);
});
