import { expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import { decode, encode, fieldRows, toJsonLine } from "../src/index.js";
import { CEASE, open, pcap, SYN, sent, update } from "./builders.js";
import { bmp, monitored, peerHeader, peerUp, ROUTES } from "./samples.js";

const PEER = "192.0.2.9 AS 64496";
const SESSION = [
  [bmp(4, "0002 0002 7231"), "initiation", '"r1"'],
  [peerUp(open(1), open(2)), "peer-up", PEER],
  [monitored(update()), "route-monitoring", `${PEER}, pre-policy: announces 198.51.100.0/24`],
  [
    monitored(update("080a", "0201fbf0"), "60"),
    "route-monitoring",
    `${PEER}, post-policy: announces 10.0.0.0/8`,
  ],
  [monitored(ROUTES[0][1], "50"), "route-monitoring", `${PEER}, out: ${ROUTES[0][2]}`],
  [bmp(1, `${peerHeader()} 00000001 0000 0004 00000007`), "statistics", `${PEER}: 1 counter`],
  [
    bmp(2, `${peerHeader()} 03 ${CEASE}`),
    "peer-down",
    `${PEER}: closed by the peer, 6/2 Administrative Shutdown`,
  ],
  [bmp(5, "0001 0002 0000"), "termination", "reason 0"],
];
const STREAM = SESSION.map(([message]) => message).join("");
const all = (input) => [...decode(input)];
const segments = (from) =>
  STREAM.slice(from * 2)
    .match(/.{1,100}/g)
    .map((it, at) => sent(1 + at * 50, it, { to: 5000 }));

test.for([
  ["raw octets", octets(STREAM)],
  ["hex", STREAM],
  ["a capture", pcap([sent(0, "", { flags: SYN, to: 5000 }), ...segments(0)])],
  ["a capture without its SYN", pcap(segments(0))],
])("a session is read from %s", ([, input]) => {
  expect(all(input).map(({ hex, type, summary }) => [hex, type, summary])).toEqual(SESSION);
  expect(all(input).filter(({ name, problem }) => name !== "BMP" || problem)).toEqual([]);
});

test("a capture may start at any octet, and the BGP within is never taken for a peering", () => {
  const last = STREAM.length / 2 - 12;
  for (let from = 1; from < last; from++) {
    const messages = all(pcap(segments(from))).filter(({ kind }) => kind === "message");
    expect(new Set(messages.map(({ name, problem }) => problem ?? name)), `from ${from}`).toEqual(
      new Set(["BMP"]),
    );
  }
});

test("the fields of a BGP message lie where it does, and so does its fault", () => {
  const [{ fields }] = all(monitored(update()));
  expect(fieldRows(fields).find(({ name }) => name === "Route")).toMatchObject({
    offset: 48 + 47,
    value: "198.51.100.0/24",
  });
  const [{ problem }] = all(monitored(update().replace("40010100", "40010107")));
  expect(problem).toMatchObject({ offset: 48 + 23, fault: "bad-origin" });
});

test("path identifiers follow the OPENs of Peer Up, unless the router left them out", () => {
  const up = peerUp(open(1, "4504 00010101"), open(2, "4504 00010102"));
  const [, agreed, without] = all(up + monitored(update("18c63364 080a")) + monitored(update()));
  expect(agreed.contained[0].message.nlri).toEqual([{ prefix: "10.0.0.0/8", pathId: 0x18c63364 }]);
  expect(without).toMatchObject({ summary: SESSION[2][2], inferred: ["add-path"] });
});

test("a session comes back from JSON, in which the BGP messages are readable too", () => {
  const lines = all(STREAM).map(toJsonLine);
  expect(lines[2]).toMatchObject({ protocol: "bmp", contained: [{ nlri: ["198.51.100.0/24"] }] });
  expect(lines.filter((line) => line.hex)).toEqual([]);
  expect(
    encode(lines.map((line) => JSON.stringify(line)).join("\n"))
      .map(hex)
      .join(""),
  ).toBe(STREAM);
});

test("a stream that is cut gives its whole messages first", () => {
  const items = all(octets(STREAM.slice(0, -4)));
  expect(items.map(({ problem }) => problem?.fault)).toEqual([
    ...Array(7).fill(undefined),
    "bad-length",
  ]);
});
