import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { needData, needProgram } from "../../../test/support/needs.js";
import { hex } from "../../../test/support/octets.js";
import { decode, encode, toJsonLine } from "../src/index.js";

const TYPES = [undefined, "open", "update", "notification", "keepalive", "route-refresh"];

function filesOf(context, name) {
  const folder = needData(context, name);
  const files = readdirSync(folder).map((file) => join(folder, file));
  expect(files.length).toBeGreaterThan(0);
  return files;
}

/** The messages of tshark's PDML, in which a prefix is a field whose name is its text. */
function readPdml(pdml) {
  return pdml
    .split("<packet>")
    .slice(1)
    .flatMap((packet, index) =>
      packet
        .split('<proto name="bgp"')
        .slice(1)
        .map((text) => {
          const shown = (name) =>
            text.match(new RegExp(`name="bgp\\.${name}".*? show="(.*?)"`))?.[1];
          const prefixes = (plain, multiprotocol) => {
            const unicast = shown(`update\\.path_attribute\\.${multiprotocol}_nlri\\.safi`) === "1";
            const names = unicast ? `${plain}|${multiprotocol}_nlri_ipv[46]_prefix` : plain;
            const pattern = `name="bgp\\.prefix_length".*? show="(\\d+)".*\\n.*name="bgp\\.(?:${names})".*? show="(.*?)"`;
            return [...text.matchAll(new RegExp(pattern, "g"))]
              .map((it) => `${it[2]}/${it[1]}`)
              .sort();
          };
          return {
            packet: index + 1,
            type: TYPES[shown("type")],
            length: Number(shown("length")),
            announced: prefixes("nlri_prefix", "mp_reach"),
            withdrawn: prefixes("withdrawn_prefix", "mp_unreach"),
          };
        }),
    );
}

function ours({ place, type, hex, message }) {
  const prefixes = (key, code) =>
    [message[key], message.attributes?.find((it) => it.code === code)?.value?.[key]]
      .flatMap((list) => list ?? [])
      .map((nlri) => nlri.prefix ?? nlri)
      .sort();
  const [announced, withdrawn] = [prefixes("nlri", 14), prefixes("withdrawn", 15)];
  return { packet: place.packet, type, length: hex.length / 2, announced, withdrawn };
}

test("every real capture has the messages and unicast prefixes that tshark finds", (context) => {
  const tshark = needProgram(context, "tshark");
  let prefixes = 0;
  for (const file of filesOf(context, "pcap")) {
    const args = ["-n", "-r", file, "-T", "pdml", "-J", "bgp"];
    const options = { encoding: "utf8", maxBuffer: 2 ** 28, stdio: "pipe" };
    const expected = readPdml(execFileSync(tshark, args, options));
    const messages = [...decode(readFileSync(file))].filter(({ kind }) => kind === "message");
    expect(expected.length, file).toBeGreaterThan(0);
    expect(messages.map(ours), file).toEqual(expected);
    for (const { announced } of expected) prefixes += announced.length;
  }
  expect(prefixes).toBeGreaterThan(50);
}, 180_000);

test("every real capture comes back from JSON, with no hex to lean on", (context) => {
  for (const file of filesOf(context, "pcap")) {
    const messages = [...decode(readFileSync(file))].filter(({ kind }) => kind === "message");
    const lines = messages.map(toJsonLine);
    expect(
      lines.filter((line) => line.hex),
      file,
    ).toEqual([]);
    const text = lines.map((line) => JSON.stringify(line)).join("\n");
    expect(encode(text).map(hex), file).toEqual(messages.map((message) => message.hex));
  }
});

test("what GateD sent decodes, and both sides' octets come back from JSON", (context) => {
  for (const file of filesOf(context, "gated")) {
    const { steps } = JSON.parse(readFileSync(file, "utf8"));
    for (const side of ["gated", "tester"]) {
      const stream = steps.map((step) => (step.from === side && step.hex) || "").join("");
      if (stream === "") continue;
      const items = [...decode(stream)];
      if (side === "gated")
        expect(
          items.filter((item) => !item.message),
          file,
        ).toEqual([]);
      const text = items.map((item) => JSON.stringify(toJsonLine(item))).join("\n");
      expect(encode(text).map(hex).join(""), file).toBe(stream);
    }
  }
});
