import { readdirSync, readFileSync } from "node:fs";
import { ValueError } from "@polybgp/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { frame, frame1, hex, octets } from "../../../test/support/octets.js";
import { decode, encode, toJsonLine } from "../src/index.js";
import {
  answered,
  CEASE,
  ethernet,
  ipv4,
  ipv6,
  open,
  pcap,
  pcapng,
  SYN,
  sent,
  tcp,
  update,
} from "./builders.js";
import { bmp, MESSAGES, monitored, onlyReadable, peerHeader, peerUp } from "./samples.js";

const CASES = new URL("cases/", import.meta.url);
const numRuns = Number(process.env.POLYBGP_FUZZ_RUNS ?? 300);
const TIMEOUT = 60_000 + numRuns * 10;

const OPEN = open(1, "4104 00000001 4504 00010103 0104 00020001");
const REACH = `800e1a 0002 01 10 20010db8${"00".repeat(11)}01 00 20 20010db8`;
const STREAM = [
  OPEN,
  update("00000001 18c63364", undefined, `c00804 fbf00001 ${REACH}`),
  CEASE,
  hex(frame(1, "03 0064 005a c0000201 00")),
  hex(frame(2, "0010 400101 00 400202 0064 400304 c0000201 0a000000")),
  hex(frame1(1, "0064 03 00")),
  hex(frame1(2, "c0000201 01 03 0064 0001 0a000000 0005")),
].join("");
const FRAMES = [
  sent(0, "", { flags: SYN }),
  sent(1, STREAM.slice(0, 150)),
  answered(1, OPEN),
  sent(76, STREAM.slice(150)),
];

const rows = (text, write) => text.match(/.{1,32}/g).map((row, at) => write(row, `${hex([at])}0`));
const texts = [
  STREAM.replace(/../g, "0x$&, "),
  rows(STREAM, (row, at) => `00000${at}: ${row.replace(/..../g, "$& ")} ....`).join("\n"),
  rows(hex(octets(FRAMES[1])), (row, at) => `\t0x0${at}:  ${row.replace(/../g, "$& ")}`).join("\n"),
  `00000000  ${"ff ".repeat(8)} |........|\n*\n00000010  00 13 04\n00000013`,
];

const pastes = [
  ...readdirSync(CASES)
    .filter((name) => name.startsWith("paste"))
    .map((name) => readFileSync(new URL(name, CASES))),
  Buffer.from(octets(STREAM).toString()),
  Buffer.from(Buffer.from(STREAM, "hex").toString("base64")),
  Buffer.from(
    "up1: Received: Bad peer AS: 65002\nNOTIFICATION: to 10.0.0.1 2/2 (wrong AS) 2 bytes FDEA",
  ),
];

/** One of the samples with a few stretches overwritten, inserted or cut out. */
function mutations(samples, alphabet) {
  const added = fc.array(fc.oneof(fc.constantFrom(...alphabet), fc.nat(255)), { maxLength: 4 });
  const edit = fc.tuple(fc.noBias(fc.nat()), added, fc.constantFrom(null, null, null, 0, 1, 40));
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 6 }))
    .map(([sample, edits]) => {
      const result = [...sample];
      for (const [at, items, cut] of edits) {
        result.splice(at % (result.length || 1), cut ?? items.length, ...items);
      }
      return Uint8Array.from(result);
    });
}

function orRefusal(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof ValueError) return [];
    throw error;
  }
}

const toText = (items) => items.map((item) => JSON.stringify(toJsonLine(item))).join("\n");
const EDGES = [0, 1, 2, 4, 0x7f, 0x80, 0xff];

test.for([
  ["captures", [pcap(FRAMES), pcapng(FRAMES), pcapng(FRAMES, { little: false })], EDGES],
  ["IPv6", [pcap([ipv6(tcp(1, STREAM), "00", "0600 010400000000")], { link: 101 })], EDGES],
  ["raw messages", [octets(STREAM)], EDGES],
  ["today's traffic", MESSAGES.map((message) => octets(message)), EDGES],
  [
    "BMP",
    [
      octets(
        peerUp(OPEN, OPEN),
        monitored(MESSAGES[0]),
        bmp(1, `${peerHeader()} 00000001 0000 0004 00000007`),
        bmp(2, `${peerHeader()} 01 ${CEASE}`),
        bmp(5, "0001 0002 0000"),
      ),
    ],
    EDGES,
  ],
  [
    "tunnels",
    [
      pcap(
        [
          ipv4(
            `1000 88be 00000001 1000000100000000 ${ethernet(`1100 0001 0040 21 ${ipv4(tcp(1, STREAM))}`, "0047 aaaa03 000000 8864")}`,
            { protocol: "2f" },
          ),
        ],
        { link: 101 },
      ),
    ],
    EDGES,
  ],
  ["logs and literals", pastes, [...Buffer.from("0f1x \n:'\"=/\\")]],
  ["hex", texts.map((text) => Buffer.from(text)), [...Buffer.from("0f1x \n:*|#\\")]],
])(
  "mutated %s give messages that encode again, or a ValueError",
  { timeout: TIMEOUT },
  ([name, samples, alphabet]) => {
    fc.assert(
      fc.property(mutations(samples, alphabet), (input) => {
        // Only opening the input may refuse it: whatever follows is reported as an item.
        const items = [...orRefusal(() => decode(input))].filter(({ kind }) => kind !== "remark");
        const whole = items.map((item) => item.hex).join("");
        expect(whole.length / 2).toBeLessThanOrEqual(
          input.length + (alphabet === EDGES ? 0 : 2 ** 20),
        );
        expect(encode(toText(items)).map(hex).join("")).toBe(whole);
        if (name === "raw messages" && items.length > 0) expect(whole).toBe(hex(input));
      }),
      { numRuns },
    );
  },
);

test("JSON with any value in any place gives octets or a ValueError", { timeout: TIMEOUT }, () => {
  const lines = [...decode(STREAM + MESSAGES.join("")), ...decode(peerUp(OPEN, OPEN))]
    .map(toJsonLine)
    .flatMap((line) => [JSON.stringify(line), onlyReadable(line)]);
  const value = fc.jsonValue({ maxDepth: 1 });
  fc.assert(
    fc.property(fc.constantFrom(...lines), fc.noBias(fc.nat(40)), value, (line, place, other) => {
      let count = 0;
      const changed = JSON.parse(line, (_, own) => (count++ === place ? other : own));
      for (const message of orRefusal(() => encode(JSON.stringify(changed)))) {
        expect(message.length).toBeLessThanOrEqual(65535);
      }
    }),
    { numRuns: numRuns * 5 },
  );
});

test("whatever is readable is written back to the same meaning", { timeout: TIMEOUT }, () => {
  const edits = fc.array(
    fc.tuple(fc.noBias(fc.nat()), fc.oneof(fc.constantFrom(...EDGES), fc.nat(255))),
    { minLength: 1, maxLength: 3 },
  );
  const meaningOf = (input, options) => {
    const [item] = decode(input, options);
    return item.problem ? {} : { text: onlyReadable(toJsonLine(item)), item };
  };
  fc.assert(
    fc.property(fc.constantFrom(...MESSAGES), edits, (message, changes) => {
      const changed = octets(message);
      for (const [at, octet] of changes) changed[23 + (at % (changed.length - 23))] = octet;
      const { text, item } = meaningOf(changed);
      if (!text) return;
      // FlowSpec's values may be wider than their fields, and such a one is read but never written.
      const [written] = text.includes('"match"') ? orRefusal(() => encode(text)) : encode(text);
      if (!written) return;
      const again = meaningOf(written, { otherAddPath: item.otherAddPath ?? [] });
      expect({ ...JSON.parse(again.text), inferred: [] }).toEqual({
        ...JSON.parse(text),
        inferred: [],
      });
    }),
    { numRuns: numRuns * 5 },
  );
});
