import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { frame, hex, octets } from "../../../test/support/octets.js";
import { decode, decodeStream } from "../src/index.js";
import {
  answered,
  CEASE,
  ethernet,
  ipv4,
  KEEPALIVE,
  open,
  pcap,
  pcapng,
  SYN,
  sent,
  tcp,
  u16,
  u32,
  update,
} from "./builders.js";

async function streamed(input, options) {
  const items = [];
  for await (const batch of decodeStream(input, options)) items.push(...batch);
  return items;
}
const gist = (items) => items.map((item) => item.hex ?? item.text);
const found = async (input, options) => gist(await streamed(input, options));

const UPDATE = update();
const FILE = pcap([sent(1, KEEPALIVE), sent(20, CEASE)]);

test("any cutting of the input gives what the whole gives", async () => {
  // The NOTIFICATION quotes a whole message, which must not be taken for the next.
  const stream = open(1) + hex(frame(3, `0501 ${KEEPALIVE}`)) + UPDATE + CEASE;
  const frames = [
    sent(0, "", { flags: SYN }),
    sent(41, stream.slice(80)),
    answered(1, CEASE),
    sent(1, stream.slice(0, 80)),
  ];
  const inputs = [
    pcap(frames),
    pcapng(frames),
    octets(stream),
    Buffer.from(stream),
    gzipSync(pcap(frames)),
  ];
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...inputs),
      fc.integer({ min: 1, max: 60 }),
      async (input, size) => {
        const pieces = Array.from({ length: input.length / size + 1 }, (_, at) =>
          input.subarray(at * size, (at + 1) * size),
        );
        const whole = await streamed(input);
        expect(whole.length).toBeGreaterThanOrEqual(4);
        expect(await streamed(pieces)).toEqual(whole);
      },
    ),
  );
});

test("a live capture's messages come before it ends", async () => {
  const live = async function* () {
    yield pcap([sent(0, "", { flags: SYN }), sent(1, KEEPALIVE)]);
    await new Promise(() => {});
  };
  expect(gist((await decodeStream(live()).next()).value)).toEqual([KEEPALIVE]);
});

test("a segment that never comes holds up a bounded number of others", async () => {
  const record = (sequence) => pcap([sent(sequence, KEEPALIVE)]).subarray(24);
  let given = 0;
  const endless = function* () {
    yield pcap([sent(0, "", { flags: SYN })]);
    const template = Buffer.from(record(0));
    for (;;) {
      template.writeUInt32BE(1 + 19 * ++given, 16 + 38);
      yield template;
    }
  };
  const { value } = await decodeStream(endless()).next();
  expect(value[0].text).toContain("the capture lacks 19 octets");
  expect(given).toBe(16_384);
});

describe("compression", () => {
  // RFC 8878 §3.1.1: a single segment of one raw block.
  const header = Buffer.alloc(3);
  header.writeUIntLE((FILE.length << 3) | 1, 0, 3);
  const zstd = Buffer.concat([octets(`28b52ffd 20 ${hex([FILE.length])}`), header, FILE]);

  test.for([
    ["gzip", gzipSync(FILE)],
    [
      "gzip in two members",
      Buffer.concat([gzipSync(FILE.subarray(0, 50)), gzipSync(FILE.subarray(50))]),
    ],
    ["zstd", zstd],
    ["hex in gzip", gzipSync(KEEPALIVE + CEASE)],
  ])("%s", async ([, file]) => {
    expect(await found(file)).toEqual([KEEPALIVE, CEASE]);
  });

  test("capture.pcap.gz", async () => {
    expect(await found(readFileSync(new URL("cases/capture.pcap.gz", import.meta.url)))).toEqual([
      CEASE,
    ]);
  });

  test("a cut file gives every whole packet, and then its damage", async () => {
    const items = await streamed(gzipSync(FILE, { level: 0 }).subarray(0, -20));
    expect(items[0].hex).toBe(KEEPALIVE);
    expect(items.at(-1)).toMatchObject({
      damaged: true,
      text: expect.stringContaining("gzip stream ends early"),
    });
  });
});

describe("capture files", () => {
  const block = (type, body) => {
    const padded = body.replaceAll(" ", "") + "ff".repeat(-octets(body).length & 3);
    return u32(type) + u32(padded.length / 2 + 12) + padded + u32(padded.length / 2 + 12);
  };
  const section = (snap) =>
    block(0x0a0d0d0a, `1a2b3c4d 00010000 ${"ff".repeat(8)}`) +
    block(1, `${u16(1)} 0000 ${u32(snap)}`);
  const simple = (text, snap = 999) =>
    block(3, u32(octets(text).length) + hex(octets(text).subarray(0, snap)));

  test("a Simple Packet Block's padding is no part of a packet that was cut", async () => {
    const file = octets(section(58 + 23), simple(sent(1, UPDATE), 58 + 23));
    expect(await found(file)).toEqual([
      UPDATE.slice(0, 46),
      expect.stringContaining("kept only the start of 1 packet"),
    ]);
  });

  test("custom blocks and journal entries take a number, and statistics do not", async () => {
    const others = [
      block(0xbad, "00007ed9 01020304"),
      block(9, hex(Buffer.from("__REALTIME_TIMESTAMP=1000000\n\n\0\0"))),
      block(5, "00".repeat(12)),
    ];
    const [first] = await streamed(octets(section(0), ...others, simple(sent(1, CEASE))));
    expect(first.place.packet).toBe(3);
  });

  test("files that were joined with cat are read as one", async () => {
    const joined = Buffer.concat([
      pcap([sent(1, KEEPALIVE)]),
      pcap([ipv4(tcp(20, CEASE))], { link: 101, little: false }),
    ]);
    expect((await streamed(joined)).map(({ place }) => place.packet)).toEqual([1, 2]);
  });

  test("a length that cannot be right ends the reading, and what is left is counted", async () => {
    expect(await found(Buffer.concat([FILE, Buffer.alloc(100, 0x7f)]))).toEqual([
      KEEPALIVE,
      CEASE,
      `packet 3 gives its length as ${0x7f7f7f7f} (at octet ${FILE.length}); the 100 octets from there on cannot be read`,
    ]);
  });

  test("every packet that is not read is counted under its cause", async () => {
    const file = pcap([
      ethernet("00".repeat(28), "0806"),
      ethernet(ipv4(tcp(1, CEASE), { fragment: "00b9" })),
      hex(octets(sent(1, CEASE)).subarray(0, 40)),
      sent(1, "474554", { to: 80 }),
      sent(1, KEEPALIVE),
      sent(1, KEEPALIVE),
    ]);
    expect(await found(file)).toEqual([
      KEEPALIVE,
      "skipped 5 of 6 packets: 1 with no TCP segment; 1 with a later fragment of an IP datagram; 1 cut off before the end of the TCP header (use tcpdump -s 0); 1 on TCP connections with no BGP or BMP; 1 retransmitted",
    ]);
    expect((await found(file, { ports: [1] })).at(-1)).toContain("3 on other ports");
  });

  test("a flood of other connections does not push a peering out", async () => {
    const flood = Array.from({ length: 9000 }, (_, at) =>
      sent(0, "", { from: 1024 + at, to: 80, flags: SYN }),
    );
    const start = [sent(0, "", { flags: SYN }), sent(1, open(1) + CEASE.slice(0, 20))];
    const items = await streamed(pcap([...start, ...flood, sent(40, CEASE.slice(20))]));
    expect(items[1]).toMatchObject({ hex: CEASE, inferred: [] });
  });
});

test.for([
  [
    `5f000000 0010 0004 00000027 ${"00".repeat(20)} ${KEEPALIVE}`,
    "an MRT file; read it with polybgp mrt dump",
  ],
  ["fd377a585a00 0004", "compressed with xz; pipe it through xz -dc"],
  ["504b0304 1400", "a zip archive"],
  [`736e6f6f70000000 00000002 ${KEEPALIVE}`, "a snoop capture; convert it with editcap"],
  ["0102030405060708", "not hex, a pcap or pcapng file, or BGP or BMP messages"],
])("another format is named: %s", async ([file, words]) => {
  expect(() => decode(octets(file))).toThrow(words);
  await expect(streamed(gzipSync(octets(file)))).rejects.toThrow(words);
});
