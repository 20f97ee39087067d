import { describe, expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import { decode } from "../src/index.js";
import { answered, ipv4, KEEPALIVE, pcap, sent, tcp } from "./builders.js";

// A Cease whose text, "cafe", also reads as hex in a dump's last column.
const MESSAGE = `${"ff".repeat(16)}001a0306020463616665`;
const pairs = MESSAGE.match(/../g);
const ONES = "ff ff ff ff ff ff ff ff";
const read = (text) => [...decode(text)].map((item) => item.hex).join("");
const found = (input) => [...decode(input)].map((item) => item.hex);

test.for([
  ["one run", MESSAGE.toUpperCase()],
  ["spaces", ` ${pairs.join(" ")}\n`],
  ["colons", pairs.join(":")],
  ["hyphens", pairs.join("-")],
  ["one 0x", `0x${MESSAGE}`],
  [
    "0x on each, without leading zeros",
    pairs.map((pair) => `0x${pair.replace(/^0/, "")}`).join(", "),
  ],
  ["escapes", `b"\\x${pairs.join("\\x")}"`],
  ["a C array", `static const unsigned char pkt1[26] = {\n0x${pairs.join(", 0x")} /* .. */\n};`],
  ["a line wrapped inside an octet", `${MESSAGE.slice(0, 33)}\r\n${MESSAGE.slice(33)}`],
  ["comments and hard spaces", `# a Cease\n${pairs.join("\u00a0")} // from the log`],
  [
    "xxd",
    `00000000: ffff ffff ffff ffff ffff ffff ffff ffff  ................
00000010: 001a 0306 0204 6361 6665                 ......cafe`,
  ],
  [
    "xxd -c 22, whose last column is all hex digits",
    `00000000: ffff ffff ffff ffff ffff ffff ffff ffff 001a 0306 0204  ......................
00000016: 6361 6665  cafe`,
  ],
  [
    "hexdump -C",
    `$ hexdump -C cease.bin
00000000  ${ONES}  ${ONES}  |................|
00000010  00 1a 03 06 02 04 63 61  66 65                    |......cafe|
0000001a`,
  ],
  ["od -t x1", `0000000 ${ONES} ${ONES}\n0000020 00 1a 03 06 02 04 63 61 66 65\n0000032`],
  ["od -w8 with a repeat", `000000 ${ONES}\n*\n000010 00 1a 03 06 02 04 63 61\n000018 66 65`],
  [
    "Wireshark",
    `0000   ${ONES} ${ONES}   ................
0010   00 1a 03 06 02 04 63 61 66 65                     ......cafe`,
  ],
  [
    "Wireshark with its spaces squeezed by mail",
    `0000 ${ONES} ${ONES} ········ ········\n0010 00 1a 03 06 02 04 63 61 66 65 ······ca fe`,
  ],
])("%s", ([, text]) => {
  expect(read(text)).toBe(MESSAGE);
});

test("a line of plain hex that starts with zeros is no offset", () => {
  expect(read("FFFF FFFF\n0000 0014")).toBe("ffffffff00000014");
});

test("both directions of a followed stream, each with its own offsets", () => {
  const rows = (indent, from) =>
    `${indent}000000${from[0]}  ${ONES}  ${ONES}   ........ ........\n${indent}000000${from[1]}  00 13 04      ...\n`;
  const text = rows("", ["00", "10"]) + rows("    ", ["00", "10"]) + rows("", ["13", "23"]);
  expect(found(text)).toEqual([KEEPALIVE, KEEPALIVE, KEEPALIVE]);
});

describe("dumps of whole packets are reassembled", () => {
  const tcpdump = (packet) => {
    const rows = hex(octets(packet)).match(/.{1,32}/g);
    const lines = rows.map((row, at) => `\t0x00${at}0:  ${row.match(/.{1,4}/g).join(" ")}\n`);
    return `12:00:00.000000 IP 192.0.2.1.40000 > 192.0.2.2.179: Flags [P.]: BGP\n${lines.join("")}`;
  };
  const halves = [tcp(1, MESSAGE.slice(0, 20)), tcp(11, MESSAGE.slice(20))];

  test("tcpdump -x", () => {
    expect(found(halves.map((half) => tcpdump(ipv4(half))).join(""))).toEqual([MESSAGE]);
  });

  test("tcpdump -xx", () => {
    const items = [...decode(tcpdump(sent(1, MESSAGE)) + tcpdump(answered(1, KEEPALIVE)))];
    expect(items.map(({ place }) => place.source)).toEqual(["192.0.2.1:40000", "192.0.2.2:179"]);
  });

  test("one frame, or a whole file, as a run of hex", () => {
    expect(found(sent(1, MESSAGE))).toEqual([MESSAGE]);
    expect(found(hex(pcap([sent(1, MESSAGE)])))).toEqual([MESSAGE]);
  });
});

describe("files as people save them", () => {
  const text = `# Zürich\r\n${pairs.join(" ")}\r\n`;
  test.for([
    ["UTF-8 with a byte-order mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["UTF-16 without a mark", Buffer.from(text, "utf16le")],
    ["a code page, ended as DOS does", Buffer.from(`${text}\x1a`, "latin1")],
    ["colour codes and NUL padding", Buffer.from(`\x1b[1;31m${MESSAGE}\x1b[0m\0\0`)],
    ["raw octets", octets(MESSAGE)],
  ])("%s", ([, file]) => {
    expect(found(file)).toEqual([MESSAGE]);
  });
});

test("raw octets with a bad Marker are not taken for UTF-16", () => {
  const bad = `fe${KEEPALIVE.slice(2)}`;
  expect(found(octets(bad))).toEqual([bad]);
});

test("long runs of one character are read in passing", () => {
  for (const filler of ["\r", "\n", " ", ":", "#"]) {
    expect(found(`${KEEPALIVE}${filler.repeat(500_000)}`)).toEqual([KEEPALIVE]);
  }
});

test.for([
  ["ff ff\nff fg", 'line 2: "fg" is not hex: it has "g"'],
  ["ff f ff f", 'line 1: "f" has an odd number of hex digits'],
  ["fffff", 'line 1: "fffff" has an odd number of hex digits'],
  ["0000  ff ff\n0010  ff", "line 2: the offset is 0010, but the lines before it end at 0002"],
  ["0000  ff fz ff", 'line 1: "fz" is not pairs of hex digits'],
  ["0000  ff ff\nff ff", "line 2 has no offset"],
  ["00000000  ff\n*\nffffffff", 'line 3: "*" stands for more than 1 MiB'],
  ["ff \x1b[2J", 'line 1: "?" is not hex'],
  ["# nothing", "the input is empty"],
])("%j is refused with its line and cause", ([text, cause]) => {
  expect(() => decode(text)).toThrow(cause);
});
