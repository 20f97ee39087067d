import { encodePrefixes, OctetWriter } from "@polybgp/core";
import {
  ConnectionRecorder,
  readRecords,
  readRoutes,
  readTimeline,
  TableWriter,
} from "@polybgp/mrt";
import { describe, expect, test } from "vitest";
import { frame, hex, lengthOf, octets } from "../../../test/support/octets.js";
import {
  attribute,
  basic,
  collect,
  ends,
  entry,
  linesOf,
  PEER_INDEX,
  record,
  rib,
  routesOf,
  SAMPLES,
  TIME,
  u16,
  u32,
  update,
  V6,
} from "./support.js";

const peer = { address: "192.0.2.85", as: 64496, identifier: "10.0.0.2" };
const recorder = new ConnectionRecorder({ peer, local: { address: "198.51.100.4", as: 64497 } });
const PATH = "40010100 400200";
const VIA_V6 = PATH + attribute(0x40, 3, V6);

function recorded(family, prefixes, attributes, pathIds) {
  const out = new OctetWriter();
  const change = {
    family,
    prefixes: octets(prefixes),
    attributes: attributes && octets(attributes),
    pathIds,
  };
  recorder.routes(out, TIME, change);
  return hex(out.take());
}

describe("a connection's records", () => {
  test.for([
    [["ipv4", "080a", basic()], 4, update("", basic(), "080a")],
    [["ipv4", "080a"], 4, update("080a", "", "")],
    [
      ["ipv6", "102001", VIA_V6],
      4,
      update("", PATH + attribute(0x80, 14, `0002 01 10 ${V6} 00 102001`), ""),
    ],
    [["ipv6", "102001"], 4, update("", attribute(0x80, 15, "0002 01 102001"), "")],
    [
      ["ipv4", "080a", VIA_V6],
      4,
      update("", PATH + attribute(0x80, 14, `0001 01 10 ${V6} 00 080a`), ""),
    ],
    [["ipv4", "080a 080b", basic(), [7, 8]], 9, update("", basic(), "00000007 080a 00000008 080b")],
  ])(
    "are laid out as in RFC 6396 §4.4.3, RFC 4760 and RFC 8050: %#",
    ([change, subtype, message]) => {
      expect(recorded(...change)).toBe(record(16, subtype, ends(), message));
    },
  );

  test("note an older version in an OPEN, and read back with the states", async () => {
    const out = new OctetWriter();
    recorder.open(out, TIME, 2, 90);
    recorder.state(out, TIME, 6, 1);
    expect(hex(out.view())).toBe(
      record(16, 4, ends(), hex(frame(1, "02 fbf0 005a 0a000002 00"))) + SAMPLES.state4,
    );
    const timeline = await collect(readTimeline(octets(SAMPLES.message, hex(out.view()))));
    expect(timeline.flat().map(({ kind }) => kind)).toEqual([undefined, undefined, "state"]);
  });

  test("split a long list into messages of at most 4096 octets", async () => {
    const prefixes = Array.from({ length: 3000 }, (_, at) => `10.${at >> 8}.${at & 255}.0/24`);
    const file = recorded("ipv4", hex(encodePrefixes(prefixes)), basic());
    const changes = await routesOf(file);
    expect(changes.flatMap(({ announced }) => announced.map(({ prefix }) => prefix))).toEqual(
      prefixes,
    );
    expect(Math.max(...changes.map(({ announced }) => announced.length))).toBeLessThan(
      4096 / 4 - 10,
    );
  });
});

test("a table keeps path identifiers and IPv6 next hops for IPv4 (RFC 8050 §4.1, RFC 8950)", async () => {
  const writer = new TableWriter({ collector: "10.0.0.1", time: TIME, peers: [peer] });
  const index = hex(writer.take());
  const originated = TIME - 100;
  writer.add("10.0.0.0/8", [
    { peer, originated, attributes: octets(basic()), pathId: 7 },
    { peer, originated, attributes: octets(VIA_V6) },
  ]);
  const records = hex(writer.take());
  expect(records).toBe(
    record(13, 8, u32(0), "080a 0001", entry(0, basic(), u32(7))) +
      record(13, 2, u32(1), "080a 0001", entry(0, PATH + attribute(0x80, 14, `10${V6}`))),
  );
  expect(await routesOf(index, records)).toMatchObject([
    { pathId: 7 },
    { announced: [{ prefix: "10.0.0.0/8", nextHop: "2001:db8:d:ff::187" }] },
  ]);
});

test("BGP4MP_ENTRY is a table's entry (RFC 6396 B.2.6.1)", async () => {
  const attributes = basic([1], u16);
  const file = record(
    16,
    2,
    ends(u16),
    "0000 0001",
    u32(5),
    "0001 01 04 0a000001 18c63364",
    lengthOf(attributes),
    attributes,
  );
  expect((await linesOf(octets(file))).lines).toEqual([
    `BGP4MP_ENTRY|${TIME}|B|192.0.2.85|64496|198.51.100.0/24|1|IGP|10.0.0.1|0|0||NAG||`,
  ]);
  expect(await routesOf(file)).toMatchObject([{ announced: [{ prefix: "198.51.100.0/24" }] }]);
});

test("whatever gives no route is told of", async () => {
  const vpn = record(
    16,
    4,
    ends(),
    update("", attribute(0x80, 15, "0001 80 58 800000 0000000100000001"), ""),
  );
  const file = octets(
    PEER_INDEX,
    record(11, 0, "00"),
    vpn,
    rib(3, "080a", entry(0, basic())),
    SAMPLES.sent,
    rib(2, "080a").replace(/0008(?=0000002a)/, "0009"),
    "ff",
  );
  const told = [];
  await collect(
    readRoutes(file, {
      onIgnored: (what) => told.push(what),
      onMalformed: ({ message }) => told.push(message),
    }),
  );
  expect(told).toEqual([
    "MRT type 11, subtype 0",
    "routes of AFI 1, SAFI 128",
    "multicast routes",
    "routes that the collector sent",
    expect.stringContaining("1 octets follow its last entry"),
  ]);
});

test.for([
  ["updates.gz", "pass createReadStream(name)"],
  [["text"], "without an encoding"],
  [undefined, "of the type undefined"],
  [new ArrayBuffer(4), "of the type ArrayBuffer"],
  [[1, 2], "an item of the type number"],
])("a wrong input is told what is wanted: %#", async ([input, words]) => {
  await expect(collect(readRecords(input))).rejects.toMatchObject({
    name: "ValueError",
    message: expect.stringContaining(words),
  });
});
