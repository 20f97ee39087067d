import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { frame, hex, octets } from "../../../test/support/octets.js";
import { decode } from "../src/index.js";
import { CEASE, ethernet, ipv4, KEEPALIVE, open, pcap, sent, tcp, update } from "./builders.js";

const caseOf = (name) => readFileSync(new URL(`cases/${name}`, import.meta.url));
const ofKind = (kind, input) =>
  [...decode(input, { countSkipped: true })].filter((it) => it.kind === kind);
const messages = (input) =>
  ofKind("message", input).map((it) => (it.problem ? `bad ${it.hex}` : it.hex));
const remarks = (input) => ofKind("remark", input).map(({ text }) => text);

/** The UPDATE of the cases: 198.51.100.0/24 and 172.16.0.0/16, with the path 65001 65002. */
const UPDATE = hex(
  frame(
    2,
    "0000 001f 40010100 40020a 0202 0000fde9 0000fdea 4003040a000001 c00804fde90001 18c63364 10ac10",
  ),
);
const BODY = UPDATE.slice(38);
const words = (text, size) => text.match(new RegExp(`.{1,${size}}`, "g"));
const rows = (text, size, count) =>
  words(text, size * count).map((row) => words(row, size).join(" "));
const bytes = Buffer.from(UPDATE, "hex");

test.for([
  ["paste-two-frames.txt", [KEEPALIVE, CEASE]],
  ["paste-hexdump-plain.txt", [KEEPALIVE, CEASE]],
  ["paste-exa-body.txt", [UPDATE]],
  ["paste-junos-trace.txt", [UPDATE]],
  ["paste-py-repr.txt", [UPDATE]],
  ["frame-relay.pcap", [CEASE]],
])("%s", ([name, expected]) => {
  expect(messages(caseOf(name))).toEqual(expected);
});

test("paste-ios-msgdump.txt", () => {
  expect(ofKind("message", caseOf("paste-ios-msgdump.txt"))).toMatchObject([
    { type: "open", summary: "AS 65001, hold time 180, identifier 10.0.0.1" },
  ]);
});

describe("logs", () => {
  const upper = UPDATE.toUpperCase();
  const exabgp = (text) => `13:29:04 | 13713  | outgoing-1    | ${text}`;
  const counted = (text) => `(${String(text.length / 2).padStart(4)}) ${rows(text, 4, 999)}`;
  const lines = (list, lead) => list.map((row, at) => `${lead(at)}${row}`).join("\n");

  test.for([
    ["IOS on one line", `%BGP-4-MSGDUMP: message received from 10.0.0.1: ${rows(upper, 4, 99)}`],
    [
      "IOS, broken within an octet",
      `%BGP-6-MSGDUMP_LIMIT: from 10.0.0.1:\n${rows(upper, 4, 16).join(" \n")}`.replace(
        "003D",
        "003**MSG 00003 TRUNCATED**\n**MSG 00003 CONTINUATION #01**D",
      ),
    ],
    [
      "a date, a process and eight digits to a word",
      lines(rows(UPDATE, 8, 4), (at) => `RP/0/RP0/CPU0:Dec 31 23:59:5${at}.812 UTC: bgp[1041]: `),
    ],
    ["times that are all digits", lines(rows(UPDATE, 2, 16), (at) => `2024-12-25 14:57:1${at} `)],
    ["seconds since 1970", lines(rows(UPDATE, 2, 16), (at) => `170351627${at} `)],
    [
      "offsets and a column of text behind a date",
      lines(
        rows(UPDATE, 2, 16).map((row) => `${row.padEnd(50)}cafe`),
        (at) => `Jan  1 00:00:01 r1 bgpd: 00${at}0 `,
      ),
    ],
    [
      "FRR's show bgp neighbors",
      `  Last reset 00:18:40\n  Message received that caused BGP to send a NOTIFICATION:\n${lines(rows(upper, 8, 4), () => "    ")}\n  External BGP neighbor may be up to 1 hops away.`,
    ],
    [
      "ExaBGP, which repeats the body as it parses",
      [
        exabgp(`received TCP payload ${counted(upper.slice(0, 38))}`),
        exabgp(`received TCP payload ${counted(upper.slice(38))}`),
        `13:29:04 | 13713  | parser        | parsing UPDATE ${counted(upper.slice(38))}`,
      ].join("\n"),
    ],
    [
      "ExaBGP's body alone",
      `13:29:04 | 13713  | parser | parsing UPDATE ${counted(BODY)}\nno NLRI`,
    ],
    [
      "a key and a value",
      `BGP/4/PKT_RAW_OUT: invalid. (Peer=10.0.0.1, PacketContent=${upper}, If=-)`,
    ],
    ["a line of JSON", `{"time":1703516277,"level":"warn","octets":"${UPDATE}","peer":"10.0.0.1"}`],
    ["colons behind a label", `payload:${words(UPDATE, 2).join(":")}`],
    ["mail's quotes", lines(rows(UPDATE, 2, 8), () => "> > ")],
  ])("%s", ([, text]) => {
    expect(messages(text)).toEqual([UPDATE]);
  });

  test("other lines are counted, and those with hex are pointed out", () => {
    const text = `up\nin ${KEEPALIVE}\nattribute 40010100 c0080400\nout ${CEASE}`;
    expect([messages(text), remarks(text)]).toEqual([
      [KEEPALIVE, CEASE],
      ["skipped 2 lines of other text; 1 of them with hex but no Marker, from line 3 on"],
    ]);
  });

  test("a message that the log cut short is blamed on the log, and swallows no other", () => {
    const text = `in: ${UPDATE.slice(0, 60)}\nin: ${CEASE}`;
    const cause = "line 1: the text has only 30 octets of a message, though its Length is 61";
    expect([messages(text), remarks(text)]).toEqual([[CEASE], [cause]]);
    expect(() => decode(text.split("\n")[0])).toThrow(cause);
  });

  test("a bad message in a log is still the message's fault", () => {
    const bad = UPDATE.replace("40010100", "40010107");
    expect(messages(`received: ${bad}`)).toEqual([`bad ${bad}`]);
  });

  test.for([
    [
      "%BGP-3-NOTIFICATION: sent to neighbor 10.0.0.2 passive 2/2 (peer in wrong AS) 2 bytes FDEA",
      "0202fdea",
    ],
    [
      "%NOTIFICATION: received from neighbor 10.0.0.2 6/4 (Cease/Administrative Reset) 0 bytes",
      "0604",
    ],
    [
      "%NOTIFICATION: sent to neighbor ::1 3/6 (UPDATE Message Error/Invalid ORIGIN Attribute) 4 bytes 40 01 01 07",
      "030640010107",
    ],
    [
      "NOTIFICATION sent to 10.0.0.2 (External AS 1): code 4 (Hold Timer Expired Error), Reason: x",
      "0400",
    ],
    [
      "NOTIFICATION received from 10.0.0.2 (External AS 1): code 6 (Cease) subcode 3 (Peer Unconfigured)",
      "0603",
    ],
    [
      "2024-12-25 14:57:57.814 <RMT> up1: Error: Invalid attribute length: 4001020000",
      "03054001020000",
    ],
    ["    Last error:       Received: Hold timer expired", "0400"],
    ["bird: up1: Received: Bad peer AS: 65002", "0202fdea"],
    ['bird: up1: Received: Administrative shutdown: "bye"', "060203627965"],
  ])("a NOTIFICATION in words: %s", ([line, body]) => {
    expect(messages(line)).toEqual([hex(frame(3, body))]);
    expect(remarks(line)[0]).toContain("rebuilt from its words");
  });
});

describe("what programs print", () => {
  const escaped = (write) => [...bytes].map(write).join("");
  const python = caseOf("paste-py-repr.txt").toString().trim();

  test.for([
    ["a literal in a traceback", `ValueError: can't parse bytearray(${python}) from 'peer'`],
    ["a literal in a log in JSON", JSON.stringify({ message: `got ${python}` })],
    ["a literal with no quotes", python.slice(2, -1)],
    ["a literal in parts", `data = (${python.replace("@\\x01", "'\n  b'@'\n  b'\\x01")})`],
    ["octal escapes", `recvfrom(5, "${escaped((it) => `\\${it.toString(8)}`)}", 4096) = 61`],
    ["JSON's escapes", `"${escaped((it) => `\\u00${hex([it])}`)}"`],
    ["base64", bytes.toString("base64")],
    ["wrapped base64", words(bytes.toString("base64"), 30).join("\n")],
    ["base64 for URLs", bytes.toString("base64url")],
    [
      "base64 in JSON",
      `{"peer":"10.0.0.1","raw":"${bytes.toString("base64").replaceAll("/", "\\/")}"}`,
    ],
    ["a capture in base64", Buffer.from(pcap([sent(1, UPDATE)])).toString("base64")],
    ["Go's list", `level=warning msg="bad" Data="[${bytes.join(" ")}]"`],
    ["Java's list", `[${new Int8Array(bytes).join(", ")}]`],
    ["Node's Buffer", `<Buffer ${rows(UPDATE, 2, 99)}>`],
  ])("%s", ([, text]) => {
    expect(messages(text)).toEqual([UPDATE]);
  });

  test("a letter behind an escape is no hex digit", () => {
    const cease = hex(frame(3, "0602 02 4130"));
    expect(messages(`b'${"\\xff".repeat(16)}\\x00\\x18\\x03\\x06\\x02\\x02A0'`)).toEqual([cease]);
  });

  test("the last word of xxd -e, which stands far to the right", () => {
    const text = `00000000: ${"ffffffff ".repeat(4)} ................\n00000010: 06031500       02      .....`;
    expect(messages(text)).toEqual([CEASE]);
  });

  test("lines of base64 that end in no padding", () => {
    const lines = [CEASE, KEEPALIVE, CEASE].map((it) => Buffer.from(it, "hex").toString("base64"));
    expect(messages(lines.join("\n"))).toEqual([CEASE, KEEPALIVE, CEASE]);
  });

  test.for([
    ["hexdump of an odd length", `0000000 ${"ffff ".repeat(8)}\n0000010 1300 0004\n0000013`],
    ["hexdump -x", `0000000${"    ffff".repeat(8)}\n0000010    1300    0004\n0000013`],
    ["od -x", `0000000 ${"ffff ".repeat(8)}\n0000020 1300 0004\n0000023`],
    ["xxd -e", `00000000: ${"ffffffff ".repeat(4)} ................\n00000010:   041300      ...`],
  ])("%s has its words in reverse", ([, text]) => {
    expect([messages(text), remarks(text)]).toEqual([
      [KEEPALIVE],
      [expect.stringContaining("in reverse")],
    ]);
  });
});

describe("frames", () => {
  const [first, second] = [sent(1, KEEPALIVE), sent(20, CEASE)].map((it) => hex(octets(it)));
  const arp = hex(octets(ethernet("00".repeat(28), "0806")));

  test.for([
    ["wrapped as they come", words(first + second, 50).join("\n")],
    ["with check sequences", `${first}deadbeef\n${second}deadbeef`],
    ["with no link", [tcp(1, KEEPALIVE), tcp(20, CEASE)].map((it) => ipv4(it)).join("\n\n")],
  ])("%s", ([, text]) => {
    expect([messages(text), remarks(text)]).toEqual([[KEEPALIVE, CEASE], []]);
  });

  test("in Wireshark's details, whose bit fields look like a dump", () => {
    const dump = rows(first, 2, 16).map((row, at) => `00${at}0  ${row}`);
    expect(messages(["Frame 1:", "    0000 00.. = DSCP: 0", ...dump].join("\n"))).toEqual([
      KEEPALIVE,
    ]);
  });

  test("others between them are counted", () => {
    const text = [arp, first, arp, second, first].join("\n");
    expect([messages(text), remarks(text)]).toEqual([
      [KEEPALIVE, CEASE],
      ["skipped 3 of 5 packets: 2 with no TCP segment; 1 retransmitted"],
    ]);
  });
});

describe("a message without its header", () => {
  test.for([
    ["an UPDATE's body", BODY, UPDATE, "header"],
    ["a withdrawal's", "0002 080a 0000", hex(frame(2, "0002 080a 0000")), "header"],
    ["an OPEN's", open(1, "4104 00000001").slice(38), open(1, "4104 00000001"), "header"],
    ["a NOTIFICATION's", "0602", CEASE, "header"],
    ["from its Length on", UPDATE.slice(32), UPDATE, "Marker"],
    ["from its Type on", UPDATE.slice(36), UPDATE, "Marker or Length"],
    [
      "attributes",
      "40010100 c00804fde90001",
      hex(frame(2, "0000 000b 40010100 c00804fde90001")),
      "header",
    ],
  ])("%s", ([, text, whole, lacked]) => {
    expect([messages(text), remarks(text)]).toEqual([
      [whole],
      [expect.stringContaining(`had no ${lacked}`)],
    ]);
  });

  test("a body with a bad attribute is a bad message", () => {
    const bad = update().replace("40010100", "40010107");
    expect(ofKind("message", bad.slice(38))).toMatchObject([{ problem: { fault: "bad-origin" } }]);
  });

  test("a paste that starts inside a message says what it skipped", () => {
    const text = UPDATE.slice(-20) + CEASE;
    expect([messages(text), remarks(text)]).toEqual([
      [CEASE],
      ["skipped 10 octets before the start of a message"],
    ]);
  });
});

test.for([
  ["deadbeef 0102 0304", "has no Marker"],
  ["the session went down again", "no message was found in any other form"],
  [`${UPDATE.slice(0, 50)} 4o ${UPDATE.slice(52)}`, /line 1: .*"4o" is not pairs of hex digits/],
  [
    rows(UPDATE + CEASE, 2, 16)
      .map((row, at) => `00${at}0  ${row}`)
      .toSpliced(2, 1)
      .join("\n"),
    "the offset is 0030",
  ],
  ['{"version":4,"type":"keepalive"}', "polybgp encode"],
])("%j is refused for its form", ([text, cause]) => {
  expect(() => decode(text)).toThrow(cause);
});
