import { decode, dissect, encode, RouteWriter, readMessages, viewOf } from "@polybgp/bmp";
import { encodeAttributes, encodePrefixes, MessageError, OctetWriter } from "@polybgp/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { frame, hex, octets } from "../../../test/support/octets.js";
import "../../../test/support/seed.js";

/** RFC 7854 §4.1. */
function message(type, ...parts) {
  const body = octets(...parts);
  return octets(`03 ${(6 + body.length).toString(16).padStart(8, "0")} 0${type}`, hex(body));
}

/** RFC 7854 §4.2: 10.0.0.2 in AS 65002, half a second after 1700000000. */
const header = (flags = "00", type = "00") =>
  `${type} ${flags} ${"00".repeat(8)} ${"00".repeat(12)}0a000002 0000fdea 0a000009 6553f100 0007a120`;
const peer = {
  type: 0,
  flags: 0,
  address: "10.0.0.2",
  as: 65002,
  identifier: "10.0.0.9",
  time: 1700000000,
  microseconds: 500000,
};

const OPEN = hex(frame(1, "04 fdea 005a 0a000009 00"));
const CEASE = hex(frame(3, "06 02"));
const UPDATE = hex(frame(2, "0000 0014 40010100 4002060201 0000fdea 4003040a000002 080b"));

const SAMPLES = [
  [message(0, header(), UPDATE), { type: "route-monitoring", peer, update: UPDATE }],
  [
    message(
      1,
      header(),
      "00000004 0000 0004 00000005 0007 0008 0000000100000002",
      "0009 000b 0002 01 0000000000000003 0063 0001 ff",
    ),
    {
      type: "statistics",
      peer,
      statistics: [
        { type: 0, value: 5 },
        { type: 7, value: 2 ** 32 + 2 },
        { type: 9, afi: 2, safi: 1, value: 3 },
        { type: 99, data: "ff" },
      ],
    },
  ],
  [message(2, header(), "03", CEASE), { type: "peer-down", peer, reason: 3, notification: CEASE }],
  [message(2, header(), "02 0012"), { type: "peer-down", peer, reason: 2, event: 18 }],
  [message(2, header(), "04"), { type: "peer-down", peer, reason: 4 }],
  [
    message(2, header("00", "03"), "06 0003 0006 676c6f62616c"),
    {
      type: "peer-down",
      peer: { ...peer, type: 3 },
      reason: 6,
      information: [{ type: 3, text: "global" }],
    },
  ],
  [
    message(3, header(), `${"00".repeat(12)}0a000001 00b3 c001`, OPEN, OPEN, "0004 0002 c3a9"),
    {
      type: "peer-up",
      peer,
      localAddress: "10.0.0.1",
      localPort: 179,
      remotePort: 49153,
      sentOpen: OPEN,
      receivedOpen: OPEN,
      information: [{ type: 4, text: "é" }],
    },
  ],
  [
    message(4, "0001 0001 61 0002 0001 ff"),
    {
      type: "initiation",
      information: [
        { type: 1, text: "a" },
        { type: 2, data: "ff" },
      ],
    },
  ],
  [message(5, "0001 0002 0002"), { type: "termination", information: [{ type: 1, code: 2 }] }],
  [
    message(
      6,
      `01 80 0000fdea00000001 20010db8${"00".repeat(11)}02 0000fdea 0a000009 6553f100 0007a120`,
      "0001 0002 0001",
    ),
    {
      type: "route-mirroring",
      peer: {
        ...peer,
        type: 1,
        flags: 0x80,
        distinguisher: "0000fdea00000001",
        address: "2001:db8::2",
      },
      information: [{ type: 1, code: 1 }],
    },
  ],
  [message(9, "0102"), { type: "unknown", code: 9, data: "0102" }],
];

test.for(SAMPLES)("message %# reads and writes as the RFC lays it out", ([wire, data]) => {
  expect(decode(wire)).toEqual({ version: 3, ...data });
  expect(hex(encode({ version: 3, ...data }))).toBe(hex(wire));
  const { fields } = dissect(wire);
  expect(fields.reduce((sum, { length }) => sum + length, 0)).toBe(wire.length);
});

test.for([
  ["00", "00", "pre-policy"],
  ["40", "00", "post-policy"],
  ["50", "00", "out"],
  ["10", "00", "out-pre-policy"],
  ["80", "03", "loc-rib"],
])("flags %s of peer type %s are the view %s", ([flags, type, view]) => {
  expect(viewOf(decode(message(0, header(flags, type), UPDATE)).peer)).toBe(view);
});

test.for([
  [octets("01 00000006 04"), "version is 1"],
  [octets("03 ffffffff 04"), "Message Length is 4294967295"],
  [octets("03 00000009 04"), "has 6 octets"],
  [message(1, header(), "ffffffff"), "Stat Type needs 2 octets"],
  [message(2, header(), "02 0012 00"), "1 octets follow"],
  [message(3, header(), "00".repeat(20), OPEN), "Received OPEN Message is shorter"],
])("fault %# is named", ([wire, words]) => {
  expect(() => decode(wire)).toThrow(words);
});

test("wrong arguments are named", () => {
  expect(() => decode("0300")).toThrow("pass a Uint8Array");
  expect(() => encode({ version: 3, type: "hello" })).toThrow("must be one of");
  expect(() => encode({ version: 3, type: "peer-down", reason: 4 })).toThrow("needs a peer");
});

test("a stream reads alike however it is cut, and a cut message is reported after the whole ones", async () => {
  const stream = Buffer.concat(SAMPLES.map(([wire]) => wire)).subarray(0, -1);
  for (const size of [1, 7, 100, stream.length]) {
    const pieces = [];
    for (let at = 0; at < stream.length; at += size) pieces.push(stream.subarray(at, at + size));
    const read = [];
    const reading = async () => {
      for await (const one of readMessages(pieces)) read.push(one);
    };
    await expect(reading()).rejects.toThrow("ends in the middle");
    expect(read).toMatchObject(SAMPLES.slice(0, -1).map(([, data]) => data));
  }
});

test("routes are written as Route Monitoring, one UPDATE of at most 4096 octets in each", async () => {
  const writer = new RouteWriter(peer);
  const attributes = encodeAttributes({ origin: "igp", asPath: [65002], nextHop: "10.0.0.2" });
  const out = new OctetWriter();
  const write = (prefixes) =>
    writer.routes(
      out,
      { family: "ipv4", prefixes: encodePrefixes(prefixes), attributes },
      1700000000500,
    );
  write(["11.0.0.0/8"]);
  expect(hex(out.take())).toBe(hex(SAMPLES[0][0]));

  write(Array.from({ length: 1500 }, (_, at) => `20.${at >> 8}.${at & 255}.0/24`));
  const lengths = [];
  for await (const { update } of readMessages(out.take())) lengths.push(update.length / 2);
  expect(lengths).toEqual([43 + 4 * 1013, 43 + 4 * 487]);
});

test("a damaged message is read so that it can be written again, or is refused", () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const outcomes = new Set();
  fc.assert(
    fc.property(fc.constantFrom(...SAMPLES), edits, fc.nat(12), ([wire], changes, cut) => {
      const damaged = wire.slice(0, Math.max(6, wire.length - (cut > 6 ? 0 : cut)));
      damaged[4] = damaged.length;
      for (const [at, value] of changes) damaged[at % damaged.length] = value;
      const { message: read, error } = dissect(damaged);
      outcomes.add(Boolean(read));
      if (read) expect(decode(encode(JSON.parse(JSON.stringify(read))))).toEqual(read);
      else expect(error).toBeInstanceOf(MessageError);
    }),
    { numRuns: 5000 },
  );
  expect(outcomes.size).toBe(2);
});
