import fc from "fast-check";
import { expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import * as core from "../src/index.js";
import * as toolkit from "../src/toolkit.js";

const { decodeAttributes, encodeAttributes, encodePrefixes, OctetWriter, ValueError } = core;
const ROUTE = { origin: "igp", asPath: [1], nextHop: "10.0.0.1" };

function segments(path, width) {
  const out = new OctetWriter();
  toolkit.writeAsPath(out, path, width);
  return out.take();
}

test("the canonical form is a BGP-4 attribute list by ascending code", () => {
  const attributes = {
    unknown: [{ code: 20, flags: 0xe0, value: "aa" }],
    largeCommunities: ["1:2:3"],
    extendedCommunities: ["rt:1:2"],
    clusterList: ["10.0.0.4"],
    originatorId: "10.0.0.3",
    communities: ["no-export"],
    aggregator: { as: 70000, address: "10.0.0.2" },
    atomicAggregate: true,
    localPref: 100,
    med: 0,
    nextHop: "10.0.0.1",
    asPath: [1, [2, 70000]],
    origin: "egp",
    directions: [{ direction: "down", as: 1 }],
    metric: 7,
  };
  const list = octets(`000005 0007 020001  400101 01  400210 0201 00000001 0102 00000002 00011170
    400304 0a000001  800404 00000000  400504 00000064  400600  c00708 00011170 0a000002
    c00804 ffffff01  800904 0a000003  800a04 0a000004  c01008 0002000100000002  e01401 aa
    c0200c 00000001 00000002 00000003`);
  expect(hex(encodeAttributes(attributes))).toBe(hex(list));
  expect(decodeAttributes(list)).toEqual(attributes);
});

test.each([
  { origin: undefined },
  { origin: "bgp" },
  { asPath: [2 ** 32] },
  { med: -1 },
  { communities: ["1:2:3"] },
  { linkLocalNextHop: "fe80::1" },
  { unknown: [{ code: 17, value: "" }] },
  { unknown: [{ code: 99, value: "a" }] },
])("attributes with %j are refused", (part) => {
  expect(() => encodeAttributes({ ...ROUTE, ...part })).toThrow(ValueError);
});

test("a long path goes in segments of 255, and two octets say AS_TRANS", () => {
  expect(hex(segments(Array(256).fill(70000), 2))).toBe(`02ff${"5ba0".repeat(255)}02015ba0`);
});

test("a path is read back as written, and flattens to each AS where it first stands", () => {
  const as = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.constantFrom(23456, 70000, 80000));
  const paths = fc.array(fc.oneof(as, fc.array(as, { minLength: 1 })), {
    maxLength: 40,
    size: "max",
  });
  const flat = new toolkit.FlatPath();
  const property = fc.property(paths, (path) => {
    const value = segments(path);
    expect(toolkit.isAsPath(value, 0, value.length, 4)).toBe(true);
    expect(toolkit.readAsPath(value)).toEqual(path);
    flat.read(value, 0, value.length);
    const once = [...new Set(path.flat())];
    expect(Array.from(flat, (_, index) => flat.at(index))).toEqual(once);
    expect(flat.wide).toBe(once.filter((one) => one > 0xffff).length);
    expect(flat.transitional).toBe(once.filter((one) => one > 20).length);
  });
  fc.assert(property);
});

test.each(["02", "0200", "0301 0001", "0202 0001"])("%s is no path", (text) => {
  expect(toolkit.isAsPath(octets(text), 0, octets(text).length, 2)).toBe(false);
});

test.each([
  [
    [1, 23456],
    [1, 70000],
    [1, 70000],
  ],
  [[2, 1, 23456], [70000], [2, 1, 70000]],
  [[23456], [1, 70000], [23456]],
])("RFC 6793 §4.2.3: %j with AS4_PATH %j is %j", (path, as4Path, merged) => {
  expect(toolkit.mergeAs4Path(path, as4Path)).toEqual(merged);
});

test.each([
  ["65000:1", "fde80001"],
  ["no-advertise", "ffffff02"],
  ["rt:1:70000", "0002000100011170"],
  ["ro:10.0.0.1:5", "01030a0000010005"],
  ["rt:70000:5", "0202000111700005"],
  ["0x0202000000010005", "0202000000010005"],
  ["1:2:4294967295", "0000000100000002ffffffff"],
])("the community %s is %s", (text, value) => {
  expect(hex(toolkit.parseCommunity(text))).toBe(value);
  expect(toolkit.formatCommunity(octets(value))).toBe(text);
});

test.each(["65536:1", "1", "rt:70000:70000", "1:2:3:4", "0x01"])("%s is no community", (text) => {
  expect(() => toolkit.parseCommunity(text)).toThrow(`"${text}" is not a community`);
});

test("what a translation lost is put into words", () => {
  const meant = { ...ROUTE, asPath: [1, [2, 3]], med: 70000, localPref: 5 };
  expect(toolkit.lostInTranslation(meant, meant)).toEqual([]);
  expect(toolkit.lostInTranslation(meant, { ...ROUTE, asPath: [1, 2, 3], med: 65535 })).toEqual([
    "AS path 1 {2,3} becomes 1 2 3",
    "MED 70000 becomes metric 65535",
    "LOCAL_PREF dropped",
  ]);
});

test("readChanges gives the last word on each prefix", () => {
  const change = (prefixes, route) => ({
    family: "ipv4",
    prefixes: encodePrefixes(prefixes),
    attributes: route && encodeAttributes(route),
  });
  const [a, b] = ["10.0.0.0/8", "11.0.0.0/8"];
  expect(core.readChanges([change([a]), change([a, b], ROUTE), change([b])])).toEqual({
    announced: [{ prefix: a, ...ROUTE }],
    withdrawn: [b],
  });
});
