import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { frame1, hex, octets } from "../../../test/support/octets.js";
import { decode } from "../src/index.js";
import {
  answered,
  CEASE,
  ethernet,
  ipv4,
  ipv6,
  KEEPALIVE,
  open,
  pcap,
  pcapng,
  SYN,
  sent,
  tcp,
  update,
} from "./builders.js";

const all = (file, options) => [...decode(file, options)];
const found = (file, options) => all(file, options).map((item) => item.hex ?? item.text);
const UPDATE = update();
const size = UPDATE.length / 2;

describe("files", () => {
  const frames = [sent(1, KEEPALIVE), answered(1, CEASE)];

  test.for([
    ["pcap", pcap(frames)],
    ["big-endian pcap", pcap(frames, { little: false })],
    ["pcap in nanoseconds", pcap(frames, { nano: true })],
    ["pcapng", pcapng(frames)],
    ["big-endian pcapng", pcapng(frames, { little: false })],
  ])("%s gives each message its packet, time and ends", ([, file]) => {
    const [dialler, listener] = ["192.0.2.1:40000", "192.0.2.2:179"];
    expect(all(file).map(({ hex, place }) => [hex, place])).toEqual([
      [KEEPALIVE, { packet: 1, time: 1000.5, source: dialler, destination: listener }],
      [CEASE, { packet: 2, time: 1001.5, source: listener, destination: dialler }],
    ]);
  });

  test("each section of a pcapng file has its own byte order and interfaces", () => {
    const second = pcapng([ipv4(tcp(20, CEASE))], { little: false, link: 101 });
    expect(found(octets(hex(pcapng([frames[0]])), hex(second)))).toEqual([KEEPALIVE, CEASE]);
  });

  test.for([pcap, pcapng])("a truncated file gives its whole packets, then says so", (write) => {
    const [one, both] = [write(frames.slice(0, 1)), write(frames)];
    for (let end = one.length + 1; end < both.length; end++) {
      expect(all(both.subarray(0, end))).toMatchObject([
        { hex: KEEPALIVE },
        { kind: "remark", damaged: true, text: expect.stringContaining("the file ends inside") },
      ]);
    }
  });

  test("a link that we cannot read is named", () => {
    expect(found(pcap(frames, { link: 105 }))).toEqual(["packets of link type 105 cannot be read"]);
  });

  test("other files are refused with the cause", () => {
    expect(() => decode(octets("1f8b0800 00000000"))).toThrow("compressed with gzip");
    expect(() => decode(new Uint8Array(5000))).toThrow("not hex, a pcap or pcapng file, or BGP");
    expect(() => decode(new Uint8Array(0))).toThrow("the input is empty");
  });
});

describe("links and IP", () => {
  const segment = tcp(1, KEEPALIVE);
  const [v4, v6] = [ipv4(segment), ipv6(segment)];
  const within = (protocol, payload) => ipv4(payload, { protocol });
  const headers = [
    "2b00 010400000000", // Hop-by-Hop Options
    `2c02 0400 00000000 ${"00".repeat(16)}`, // Routing
    "3300 0000 00000001", // Fragment, the only one
    `3c04 0000 00000001 00000001 ${"00".repeat(12)}`, // Authentication
    "0600 010400000000", // Destination Options
  ].join("");

  test.for([
    ["Ethernet with a trailer", 1, `${ethernet(v4)} deadbeef`],
    ["a VLAN", 1, ethernet(v4, "8100 0064 0800")],
    ["two VLANs", 1, ethernet(v6, "88a8 0001 8100 0064 86dd")],
    ["MPLS", 1, ethernet(v4, "8847 00010040 00020140")],
    ["PPPoE", 1, ethernet(v4, "8864 1100 0001 0041 0021")],
    ["Linux cooked", 113, `0000 0001 0006 0200000000010000 0800 ${v4}`],
    ["Linux cooked v2", 276, `86dd 0000 00000002 0001 00 06 0200000000010000 ${v6}`],
    ["BSD loopback", 0, `02000000 ${v4}`],
    ["raw IP", 101, v6],
    ["PPP", 9, `ff03 0021 ${v4}`],
    ["PPP without address and control", 9, `0021 ${v4}`],
    ["PPP with a protocol of one octet", 9, `ff03 21 ${v4}`],
    ["PPP with both short forms", 9, `57 ${v6}`],
    ["PPPoE with a protocol of one octet", 1, ethernet(v4, "8864 1100 0001 0040 21")],
    ["MPLS over PPP", 50, `ff03 0281 00020140 ${v4}`],
    ["a serial line with Cisco HDLC", 50, `0f00 0800 ${v4}`],
    ["SNAP", 1, ethernet(v4, "0047 aaaa03 000000 0800")],
    ["SNAP in a VLAN", 1, ethernet(v4, "8100 0064 0047 aaaa03 000000 0800")],
    ["ATM, bridged", 100, `aaaa03 0080c2 0007 0000 ${ethernet(v4)}`],
    ["Cisco's Frame Relay", 107, `1861 0800 ${v4}`],
    ["Frame Relay", 107, `1861 03 cc ${v4}`],
    ["Frame Relay with IPv6 and a long address", 107, `18600001 03 8e ${v6}`],
    ["Frame Relay with SNAP", 107, `1861 03 00 80 000000 0800 ${v4}`],
    ["a pseudowire", 1, ethernet(ethernet(v4), "8847 00020140 00000000")],
    ["GRE", 101, within("2f", `0000 0800 ${v4}`)],
    [
      "GRE with a checksum, key and sequence",
      101,
      within("2f", `b000 86dd ${"00".repeat(12)} ${v6}`),
    ],
    ["Ethernet in GRE in IPv6", 101, ipv6(`0000 6558 ${ethernet(v4)}`, "2f")],
    ["ERSPAN II", 101, within("2f", `1000 88be 00000001 1000000100000000 ${ethernet(v4)}`)],
    ["ERSPAN III", 101, within("2f", `1000 22eb 00000001 20${"00".repeat(11)} ${ethernet(v4)}`)],
    ["IPv6 in IPv4", 101, within("29", v6)],
    ["VXLAN", 101, within("11", `9c40 12b5 0000 0000 08000000 00000100 ${ethernet(v4)}`)],
    ["Cisco HDLC", 104, `0f00 0800 ${v4}`],
    ["Juniper", 178, `4d474380 0003 030101 ${ethernet(v4)}`],
    ["IPv6 extension headers", 101, ipv6(segment, "00", headers)],
    ["a length left to the card", 101, v4.replace(/^4500 ..../, "4500 0000")],
  ])("%s", ([, link, frame]) => {
    expect(found(pcap([frame], { link }))).toEqual([KEEPALIVE]);
  });

  test("IPv6 ends stand in brackets", () => {
    expect(all(pcap([v6], { link: 101 }))[0].place.source).toBe("[2001:db8::1]:40000");
  });

  test("UDP, later fragments and the text of a reset are passed over", () => {
    const others = [
      ipv4(segment, { protocol: "11" }),
      ipv4(segment, { fragment: "00b9" }),
      ipv6(segment, "2c", "0600 05c8 00000001"),
      ipv4(tcp(1, "4e6f", { flags: 0x14 })),
    ];
    expect(found(pcap(others, { link: 101 }))).toEqual([]);
  });
});

describe("TCP", () => {
  const [head, tail] = [UPDATE.slice(0, 20), UPDATE.slice(20)];

  test("a message belongs to the packet that made it whole", () => {
    const file = pcap([sent(11, tail + KEEPALIVE), answered(1, CEASE), sent(1, head)]);
    expect(all(file).map(({ hex, place }) => [hex, place.packet])).toEqual([
      [CEASE, 2],
      [UPDATE, 3],
      [KEEPALIVE, 3],
    ]);
  });

  test("any cutting, order and repetition gives the stream once, across the wrap too", () => {
    const messages = [open(1), KEEPALIVE, update("080a", "0201fbf0"), CEASE];
    const stream = messages.join("");
    const offset = fc.integer({ min: 0, max: stream.length / 2 });
    const segments = fc
      .tuple(fc.array(offset), fc.array(fc.tuple(offset, offset)))
      .chain(([cuts, repeats]) => {
        const edges = [0, ...cuts.sort((a, b) => a - b), stream.length / 2];
        const spans = [...edges.slice(1).map((end, at) => [edges[at], end]), ...repeats];
        return fc.shuffledSubarray(spans, { minLength: spans.length });
      });
    const first = fc.constantFrom(1, 2 ** 31 - 40, 2 ** 32 - 40, 0);
    fc.assert(
      fc.property(segments, first, fc.boolean(), (spans, start, withSyn) => {
        const frames = spans.map(([from, to]) =>
          sent(start + from, stream.slice(from * 2, to * 2)),
        );
        if (withSyn) frames.unshift(sent(start - 1, "", { flags: SYN }));
        expect(found(pcap(frames))).toEqual(messages);
      }),
    );
  });

  test("a gap is measured, and decoding goes on behind it", () => {
    const file = pcap([sent(1, KEEPALIVE + head), sent(20 + size - 4, UPDATE.slice(-8) + CEASE)]);
    expect(all(file)).toMatchObject([
      { type: "keepalive" },
      { kind: "fragment", hex: head, reason: "the capture lacks the end of this message" },
      { kind: "remark", text: expect.stringContaining(`lacks ${size - 14} octets from 192.0.2.1`) },
      { kind: "fragment", hex: "18c63364", reason: "the capture lacks the start of this message" },
      { type: "notification" },
    ]);
  });

  test("a capture may start at any octet of a message, even one that ends in ones", () => {
    for (const first of [open(1), update("18 c6ffff")]) {
      for (let at = 2; at < first.length; at += 2) {
        const file = pcap([sent(1, first.slice(at) + KEEPALIVE)]);
        expect(all(file)).toMatchObject([
          { kind: "fragment", hex: first.slice(at) },
          { type: "keepalive", hex: KEEPALIVE },
        ]);
      }
    }
  });

  test("after a SYN, octets without a Marker are a bad message and no fragment", () => {
    const file = pcap([sent(0, "", { flags: SYN }), sent(1, "55".repeat(30) + KEEPALIVE)]);
    expect(all(file)).toMatchObject([{ problem: { fault: "bad-marker" } }, { type: "keepalive" }]);
  });

  test("a short snapshot length is pointed out", () => {
    expect(found(pcap([sent(1, UPDATE)], { snap: 58 + 25 }))).toEqual([
      UPDATE.slice(0, 50),
      "the capture kept only the start of 1 packet; use tcpdump -s 0",
    ]);
  });

  test("a new SYN between the same ports forgets the OPENs, and a repeated one does not", () => {
    const syn = (sequence) => sent(sequence, "", { flags: SYN });
    const bgp4 = [syn(0), sent(1, open(1)), syn(0), sent(30, KEEPALIVE)];
    const items = all(pcap([...bgp4, syn(9000), sent(9001, KEEPALIVE)]));
    expect(items.map(({ inferred }) => inferred)).toEqual([[], [], ["version"]]);
  });

  test("BGP is found on any port, unless ports are named", () => {
    const bgp1 = hex(frame1(4));
    const file = pcap([
      sent(1, hex(Buffer.from("GET / HTTP/1.1\r\n\r\n")), { to: 80 }),
      sent(1, tail + CEASE, { to: 1179 }),
      sent(1, bgp1, { to: 2179 }),
      sent(1, KEEPALIVE),
    ]);
    expect(found(file)).toEqual([tail, CEASE, bgp1, KEEPALIVE]);
    expect(found(file, { ports: [2179] })).toEqual([bgp1]);
  });
});
