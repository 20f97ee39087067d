// Every opcode and subcode of RFC 1105 §3.5, with its data.

import { describe, expect, test } from "vitest";
import { data, inState, open, outcome, tight } from "../../../test/support/legacy.js";
import { frame1, hex, octets } from "../../../test/support/octets.js";
import { bgp1 } from "../src/index.js";

const answer = (state, wire, options) => outcome(inState(bgp1, state, options), data(wire));
const ACCEPTED = "OpenConfirm CONFIRM hold=90";

describe.each([true, false])("with strict %s", (strict) => {
  test.each([
    ["fffe 0008 01 04 005a", "0005"],
    ["ffff 0007 01 04 005a", "0006 0007"],
    ["ffff 0401 01 02 005a", "0006 0401"],
    ["ffff 0009 01 04 005a", "0006 0009"],
    ["ffff 0009 01 05 005a", "0006 0009"],
    ["ffff 000b 01 01 005a", "0006 000b"],
    ["ffff ffff ff ff ffff", "0006 ffff"],
    ["ffff 0008 01 00 005a", "0007 00"],
    ["ffff 0008 01 06 005a", "0007 06"],
    ["ffff 0008 02 04 005a", "0008 02"],
  ])("the header %s draws %s", (header, body) => {
    for (const state of ["OpenConfirm", "Established"]) {
      expect(answer(state, octets(header), { strict })).toBe(`Idle N${tight(body)} close`);
    }
  });

  test.each([
    [{ linkType: "up" }, 200, "02"],
    [{ linkType: "down" }, 200, "01"],
    [{}, 200, "03"],
    [{ remoteAs: 100 }, 100, "00"],
  ])("§4: with %j, AS %i must give link type %s", (options, as, proper) => {
    for (const link of ["00", "01", "02", "03", "04"]) {
      expect(answer("OpenSent", open(1, { as, link }), { strict, ...options })).toBe(
        link === proper ? ACCEPTED : `Idle N0001${proper} close`,
      );
    }
  });

  const authentication = { code: 7, data: octets("01"), verify: (given) => hex(given) === "abcd" };
  test.each([
    ["00 d8", undefined, ACCEPTED],
    ["07 abcd", undefined, "Idle N0002 close"],
    ["07 abcd", authentication, ACCEPTED],
    ["08 abcd", authentication, "Idle N0002 close"],
    ["07 abce", authentication, "Idle N0003 close"],
    ["00 abcd", authentication, "Idle N0003 close"],
  ])("authentication %s (%#)", (theirs, ours, expected) => {
    const wire = open(1, { authentication: theirs });
    expect(answer("OpenSent", wire, { strict, authentication: ours })).toBe(expected);
  });

  test("another AS draws opcode 9", () => {
    expect(answer("OpenSent", open(1, { as: 201 }), { strict })).toBe("Idle N0009 close");
  });

  test.each([
    [1, "0a000002 00 0001 0a000000 0000"],
    [1, "0a000002 09 0300c8 0001 0a000000 0000"],
    [1, "0a000002"],
    [2, "0a000002 01 0000c8 0001 0a000000 0000"],
    [2, "0a000002 01 0600c8 0001 0a000000 0000"],
    [3, "0a000002 02 0300c8 030000 0001 0a000000 0000"],
    [4, "0a000002 02 0400c8 03012c 0001 0a000000 0000"],
    [4, "0a000002 02 050000 03012c 0001 0a000000 0000"],
    [5, "0a000002 03 0300c8 03012c 0300c8 0001 0a000000 0000"],
    [6, "e0000001 01 0300c8 0001 0a000000 0000"],
    [6, "0a00"],
    [7, "0a000002 01 0300c8 0002 0a000000 0000"],
    [7, "0a000002 01 0300c8 0000 0a000000 0000"],
    [8, "0a000002 01 0300c8 0002 0b000000 0000 0a010000 0001"],
    [8, "0a000002 01 0300c8 0001 e0000000 0000"],
    // With two faults, the order is that of §5.
    [6, "00000000 00 0001 0a000000 0000"],
    [3, "0a000002 02 0400c8 030000 0001 0a000000 0000"],
    [5, "0a000002 03 0300c8 03012c 0300c8 0009"],
  ])("subcode %i quotes %s, and the connection stays", (subcode, body) => {
    expect(answer("Established", frame1(2, body), { strict })).toBe(
      `Established N0004000${subcode}${tight(body)} warning hold=90`,
    );
  });
});

test.each([
  [5, "0a000002 02 0300c8 0300c8 0001 0a000000 0000"],
  [6, "0b000002 01 0300c8 0001 0a000000 0000"],
])("only strict answers subcode %i to prepending or a gateway off the link", (subcode, body) => {
  const isOnLink = (address) => address.startsWith("10.");
  expect(answer("Established", frame1(2, body), { isOnLink })).toBe("Established routes hold=90");
  expect(answer("Established", frame1(2, body), { isOnLink, strict: true })).toBe(
    `Established N0004000${subcode}${tight(body)} warning hold=90`,
  );
});

test("as much of a long UPDATE is quoted as fits", () => {
  expect(answer("Established", frame1(2, "ee".repeat(1016)))).toBe(
    `Established N00040006${"ee".repeat(1012)} warning hold=90`,
  );
});
