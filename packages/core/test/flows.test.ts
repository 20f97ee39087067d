import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import {
  decodeFlow,
  encodeFlow,
  formatFlow,
  MessageError,
  OctetWriter,
  ValueError,
} from "../src/index.js";
import {
  decodeFlowMatch,
  encodeFlowMatch,
  flowOrder,
  splitFlowRules,
  writeFlowRule,
} from "../src/toolkit.js";

// The first five are the examples of RFC 8955 §4.3 and RFC 8956 §3.8.
const RULES = [
  ["flow4", "0118c00002 038106 048119", { destination: "192.0.2.0/24", protocol: "tcp", port: 25 }],
  [
    "flow4",
    "0118c00002 0218cb0071 04 0389 458b 911f90",
    { destination: "192.0.2.0/24", source: "203.0.113.0/24", port: ["137-139", 8080] },
  ],
  [
    "flow4",
    "0120c0000201 0c8005",
    { destination: "192.0.2.1/32", fragment: "dont-fragment|first-fragment" },
  ],
  [
    "flow6",
    "01200020010db8 026840123456789a 038106",
    { destination: "2001:db8::/32", source: "::1234:5678:9a00:0/64-104", protocol: "tcp" },
  ],
  [
    "flow6",
    "01200020010db8 0268412468acf134",
    { destination: "2001:db8::/32", source: "::1234:5678:9a00:0/65-104" },
  ],
  ["flow4", "0100 09 0102 c310", { destination: "0.0.0.0/0", tcpFlags: "syn !ack" }],
  [
    "flow4",
    "05 8635 0a 0240 d405dc 0b 812e",
    { destinationPort: "ne 53", packetLength: "gt 64 lt 1500", dscp: 46 },
  ],
  ["flow6", "078180 088100 0d a1000fffff", { icmpType: 128, icmpCode: 0, flowLabel: 0xfffff }],
];

test.each(RULES)("%s %s", (family, rule, match) => {
  expect(decodeFlowMatch(family, octets(rule))).toEqual(match);
  expect(encodeFlow({ match })).toMatchObject({ family, rules: [octets(rule)] });
});

test.each([
  ["discard", "8006 0000 00000000"],
  [{ rateLimit: 1000 }, "8006 0000 447a0000"],
  [{ packetRateLimit: 0.5 }, "800c 0000 3f000000"],
  [{ sample: true, continue: true }, "8007 00000000 0003"],
  [{ redirect: "65000:70000" }, "8008 fde8 00011170"],
  [{ redirect: "10.0.0.1:5" }, "8108 0a000001 0005"],
  [{ redirect: "70000:5" }, "8208 00011170 0005"],
  [{ mark: 46 }, "8009 00000000 002e"],
])("the action %j is the extended community %s", (then, community) => {
  const flow = { family: "flow4", match: { port: 1 }, then, communities: ["1:2", "rt:1:2"] };
  const { rules, attributes } = encodeFlow(flow);
  expect(hex(attributes)).toContain(hex(octets("c01010", community)));
  expect(decodeFlow("flow4", rules[0], attributes)).toEqual(flow);
});

test("a negative rate counts as zero", () => {
  expect(decodeFlow("flow4", octets("038106"), octets("c01008 8006 0000 bf800000")).then).toBe(
    "discard",
  );
});

test("a flow reads as one line", () => {
  const flow = {
    match: { destination: "10.0.0.1/32", sourcePort: [53, "1-9"] },
    then: { rateLimit: 5, sample: true },
  };
  expect(formatFlow(flow)).toBe(
    "destination 10.0.0.1/32 source-port 53,1-9 then rate-limit 5 sample",
  );
});

test.each([
  [{ match: {} }, /match is empty/],
  [{}, /match must be a mapping/],
  [{ match: { prt: 1 } }, /no key prt/],
  [{ match: { port: 1 }, than: "discard" }, /no key than/],
  [{ match: { port: 65536 } }, /^port: "65536" is not allowed/],
  [{ match: { port: "9-1" } }, /range 9-1 is empty/],
  [{ match: { port: "53 80" } }, /a list of these/],
  [{ match: { port: [] } }, /list is empty/],
  [{ match: { port: null } }, /^port: it must be/],
  [{ match: { protocol: "constructor" } }, /use icmp/],
  [{ match: { destination: "10.0.0.1/8" } }, /host bits/],
  [{ match: { destination: "10.0.0.0/8", source: "::/0" } }, /does not belong in flow6/],
  [{ match: { source: "1::1/64-128" } }, /bits set before its offset/],
  [{ match: { source: "::/0", fragment: "dont-fragment" } }, /only flow4/],
  [{ family: "flow4", match: { flowLabel: 1 } }, /only flow6/],
  [{ match: { port: Array(2000).fill(999) } }, /4095 fit/],
  [{ match: { port: 1 }, then: "drop" }, /use accept, discard/],
  [{ match: { port: 1 }, then: { rateLimit: -1 } }, /^rateLimit: -1 is not a rate/],
  [{ match: { port: 1 }, then: { mark: 64 } }, /mark is 64/],
])("bad flow %# is refused", (flow, message) => {
  expect(() => encodeFlow(flow)).toThrow(ValueError);
  expect(() => encodeFlow(flow)).toThrow(message);
});

describe("NLRI", () => {
  test.each([
    [119, "ef"],
    [120, "f0f1"],
  ])("a rule of %i ports has the length %s", (count, length) => {
    const rule = encodeFlowMatch("flow4", { port: Array(count).fill(1) });
    const nlri = writeFlowRule(new OctetWriter(), rule).take();
    expect(hex(nlri)).toBe(length + hex(rule));
    expect(splitFlowRules("flow4", nlri)).toEqual([rule]);
  });

  test.each([
    ["flow4", "00"],
    ["flow4", "04 038106"],
    ["flow4", "f0"],
    ["flow4", "03 030106"],
    ["flow4", "01 01"],
    ["flow4", "06 048119 038106"],
    ["flow4", "06 038106 038106"],
    ["flow4", "07 0121 0a00000000"],
    ["flow4", "03 0d8101"],
    ["flow4", "04 0b910001"],
    ["flow6", "03 012020"],
    ["flow6", "03 010008"],
    ["flow6", "03 0e8101"],
  ])("%s %s is malformed", (family, nlri) => {
    expect(() => splitFlowRules(family, octets(nlri))).toThrow(MessageError);
  });

  test("damaged rules are refused with a MessageError, or read the same when written again", () => {
    const edits = fc.array(fc.tuple(fc.nat(30), fc.nat(255)), { minLength: 1, maxLength: 3 });
    const outcomes = { refused: 0, rewritten: 0 };
    const property = fc.property(fc.constantFrom(...RULES), edits, ([family, text], changes) => {
      const nlri = writeFlowRule(new OctetWriter(), octets(text)).take();
      for (const [at, value] of changes) nlri[at % nlri.length] = value;
      let rules = [];
      try {
        rules = splitFlowRules(family, nlri);
      } catch (error) {
        if (!(error instanceof MessageError)) throw error;
        outcomes.refused++;
      }
      for (const rule of rules) {
        const match = decodeFlowMatch(family, rule);
        expect(flowOrder(family, rule)).toMatch(/^[\da-f~]+~~$/);
        let again;
        try {
          again = encodeFlowMatch(family, match);
        } catch (error) {
          // The wire holds values that no packet has, such as DSCP 200.
          if (error instanceof ValueError) continue;
          throw error;
        }
        expect(decodeFlowMatch(family, again)).toEqual(match);
        outcomes.rewritten++;
      }
    });
    fc.assert(property, { numRuns: 5000 });
    expect(Math.min(outcomes.refused, outcomes.rewritten)).toBeGreaterThan(500);
  });
});

test("rules sort as RFC 8955 §5.1 orders them", () => {
  const ordered = [
    { destination: "10.0.0.0/16", protocol: 6, port: 1 },
    { destination: "10.0.0.0/16", protocol: 6 },
    { destination: "10.0.0.0/16", protocol: 17 },
    { destination: "10.0.0.0/16", port: 1 },
    { destination: "10.1.0.0/16" },
    { destination: "10.0.0.0/8" },
    { destination: "11.0.0.0/24" },
    { source: "1.0.0.0/8" },
  ].map((match) => encodeFlowMatch("flow4", match));
  expect(
    ordered.toReversed().sort((a, b) => (flowOrder("flow4", a) < flowOrder("flow4", b) ? -1 : 1)),
  ).toEqual(ordered);
});
