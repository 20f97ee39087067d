// The readable forms beside tshark's reading of the same messages.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { needData, needProgram } from "../../../test/support/needs.js";
import { hex } from "../../../test/support/octets.js";
import { decode, encode, toJsonLine } from "../src/index.js";
import { pcap, sent } from "./builders.js";
import { MESSAGES, onlyReadable } from "./samples.js";

const readable = (line, code) => line.attributes?.find((it) => it.code === code)?.readable;
const capability = (line, code) =>
  (line.parameters ?? [])
    .flatMap((it) => it.capabilities)
    .filter((it) => it.code === code)
    .map((it) => it.readable);
const routes = (line) =>
  (line.attributes ?? []).flatMap(({ readable }) => readable?.nlri ?? readable?.withdrawn ?? []);
const labelled = (line) =>
  routes(line).filter((it) => !it.type && (it.labels || (it.rd && it.prefix)));
// Of a VPNv6 route, tshark 4.0 prints the labels alone.
const isShown = ({ prefix, rd }) => !(prefix?.includes(":") && rd);
const evpn = (line, key) =>
  routes(line)
    .filter((it) => it.type)
    .map((it) => it[key]);
const extended = (line, type) => (readable(line, 16) ?? []).filter((it) => it.type === type);
const within = (value, type) =>
  Object(value) === value
    ? [
        ...(value.type === type ? [value] : []),
        ...Object.values(value).flatMap((it) => within(it, type)),
      ]
    : [];
const asplain = (rd) =>
  rd.replace(/^(\d+)\.(\d+):/, (_, high, low) => `${high * 65536 + Number(low)}:`);

/** What tshark prints, and where we have the same. */
const FACTS = {
  labels: [
    /(?:Label Stack: |^ +)([\d,]+) \(bottom\)$/gm,
    (line) => labelled(line).map((it) => it.labels?.join()),
  ],
  rd: [
    /Distinguisher: (?!0:0)([\d.]+:\d+)$/gm,
    (line) =>
      labelled(line)
        .filter(isShown)
        .map((it) => it.rd),
    asplain,
  ],
  prefix: [
    /MP (?:Unr|R)each NLRI IPv[46] prefix: (\S+)/g,
    (line) =>
      [
        ...routes(line).filter((it) => !it.type && isShown(it)),
        ...(line.attributes ?? []).flatMap(({ value }) => value?.nlri ?? value?.withdrawn ?? []),
      ].map((it) => (it.prefix ?? it).split?.("/")[0]),
  ],
  vpnNextHop: [
    /Next hop: +RD=0:0 IPv[46]=(\S+)/g,
    (line) => [/^vpn/.test(readable(line, 14)?.family) ? readable(line, 14).nextHop : undefined],
  ],
  target: [
    /^ +Route Target: (\S+) \[/gm,
    (line) => extended(line, "route-target").map((it) => `${it.as}:${it.number}`),
    (it) => asplain(it.replace(/\(\d+\)/, "")),
  ],
  bandwidth: [
    /Link bandwidth: (\S+)/g,
    (line) => extended(line, "link-bandwidth").map((it) => it.bytesPerSecond),
    Number,
  ],
  validation: [
    /Validation state: 0x0000 0x0000 0x000(\d)/g,
    (line) =>
      extended(line, "origin-validation").map((it) =>
        ["valid", "not-found", "invalid"].indexOf(it.value),
      ),
  ],
  aigp: [
    /Accumulated IGP Metric: (\d+)/g,
    (line) => (readable(line, 26) ?? []).map((it) => it.value),
  ],
  sid: [
    /SRv6 SID Value: (\S+)/g,
    (line) => within(readable(line, 40), "sid").map((it) => it.value),
  ],
  block: [
    /Locator Block Length: (\d+)/g,
    (line) => within(readable(line, 40), "sid-structure").map((it) => it.locatorBlock),
  ],
  offset: [
    /Transposition Offset: (\d+)/g,
    (line) => within(readable(line, 40), "sid-structure").map((it) => it.transpositionOffset),
  ],
  restartTime: [/= Time: (\d+)/g, (line) => capability(line, 64).map((it) => it.restartTime)],
  restarting: [
    /= Restart state: (Yes)/g,
    (line) => capability(line, 64).map((it) => it.restarting && "Yes"),
  ],
  forwarding: [
    /= Preserve forwarding state: (Yes)/g,
    (line) =>
      capability(line, 64)
        .flatMap((it) => it.families)
        .map((it) => it.forwarding && "Yes"),
  ],
  hostname: [/Hostname: (.+)/g, (line) => capability(line, 73).map((it) => it.hostname)],
  nextHopAfi: [
    /Next hop AFI: (\w+)/g,
    (line) =>
      capability(line, 5)
        .flatMap((it) => it.families)
        .map((it) => it.nextHop),
    (it) => it.toLowerCase(),
  ],
  evpnMac: [/^ {20}MAC Address: .*?((?:\w\w:){5}\w\w)/gm, (line) => evpn(line, "mac")],
  evpnTag: [/Ethernet Tag ID: (\d+)/g, (line) => evpn(line, "ethernetTag")],
  evpnEsi: [/ ESI: (\S+)/g, (line) => evpn(line, "esi")],
  flow: [
    /Destination IP filter: (\S+)/g,
    (line) =>
      routes(line)
        .filter((it) => !it.rd)
        .map((it) => it.match?.destination.split("/")[0]),
  ],
  labelIndex: [
    /Label-Index Value: (\d+)/g,
    (line) => within(readable(line, 40), "label-index").map((it) => it.value),
  ],
};

/** Holds each message of a file against tshark, and counts the values that were compared. */
function compare(tshark, file, counts) {
  const text = execFileSync(tshark, ["-n", "-r", file, "-O", "bgp"], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    stdio: "pipe",
  });
  const theirs = text.split(/^Border Gateway Protocol - /m).slice(1);
  const lines = [...decode(readFileSync(file))]
    .filter(({ kind }) => kind === "message")
    .map(toJsonLine);
  expect(lines.length, file).toBe(theirs.length);
  for (const [at, line] of lines.entries()) {
    for (const [name, [pattern, ours, clean = String]] of Object.entries(FACTS)) {
      const expected = [...theirs[at].matchAll(pattern)].map((it) => String(clean(it[1])));
      const found = ours(line)
        .filter((it) => it !== undefined)
        .map(String);
      expect(found.sort(), `${name} of message ${at + 1} in ${file}`).toEqual(expected.sort());
      counts[name] = (counts[name] ?? 0) + found.length;
    }
  }
}

const unseen = (counts) => Object.keys(FACTS).filter((name) => !counts[name]);

test("every real capture has the readable values that tshark finds", (context) => {
  const [tshark, folder, counts] = [needProgram(context, "tshark"), needData(context, "pcap"), {}];
  for (const file of readdirSync(folder)) compare(tshark, join(folder, file), counts);
  expect(unseen(counts)).toEqual(["evpnMac", "evpnTag", "evpnEsi", "flow", "labelIndex"]);
}, 180_000);

test("so have the samples, which stand in for what no capture has", (context) => {
  const tshark = needProgram(context, "tshark");
  const folder = mkdtempSync(join(tmpdir(), "polybgp-"));
  context.onTestFinished(() => rmSync(folder, { recursive: true }));
  const counts = {};
  writeFileSync(
    join(folder, "samples"),
    pcap(MESSAGES.map((message, at) => sent(1, message, { from: 40000 + at }))),
  );
  compare(tshark, join(folder, "samples"), counts);
  expect(unseen(counts)).toEqual([]);
}, 60_000);

test("all of every real capture is explained, and comes back from the readable forms alone", (context) => {
  const folder = needData(context, "pcap");
  for (const file of readdirSync(folder)) {
    const items = [...decode(readFileSync(join(folder, file)))].filter(
      ({ kind }) => kind === "message",
    );
    const text = items.map((item) => onlyReadable(toJsonLine(item))).join("\n");
    expect(
      items.filter(({ summary }) => summary === "no routes"),
      file,
    ).toEqual([]);
    expect(text, file).not.toMatch(/"malformed"|"attributes".*"data"/);
    expect(encode(text).map(hex), file).toEqual(items.map((item) => item.hex));
  }
});
