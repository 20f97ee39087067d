import { describe, expect, test } from "vitest";
import { frame, frame1, hex } from "../../../test/support/octets.js";
import { decode, describeInferences, encode, toJsonLine } from "../src/index.js";
import { answered, CEASE, KEEPALIVE, open, pcap, sent, update } from "./builders.js";

const all = (input, options) => [...decode(input, options)];
const last = (input, options) => all(input, options).at(-1);
const pathOf = ({ message }) => message.attributes[1].value[0].ases;
const after = (ours, theirs, message) =>
  pcap([sent(1, ours), answered(1, theirs), sent(1 + ours.length / 2, message)]);

const AS4 = "4104 00000001";
const NARROW = update("18 c63364", "0202 fbf0 fbff");
const WITH_PATH_ID = update("00000001 18 c63364");
const OPEN2 = hex(frame(1, "02 0064 005a 00"));
const OPEN3 = hex(frame(1, "03 0064 005a c0000201 00"));
// RFC 1267 §4.3.
const UPDATE3 = hex(frame(2, "0010 400101 00 400202 0064 400304 c0000201 0a000000"));
// RFC 1105 §3.4.
const UPDATE1 = hex(frame1(2, "c0000201 01 03 0064 0001 0a000000 0005"));

describe("the OPENs settle how later messages read", () => {
  test("the version", () => {
    expect(last(after(OPEN2, OPEN2, UPDATE3))).toMatchObject({ version: 2, inferred: [] });
    expect(last(OPEN3 + KEEPALIVE)).toMatchObject({ version: 3, inferred: [] });
  });

  test("four-octet AS numbers need both sides", () => {
    const wide = last(after(open(1, AS4), open(2, AS4), update()));
    const narrow = last(after(open(1, AS4), open(2), NARROW));
    for (const item of [wide, narrow]) {
      expect([pathOf(item), item.inferred]).toEqual([[64496, 64511], []]);
    }
    expect(last(after(open(1, AS4), open(2, AS4), NARROW)).problem.fault).toBe("malformed-as-path");
  });

  test("ADD-PATH holds in the direction that was agreed", () => {
    const [sends, receives] = [open(1, `${AS4} 4504 00010102`), open(2, `${AS4} 4504 00010101`)];
    expect(last(after(sends, receives, WITH_PATH_ID))).toMatchObject({
      message: { nlri: [{ prefix: "198.51.100.0/24", pathId: 1 }] },
      inferred: [],
    });
    expect(last(after(receives, sends, update())).message.nlri).toEqual(["198.51.100.0/24"]);
    for (const pasted of [update(), WITH_PATH_ID]) {
      expect(last(sends + receives + pasted)).toMatchObject({
        summary: "announces 198.51.100.0/24",
        inferred: ["add-path"],
      });
    }
  });

  test("a message may pass 4096 octets unless the OPENs rule that out", () => {
    const long = update("18c63364".repeat(1100));
    expect(last(long).message.nlri).toHaveLength(1100);
    expect(last(after(open(1, AS4), open(2, AS4), long)).problem.fault).toBe("bad-length");
  });
});

describe("without the OPENs", () => {
  test.for([
    [update(), "BGP-4, four-octet AS numbers, no ADD-PATH"],
    [NARROW, "BGP-4, two-octet AS numbers, no ADD-PATH"],
    [WITH_PATH_ID, "BGP-4, four-octet AS numbers, ADD-PATH"],
    // Its octets also read as five prefixes, three of them the default route.
    [update("00000001 10 080a"), "BGP-4, four-octet AS numbers, ADD-PATH"],
    [UPDATE3, "BGP-3"],
    [UPDATE1, ""],
  ])("%s is inferred as %j", ([input, words]) => {
    const item = last(input);
    expect([item.problem, describeInferences(item).join(", ")]).toEqual([undefined, words]);
  });

  test("versions may follow one another in one paste", () => {
    const items = all(UPDATE1 + UPDATE3 + KEEPALIVE + update());
    expect(items.map(({ version }) => version)).toEqual([1, 3, 3, 4]);
  });

  test("options outrank both the OPENs and inference", () => {
    expect(last(UPDATE3, { version: "BGP-2" })).toMatchObject({ version: 2, inferred: [] });
    const options = { fourOctetAs: true, addPath: ["ipv4"] };
    expect(last(after(open(1), open(2), WITH_PATH_ID), options).problem).toBeUndefined();
    expect(last(NARROW, { fourOctetAs: true }).problem.fault).toBe("malformed-as-path");
    expect(last(NARROW, { version: "rfc1771" })).toMatchObject({
      edition: "rfc1771",
      inferred: [],
    });
    expect(() => decode(KEEPALIVE, { version: 5 })).toThrow('"5" is no version or edition');
  });
});

const BAD = [
  ["a Marker", `fe${KEEPALIVE.slice(2)}`, 0, "1/1", "0101"],
  ["a Length below the header's", `${"ff".repeat(16)}000504`, 16, "1/2", "01020005"],
  ["a Length that reaches into the next", `${"ff".repeat(16)}001904`, 16, "1/2", "01020019"],
  ["a Type", hex(frame(9)), 18, "1/3", "010309"],
  ["a version", hex(frame(1, "05 0064 005a c0000201 00")), 19, "2/1", "02010004"],
  ["a hold time", hex(frame(1, "04 0064 0001 c0000201 00")), 22, "2/6", "0206"],
  ["an ORIGIN", update().replace("40010100", "40010107"), 23, "3/6", "030640010107"],
  ["a prefix length", update("21 0a000000"), 47, "3/10", "030a"],
];

describe("a bad message shows its offset and NOTIFICATION, and decoding goes on", () => {
  test.for(BAD)("%s", ([, bad, offset, number, body]) => {
    expect(all(bad + CEASE)).toMatchObject([
      { hex: bad, problem: { offset, notification: { number, hex: hex(frame(3, body)) } } },
      { hex: CEASE, type: "notification" },
    ]);
  });

  test("in an older version's own numbers", () => {
    const direction = UPDATE1.replace("01030064", "01090064");
    expect(last(direction)).toMatchObject({ version: 1, problem: { fault: "bad-direction" } });
    const origin = last(UPDATE3.replace("40010100", "40010107"));
    expect(origin).toMatchObject({ version: 3, problem: { notification: { number: "3/6" } } });
  });

  test("an UPDATE that lacks an attribute", () => {
    expect(last(hex(frame(2, "0000 0004 40010100 080a")))).toMatchObject({
      version: 4,
      problem: { fault: "missing-attribute" },
    });
  });

  test("a paste that stops short", () => {
    expect(last(update().slice(0, -4)).problem.cause).toBe("Length is 51; 49 octets were given");
  });
});

describe("JSON lines", () => {
  const lines = (input, options) => all(input, options).map(toJsonLine);
  const again = (objects) => encode(objects.map((it) => JSON.stringify(it)).join("\n")).map(hex);

  test("a good message needs no hex, in any version or format", () => {
    const unknown = update("0d 0b0d", undefined, "d0630002 abcd");
    for (const input of [open(1, AS4), NARROW, WITH_PATH_ID, unknown, OPEN2, UPDATE3, UPDATE1]) {
      expect(lines(input)[0].hex).toBeUndefined();
      expect(again(lines(input))).toEqual([input]);
    }
  });

  test("an edition is carried", () => {
    const authenticated = hex(frame(1, "04 0064 005a c0000201 07 abcd"));
    const objects = lines(authenticated, { version: "rfc1654" });
    expect(objects).toMatchObject([{ edition: "rfc1654", authentication: { code: 7 } }]);
    expect(again(objects)).toEqual([authenticated]);
  });

  test("bad messages and fragments come back too", () => {
    for (const [, bad] of BAD) expect(again(lines(bad + CEASE))).toEqual([bad, CEASE]);
    expect(again(lines(pcap([sent(1, `0102${CEASE}ff`)])))).toEqual(["0102", CEASE, "ff"]);
  });

  test("an edited line gives the edited message", () => {
    expect(again([{ ...lines(update())[0], nlri: ["10.0.0.0/8"] }])).toEqual([update("08 0a")]);
  });

  test("objects may be spread over lines", () => {
    const text = lines(update() + CEASE).map((line) => JSON.stringify(line, null, 2));
    expect(encode(text.join("\n")).map(hex)).toEqual([update(), CEASE]);
  });

  test("a file may be UTF-16 with blank lines", () => {
    const file = Buffer.from('\ufeff{"version":4,"type":"keepalive"}\r\n\r\n', "utf16le");
    expect(encode(file).map(hex)).toEqual([KEEPALIVE]);
  });

  test.for([
    ["{", "line 2 is not one whole JSON object"],
    ["[]", "line 2: each line must be one object"],
    ['{"type":"open"}', 'line 2: "version" must be a number'],
    ['{"version":7,"type":"open"}', 'line 2: "7" is no version'],
    ['{"version":3,"type":"open","edition":"rfc1654"}', "rfc1654 is no edition of version 3"],
    ['{"version":4,"type":"hello"}', 'line 2: this version has no message of type "hello"'],
    ['{"version":4,"type":"update","nlris":[]}', 'line 2: BGP-4\'s update has no key "nlris"'],
    ['{"version":4,"type":"update","nlri":["10.1.0.0/8"]}', "did you mean 10.0.0.0/8?"],
    ['{"version":4,"type":"update","attributes":[null]}', /^line 2: /],
    ['{"hex":"fg"}', 'line 2: "fg" is not an even number of hex digits'],
  ])("%s is refused with its line and cause", ([line, cause]) => {
    expect(() => encode(`{"version":4,"type":"keepalive"}\n${line}`)).toThrow(cause);
  });
});
