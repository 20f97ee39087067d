// Every code and subcode of §6 in RFC 1163 and RFC 1267, with its Data.

import { describe, expect, test } from "vitest";
import * as peer from "../../../test/support/legacy.js";
import { frame, hex, octets } from "../../../test/support/octets.js";
import { bgp2 } from "../src/index.js";
import { BOTH } from "./versions.js";

const { BASE, data, inState, NEXT_HOP, ORIGIN, open, outcome, PATH, tight, update } = peer;
const ONES = "ff".repeat(16);
const refusal = (body) => `Idle N${tight(body)} close`;
const ROUTES = "Established routes hold=90";

describe.each(BOTH)("$name", (protocol) => {
  const { version } = protocol;
  const answer = (state, wire, options) => outcome(inState(protocol, state, options), data(wire));

  describe.each([true, false])("with strict %s", (strict) => {
    test.each([
      [`${"ff".repeat(15)}fe 0013 04`, "0101"],
      [`${ONES} 0012 04`, "0102 0012"],
      [`${ONES} 1001 02`, "0102 1001"],
      [`${ONES} 0014 04`, "0102 0014"],
      [`${ONES} 0024 02`, "0102 0024"],
      [`${ONES} 0013 00`, "0103 00"],
      [`${ONES} 0017 05`, "0103 05"],
    ])("§6.1: %s draws %s", (header, body) => {
      for (const state of ["OpenSent", "OpenConfirm", "Established"]) {
        expect(answer(state, octets(header), { strict })).toBe(refusal(body));
      }
    });

    const short = open(version).subarray(19, -1);
    test.each([
      [frame(1, hex(short)), `0102 ${peer.u16(19 + short.length)}`],
      [open(4), `0201 000${version}`],
      [frame(1, "01"), `0201 000${version}`],
      [open(version, { as: 201 }), "0202"],
      [open(version, { authentication: "01" }), { 2: "0203", 3: "0204" }[version]],
      [open(version, { authentication: "00 aa" }), { 2: "0204", 3: "0205" }[version]],
    ])("§6.2: OPEN %#", (wire, body) => {
      expect(answer("OpenSent", wire, { strict })).toBe(refusal(body));
    });

    test.each([
      [frame(2, `0018 ${BASE} 0a000000`), "0301"],
      [update(BASE, "0a0000"), "0301"],
      [update(`${BASE} c06305 aa`), "0301"],
      [update(BASE + ORIGIN), "0301"],
      [update(`${BASE} 400600`), "0302 400600"],
      [update(PATH + NEXT_HOP), "0303 01"],
      [update(`${ORIGIN + NEXT_HOP} 400400`), "0303 02"],
      [update(`${ORIGIN + PATH} 400400`), "0303 03"],
      [update(BASE, "0a010000"), "030a"],
      [update(BASE, "c6336401"), "030a"],
      [update(BASE, "e0000000"), "030a"],
    ])("§6.3: UPDATE %#", (wire, body) => {
      expect(answer("Established", wire, { strict })).toBe(refusal(body));
    });

    test.each([
      ["04", "c00101 00", PATH + NEXT_HOP],
      ["04", "600101 00", PATH + NEXT_HOP],
      ["04", "000202 00c8", ORIGIN + NEXT_HOP],
      ["04", "800400", BASE],
      ["04", "400502 0001", BASE],
      ["05", "400102 0000", PATH + NEXT_HOP],
      ["05", "400203 00c800", ORIGIN + NEXT_HOP],
      ["05", "400303 0a0000", ORIGIN + PATH],
      ["05", "400401 00", BASE],
      ["05", "800504 00000001", BASE],
      ["06", "400101 03", PATH + NEXT_HOP],
      ["07", "400206 00c8 012c 00c8", ORIGIN + NEXT_HOP],
      ["08", "400304 00000000", ORIGIN + PATH],
      ["08", "400304 e0000001", ORIGIN + PATH],
    ])("§6.3: subcode %s quotes %s", (subcode, bad, rest) => {
      expect(answer("Established", update(rest + bad), { strict })).toBe(
        refusal(`03 ${subcode} ${bad}`),
      );
    });

    test("attributes in any order, unused flag bits and our own AS are no errors", () => {
      const wire = update(`${NEXT_HOP} 400204 00c8 0064 4f0101 00`);
      expect(answer("Established", wire, { strict })).toBe(ROUTES);
    });
  });

  test.each([
    ["07", "400204 00c8 00c8"],
    ["04", "5002 0002 00c8"],
  ])("only strict answers subcode %s to %s", (subcode, path) => {
    const wire = update(ORIGIN + path + NEXT_HOP);
    expect(answer("Established", wire)).toBe(ROUTES);
    expect(answer("Established", wire, { strict: true })).toBe(refusal(`03 ${subcode} ${path}`));
  });

  test.each([`${ONES} 0014 03 06`, `${ONES} 0001 03`, `${ONES} 0015 03 6363`])(
    "§6.4: the faulty NOTIFICATION %s is not answered",
    (wire) => expect(answer("Established", octets(wire))).toBe("Idle close"),
  );

  describe("a plugged-in mechanism", () => {
    // Each Marker is the message's Type, repeated.
    const marker = (rest) => new Uint8Array(16).fill(rest[2]);
    const authentication = {
      code: 7,
      data: octets("0102"),
      verify: (given) => hex(given) === "abcd",
      marker,
    };
    const sent = (connection, event) =>
      peer.only(connection.handle(event), "send").map((one) => hex(one.octets));
    const confirming = () =>
      inState(protocol, "OpenConfirm", { authentication }, { authentication: "07 abcd" });

    test("names itself in our OPEN, and marks every later message", () => {
      const connection = inState(protocol, "Connect", { authentication });
      expect(sent(connection, { type: "connected", ...peer.ENDS })).toEqual([
        hex(open(version, { as: 100, id: "0a000001", authentication: "07 0102" })),
      ]);
      const keepalive = `${"04".repeat(16)}001304`;
      expect(sent(connection, data(open(version, { authentication: "07 abcd" })))).toEqual([
        keepalive,
      ]);
      connection.handle(data(octets(keepalive)));
      expect(sent(connection, { type: "send", octets: update(BASE) })).toEqual([
        "02".repeat(16) + hex(update(BASE).subarray(16)),
      ]);
    });

    test.each([ONES, "05".repeat(16)])("refuses the Marker %s", (wrong) => {
      expect(outcome(confirming(), data(octets(wrong, "0013 04")))).toBe(refusal("0101"));
    });

    test.each([
      ["08 abcd", { 2: "0203", 3: "0204" }],
      ["07 abce", { 2: "0204", 3: "0205" }],
      ["00", { 2: "0204", 3: "0205" }],
    ])("refuses the code and data %s", (theirs, bodies) => {
      const wire = open(version, { authentication: theirs });
      expect(answer("OpenSent", wire, { authentication })).toBe(refusal(bodies[version]));
    });
  });
});

test("RFC 1163 checks only the syntax of NEXT_HOP", () => {
  const connection = inState(bgp2, "Established", { strict: true, isOnLink: () => false });
  expect(outcome(connection, data(update(BASE)))).toBe(ROUTES);
});
