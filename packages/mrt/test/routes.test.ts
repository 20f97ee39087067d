import { checkChange, readRoutes } from "@polybgp/mrt";
import { describe, expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import {
  attribute,
  basic,
  collect,
  ends,
  entry,
  PEER_INDEX,
  record,
  rib,
  routesOf,
  SAMPLES,
  segment,
  u16,
  update,
  V6,
} from "./support.js";

const message2 = (attributes) => record(16, 1, ends(u16), update("", attributes, "080a"));
const routeOf = async (...parts) => (await routesOf(...parts))[0].announced[0];

describe("routes", () => {
  test("an UPDATE gives its withdrawals first, in both families", async () => {
    expect(await routesOf(SAMPLES.multiprotocol)).toMatchObject([
      { peer: "192.0.2.85", withdrawn: ["11.0.0.0/8"] },
      { withdrawn: ["2001:db8:1::/48"] },
      { announced: [{ prefix: "12.0.0.0/8", asPath: [64496, 64511], nextHop: "192.0.2.9" }] },
      { announced: [{ prefix: "2001:db8::/32", nextHop: "2001:db8:d:ff::187" }] },
    ]);
  });

  test("attributes come in canonical form, however they were recorded", async () => {
    const recorded =
      "c06301 aa 806401 bb c00001 cc c00800 e01008 0002fbf000000001 400304 c0000209" +
      "50020004 0201 0001 00010102 40010100 400601 00 c00703 000000";
    const [[{ attributes }]] = await collect(readRoutes(octets(message2(recorded))));
    const canonical =
      "40010102 400206 0201 00000001 400304 c0000209 400600 e01008 0002fbf000000001 e06301 aa";
    expect(hex(attributes)).toBe(hex(octets(canonical)));
  });

  test("AS4_PATH and AS4_AGGREGATOR restore four-octet AS numbers", async () => {
    expect(await routeOf(SAMPLES.tableDump)).toMatchObject({
      asPath: [1, 70000],
      aggregator: { as: 70000, address: "192.0.2.8" },
    });
  });

  test("they are stale once an old speaker has aggregated (RFC 6793 §4.2.3)", async () => {
    const as4 = `${attribute(0xc0, 17, segment(2, [70000]))} c01208 00011170 c0000208`;
    expect(
      await routeOf(message2(`${basic([1, 2], u16)} c00706 0002 c0000207 ${as4}`)),
    ).toMatchObject({
      asPath: [1, 2],
      aggregator: { as: 2, address: "192.0.2.7" },
    });
  });

  test("a confederation's segments are left out", async () => {
    expect((await routeOf(SAMPLES.extended)).asPath).toEqual([64496, [1, 2]]);
  });

  test("a route with no attributes, as BIRD dumps its own, gets defaults", async () => {
    expect(await routeOf(PEER_INDEX, rib(4, "00", entry(0, "")))).toEqual({
      prefix: "::/0",
      origin: "incomplete",
      asPath: [],
      nextHop: "::",
    });
  });

  test("multicast routes and those that the collector sent are no peer's routes", async () => {
    const multicast = attribute(0x80, 14, "0001 02 04 c0000209 00 080a");
    const records = [PEER_INDEX, rib(3, "080a", entry(0, basic())), SAMPLES.sent];
    expect(await routesOf(...records, record(16, 4, ends(), update("", multicast, "")))).toEqual(
      [],
    );
  });

  test.each([
    ["its own subtype", 9],
    ["a plain subtype, as old BIRD has it", 4],
  ])("ADD-PATH is read under %s", async (_, subtype) => {
    const body = update("00000001 18ac1101", basic(), "00000002 18ac1100 00000003 00");
    expect(await routesOf(record(16, subtype, ends(), body))).toMatchObject([
      { pathId: 1, withdrawn: ["172.17.1.0/24"] },
      { pathId: 2, announced: [{ prefix: "172.17.0.0/24" }] },
      { pathId: 3, announced: [{ prefix: "0.0.0.0/0" }] },
    ]);
  });

  test("a default route among others is not taken for a path identifier", async () => {
    const [change] = await routesOf(record(16, 4, ends(), update("", basic(), "00 100a01 080b")));
    expect(change.announced.map((route) => route.prefix)).toEqual([
      "0.0.0.0/0",
      "10.1.0.0/16",
      "11.0.0.0/8",
    ]);
  });

  test("a path too long to be widened is malformed", async () => {
    const path = attribute(0x40, 2, segment(2, Array(255).fill(1), u16).repeat(100));
    await expect(routesOf(message2(path))).rejects.toThrow(/octet 0: AS_PATH is too long/);
  });
});

describe("checkChange", () => {
  const check = (family, prefixes, attributes) => () =>
    checkChange({
      family,
      prefixes: octets(prefixes),
      attributes: attributes === undefined ? undefined : octets(attributes),
    });

  test("passes sound changes", () => {
    expect(check("ipv4", "080a 00", `${basic()} c00804 00010002`)).not.toThrow();
    expect(check("ipv6", "20 20010db8", `40010100 400200 400310 ${V6}`)).not.toThrow();
    expect(check("ipv4", "080a")).not.toThrow();
  });

  test.each([
    ["an unknown family", "ipx", "080a", undefined],
    ["a cut prefix", "ipv4", "180a", undefined],
    ["a long prefix", "ipv4", "21 0a00000000", undefined],
    ["no attributes", "ipv4", "080a", ""],
    ["no next hop", "ipv4", "080a", "40010100 400200"],
    ["a next hop of the other family", "ipv6", "00", basic()],
    ["codes out of order", "ipv4", "080a", `800404 00000001 ${basic()}`],
    ["a repeated attribute", "ipv4", "080a", `${basic()} 400600 400600`],
    ["a short value", "ipv4", "080a", `${basic()} 800401 00`],
    ["an overrun", "ipv4", "080a", `${basic()} 800404 00`],
    ["wrong flags", "ipv4", "080a", `${basic()} 400404 00000001`],
    ["an empty segment", "ipv4", "080a", basic([])],
    ["MP_REACH_NLRI", "ipv4", "080a", `${basic()} c00e01 00`],
  ])("refuses %s", (_, ...change) => {
    expect(check(...change)).toThrow(expect.objectContaining({ name: "ValueError" }));
  });
});
