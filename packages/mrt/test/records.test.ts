import { readRecords } from "@polybgp/mrt";
import { describe, expect, test } from "vitest";
import { frame, hex, lengthOf, octets } from "../../../test/support/octets.js";
import {
  attribute,
  basic,
  collect,
  ends,
  entry,
  LINK_LOCAL,
  linesOf,
  PEER_INDEX,
  record,
  recordsOf,
  rib,
  SAMPLE_FILE,
  SAMPLES,
  TIME,
  u32,
  update,
  V6,
} from "./support.js";

const PEER = { address: "192.0.2.85", as: 64496 };

describe("readable records", () => {
  test("a peer index has both widths of AS and both families", async () => {
    expect(await recordsOf(PEER_INDEX)).toEqual([
      {
        kind: "peer-index",
        time: TIME,
        type: 13,
        subtype: 1,
        collector: "198.51.100.4",
        view: "v",
        peers: [
          { address: "192.0.2.1", as: 64496, identifier: "10.0.0.1" },
          { address: "2001:db8:d:ff::187", as: 65542, identifier: "10.0.0.2" },
        ],
      },
    ]);
  });

  test.each([
    ["as §4.3.4 cuts it", `20 ${V6} ${LINK_LOCAL}`],
    ["whole, as in Figure 19", `0002 01 20 ${V6} ${LINK_LOCAL} 00 20 20010db8`],
  ])("an IPv6 entry takes its next hop from MP_REACH_NLRI %s", async (_, reach) => {
    const attributes = `40010100 400200 ${attribute(0x80, 14, reach)}`;
    const [, read] = await recordsOf(PEER_INDEX, rib(4, "20 20010db8", entry(1, attributes)));
    expect(read).toMatchObject({
      kind: "rib",
      prefix: "2001:db8::/32",
      multicast: false,
      entries: [
        {
          peer: { as: 65542 },
          originated: TIME - 100,
          nextHop: "2001:db8:d:ff::187",
          linkLocalNextHop: "fe80::212:f2ff:fe9f:1b00",
        },
      ],
    });
  });

  test("TABLE_DUMP has full-width IPv6 addresses", async () => {
    const attributes = attribute(0x80, 14, `0002 01 10 ${V6} 00`);
    const fields = `0000 0000 20010db8${"00".repeat(12)} 20 01 ${u32(5)} ${V6} fbf0`;
    expect(await recordsOf(record(12, 2, fields, lengthOf(attributes), attributes))).toMatchObject([
      { prefix: "2001:db8::/32", entries: [{ originated: 5, nextHop: "2001:db8:d:ff::187" }] },
    ]);
  });

  test("RIB_GENERIC is read for plain prefixes, and kept as hex for a VPN", async () => {
    const [, ...read] = await recordsOf(
      PEER_INDEX,
      rib(6, "0001 02 080a", entry(0, basic())),
      rib(12, "0001 01 00000009 080b", entry(0, basic())),
      rib(6, "0001 80 ff"),
    );
    expect(read).toMatchObject([
      { prefix: "10.0.0.0/8", multicast: true },
      { prefix: "11.0.0.0/8", multicast: false, entries: [{ pathId: 9 }] },
      { kind: "other", data: "0000002a000180ff0000" },
    ]);
  });

  test("messages are decoded as their subtype says", async () => {
    const { oldUpdate, sentAddPath, keepalive } = SAMPLES;
    expect(await recordsOf(oldUpdate, sentAddPath, keepalive)).toMatchObject([
      {
        type: 5,
        peer: PEER,
        local: { address: "198.51.100.4", as: 64497 },
        sent: false,
        message: { type: "update", nlri: ["10.0.0.0/8"] },
      },
      {
        microseconds: 999999,
        sent: true,
        message: { nlri: [{ prefix: "10.0.0.0/8", pathId: 2 }] },
      },
      { message: { version: 4, type: "keepalive" } },
    ]);
  });

  test("a message that breaks the protocol is kept, with the cause", async () => {
    const [read] = await recordsOf(record(16, 4, ends(), hex(frame(9))));
    expect(read).toMatchObject({ error: expect.stringContaining("Type 9"), data: hex(frame(9)) });
  });

  test("states, and records of other protocols", async () => {
    expect(await recordsOf(SAMPLES.state4, record(11, 0, "abcd"))).toEqual([
      { kind: "state", time: TIME, type: 16, subtype: 5, peer: PEER, oldState: 6, newState: 1 },
      { kind: "other", time: TIME, type: 11, subtype: 0, data: "abcd" },
    ]);
  });

  test("all survive JSON", async () => {
    const records = await collect(readRecords(SAMPLE_FILE));
    expect(records).toHaveLength(Object.keys(SAMPLES).length);
    expect(JSON.parse(JSON.stringify(records))).toEqual(records);
  });
});

describe("malformed records", () => {
  const message = (...parts) => record(16, 4, ends(), update(...parts));

  test.each([
    ["Old State needs 2 octets", record(16, 5, ends())],
    ["Microsecond Timestamp needs 4", record(17, 4, "00")],
    ["Address Family is 9", record(16, 0, "0001 0002 0000 0009")],
    ["Length is 48", record(16, 4, ends(), "ff".repeat(16), "0030 04")],
    ["longer than BGP's Length", record(5, 6, "00".repeat(66000))],
    ["a prefix is too long", message("", basic(), "21 0a00000000")],
    ["runs past the end of its list", message("18 0a", "", "")],
    ["runs past the end of the attribute list", message("", "400105 00", "")],
    ["ORIGIN is 3", message("", "400101 03", "080a")],
    ["AS_PATH is not made of whole segments", message("", "400204 0201 0001", "080a")],
    ["COMMUNITIES cannot have 3", message("", "c00803 000000", "080a")],
    ["a next hop cannot have 5", message("", "400305 0000000000", "080a")],
    ["Prefix Length is 33", rib(2, "21 0a00000000")],
    ["peer 0 is in no PEER_INDEX_TABLE", rib(2, "080a", entry(0, basic()))],
  ])("%s: the place and cause are named, and reading can go on", async (cause, bad) => {
    const file = octets(SAMPLES.state, bad, SAMPLES.state4);
    const stopped = await linesOf(file);
    expect(stopped.lines).toHaveLength(1);
    expect(stopped.error).toMatchObject({ name: "MrtError", fault: "malformed" });
    expect(stopped.error.message).toMatch(new RegExp(`^the record at octet 32: .*${cause}`));

    const errors = [];
    const continued = await linesOf(file, { onMalformed: (error) => errors.push(error) });
    expect(continued.lines).toHaveLength(2);
    expect(errors).toEqual([stopped.error]);
  });

  test("a bad table entry costs no other peer its route", async () => {
    const file = octets(PEER_INDEX, rib(2, "080a", entry(0, "40010109"), entry(1, basic())));
    const { lines } = await linesOf(file, { onMalformed() {} });
    expect(lines).toEqual([expect.stringContaining("|65542|10.0.0.0/8|")]);
  });

  test("routes after a broken peer index are not given to the peers of the one before", async () => {
    const file = octets(PEER_INDEX, record(13, 1, "00"), SAMPLES.rib4);
    expect((await linesOf(file, { onMalformed() {} })).lines).toEqual([]);
  });
});
