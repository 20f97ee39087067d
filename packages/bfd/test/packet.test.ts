import { decodePacket, describeDiagnostic, encodePacket } from "@polybgp/bfd";
import fc from "fast-check";
import { expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";

// RFC 5880 §4.1: version and diagnostic, state and flags, Detect Mult, Length; the two
// discriminators; three intervals in microseconds.
const INTERVALS = "000493e0 000f4240 0000c350";
const UP = `23 ea 03 18  01020304 a1a2a3a4  ${INTERVALS}`;
const PACKET = {
  diagnostic: 3,
  state: "up",
  poll: true,
  final: false,
  controlPlaneIndependent: true,
  demand: true,
  detectMult: 3,
  myDiscriminator: 0x01020304,
  yourDiscriminator: 0xa1a2a3a4,
  desiredMinTxInterval: 0.3,
  requiredMinRxInterval: 1,
  requiredMinEchoRxInterval: 0.05,
};

test("a packet has the layout of the RFC, both ways", () => {
  expect(decodePacket(octets(UP))).toEqual(PACKET);
  expect(hex(encodePacket(PACKET))).toBe(hex(octets(UP)));
  expect(describeDiagnostic(3)).toBe("neighbor signaled session down");
});

test("the Authentication Section ends at the Length", () => {
  const packet = decodePacket(octets("20 54 03 1c 00000001 00000000", INTERVALS, "01040178 ffff"));
  expect(packet).toMatchObject({ state: "down", final: true, authentication: octets("01040178") });
});

test.each([
  ["40 c0 03 18 00000001 00000002", "its version is 2"],
  ["20 c0 03 17 00000001 00000002", "its Length is 23"],
  ["20 c4 03 18 00000001 00000002", "its Length is 24"],
  ["20 c0 03 19 00000001 00000002", "its Length is 25"],
  ["20 c0 00 18 00000001 00000002", "its Detect Mult is zero"],
  ["20 c1 03 18 00000001 00000002", "its Multipoint bit is set"],
  ["20 c0 03 18 00000000 00000002", "its My Discriminator is zero"],
  ["20 80 03 18 00000001 00000000", "its Your Discriminator is zero in the state init"],
  ["20 c0 03 18 00000001 00000000", "its Your Discriminator is zero in the state up"],
  ["20 c0 03 18", "it has only 16 octets"],
])("%s is discarded, as %s", (start, reason) => {
  expect(decodePacket(octets(start, INTERVALS))).toBe(reason);
});

test("a field that does not fit is named", () => {
  expect(() => encodePacket({ ...PACKET, detectMult: 256 })).toThrow("Detect Mult is 256");
  expect(() => encodePacket({ ...PACKET, desiredMinTxInterval: 5000 })).toThrow("Desired Min TX");
});

test("any octets give a reason, or a packet that encodes to the same", () => {
  const edits = fc.array(fc.tuple(fc.nat(29), fc.nat(255)), { maxLength: 4 });
  const mutated = fc.tuple(edits, fc.nat(60)).map(([changes, length]) => {
    const input = octets(UP, "00".repeat(6));
    for (const [at, value] of changes) input[at] = value;
    return input.subarray(0, length);
  });
  let read = 0;
  fc.assert(
    fc.property(fc.oneof(mutated, fc.uint8Array({ maxLength: 40 })), (input) => {
      const packet = decodePacket(input);
      if (typeof packet === "string") return;
      read++;
      const expected = Uint8Array.from(input.subarray(0, packet.authentication ? input[3] : 24));
      expected[3] = expected.length;
      expect(hex(encodePacket(packet))).toBe(hex(expected));
    }),
    { numRuns: 3000 },
  );
  expect(read).toBeGreaterThan(100);
});
