import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { frame, hex } from "../../../test/support/octets.js";
import { decode, encode, fieldRows, toJsonLine } from "../src/index.js";
import { answered, open, pcap, sent, update } from "./builders.js";
import {
  ATTRIBUTES,
  attribute,
  CAPABILITIES,
  MESSAGES,
  onlyReadable,
  RD,
  ROUTES,
  reach,
  withAttributes,
  withdrawal,
} from "./samples.js";

const last = (input, options) => [...decode(input, options)].at(-1);
const lineOf = (input) => toJsonLine(last(input));
const caseOf = (name) => [...decode(readFileSync(new URL(`cases/${name}`, import.meta.url)))];
const written = (line, options) =>
  hex(encode(typeof line === "string" ? line : JSON.stringify(line), options)[0]);

describe("the cases", () => {
  test("vpnv4.hex", () => {
    expect(caseOf("vpnv4.hex").map(({ summary }) => summary)).toEqual([
      "announces VPNv4 65000:1 198.51.100.0/24, label 100",
      "End-of-RIB for IPv4",
    ]);
  });

  test("rfc8950.hex", () => {
    const { problem, summary } = caseOf("rfc8950.hex")[2];
    expect([problem, summary]).toEqual([undefined, "announces 198.51.100.0/24 via 2001:db8::1"]);
  });

  test("addpath-with-fault.hex", () => {
    const [{ fields, problem }] = caseOf("addpath-with-fault.hex");
    const withdrawn = fields.find(({ name }) => name === "Withdrawn Routes").children;
    expect([withdrawn.map(({ value }) => value), problem.fault]).toEqual([
      ["20", "8.2.0.0/24"],
      "bad-origin",
    ]);
  });
});

test.for(ROUTES)("%s", ([, message, summary, routes]) => {
  const { readable } = lineOf(message).attributes.find(({ code }) => code === 14 || code === 15);
  expect(last(message).summary).toBe(summary);
  expect(readable.nlri ?? readable.withdrawn).toMatchObject(routes);
});

test.for(ATTRIBUTES)("%s: %s", ([name, given, readable]) => {
  const found = lineOf(withAttributes(given)).attributes[2];
  expect([found.name, found.readable]).toEqual([name, readable]);
});

test.for(CAPABILITIES)("the capability %s", ([name, message, readable]) => {
  const [found] = lineOf(message).parameters[0].capabilities;
  expect([found.name, found.readable]).toEqual([name, readable]);
});

test("every sample is written back from its readable forms alone", () => {
  for (const message of MESSAGES) expect(written(onlyReadable(lineOf(message)))).toBe(message);
});

test("every octet of every sample is in exactly one field", () => {
  for (const message of MESSAGES) {
    const leaves = fieldRows(last(message).fields).filter(({ isGroup }) => !isGroup);
    expect(
      leaves.map(({ offset, length }) => message.substr(offset * 2, length * 2)).join(""),
    ).toBe(message);
  }
});

test.for([
  [withdrawal("0002 01"), "End-of-RIB for IPv6", "ipv6"],
  [withdrawal("0019 46"), "End-of-RIB for EVPN", "evpn"],
  [withdrawal("0007 c8"), "End-of-RIB for AFI 7 SAFI 200", "7/200"],
])("%s is %s", ([message, summary, endOfRib]) => {
  expect([last(message).summary, lineOf(message).endOfRib]).toEqual([summary, endOfRib]);
  expect(written({ version: 4, type: "update", endOfRib })).toBe(message);
});

test("what has no layout is named, and stays hex", () => {
  const message = withAttributes(
    reach("4004 47", "0a000001", "0001 0002 abcd"),
    attribute("801d", "0102"),
  );
  expect(last(message).summary).toBe("announces 6 octets of BGP-LS routes");
  expect(lineOf(message).attributes.slice(2)).toMatchObject([
    { readable: { family: "bgp-ls", nextHop: "10.0.0.1", data: "00010002abcd" } },
    { name: "BGP-LS", data: "0102" },
  ]);
  expect(last(hex(frame(5, "0001 01 80"))).summary).toBe("begins to resend the VPNv4 routes");
});

test("a value that does not fit its layout is said to be malformed, and no part of it is shown", () => {
  const message = withdrawal("0001 80", `70 800000 ${RD} c63364 ff 800000 ${RD}`);
  expect(last(message).summary).toBe(
    "withdraws VPNv4 routes that cannot be read: a prefix is 167 bits long; an address has 32",
  );
  expect(lineOf(message).attributes[0]).not.toHaveProperty("readable");
  expect(written(lineOf(message))).toBe(message);
});

test("the OPENs or an option settle the path identifiers of any family", () => {
  // With none, it reads as two routes.
  const message = withdrawal("0001 02", "18c63364 080a");
  const offer = (as) => open(as, "4504 0001 02 03");
  const file = pcap([
    sent(1, offer(1)),
    answered(1, offer(2)),
    sent(1 + offer(1).length / 2, message),
  ]);
  const withId = `withdraws IPv4 multicast 10.0.0.0/8, path ${0x18c63364}`;
  expect(last(message).summary).toBe("withdraws IPv4 multicast 198.51.100.0/24 and 1 more");
  expect(last(file)).toMatchObject({ summary: withId, inferred: [] });
  expect(last(message, { otherAddPath: ["1/2"] }).summary).toBe(withId);
});

test("a path within a confederation is no fault", () => {
  expect(last(update(undefined, "0301 0000fde9 0201 0000fbf0")).problem).toBeUndefined();
});

describe("encode", () => {
  const otc = (attribute) => ({
    version: 4,
    type: "update",
    attributes: [{ code: 35, ...attribute }],
  });

  test("writes the released keys where both are given, and warns if they differ", () => {
    const warnings = [];
    const onWarning = (text) => warnings.push(text);
    for (const message of MESSAGES) expect(written(lineOf(message), { onWarning })).toBe(message);
    expect(warnings).toEqual([]);
    expect(written(otc({ data: "00000001", readable: 2 }), { onWarning })).toMatch(
      /c0230400000001$/,
    );
    expect(warnings).toEqual([expect.stringContaining('line 1: a "readable" differs')]);
  });

  test.for([
    [{ readable: -1 }, "attribute 35: AS is -1"],
    [{ code: 29, readable: 1 }, "attribute 29: it has no readable form"],
    [{ code: 15, readable: { family: "vpn" } }, '"vpn" is no family'],
    [
      { code: 15, readable: { family: "vpnv4", withdrawn: [{ rd: "1:1", prefix: "::/0" }] } },
      "of another family",
    ],
    [
      { code: 15, readable: { family: "vpnv4", withdrawn: [{ prefixes: 1 }] } },
      '"prefixes" is no key here; use rd, prefix, labels',
    ],
    [{ code: 16, readable: [{ type: "colour" }] }, '"colour" is no type of extended community'],
  ])("refuses %j", ([given, cause]) => {
    expect(() => written(otc(given))).toThrow(cause);
  });
});
