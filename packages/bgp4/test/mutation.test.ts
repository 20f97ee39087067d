import { decodeAttributes, encodeAttributes, MessageError, ValueError } from "@polybgp/core";
import { attributeType, readAttributeList } from "@polybgp/core/toolkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { frame, hex } from "../../../test/support/octets.js";
import * as peer from "./peer.js";

const { BASE, BASE2, established, feed, reach6, rfc1654, rfc1771, rfc4271, update } = peer;
const COMMON = `800404 00000001 400504 00000064 400600 c00804 00010001 800904 0a000001 800a04 0a000001
  c01008 0002000100000002 c02018 ${"00000001".repeat(5)} 00000002 c06301 aa`;
const AS4 = "c00706 5ba0 0a000001 c01106 0201 00011170 c01208 00011170 0a000001";
const SEEDS = [
  update(`${BASE + COMMON} c00708 00011170 0a000001`, "080a 180a0101", "100b01"),
  update(`${reach6("20 20010db8", peer.GLOBAL + peer.LINK_LOCAL)} 800f05 000201 0820 ${BASE}`),
  update(BASE2 + AS4 + COMMON),
  update(BASE),
  peer.open({ capabilities: `${peer.modern()} 4504 00010103` }),
  frame(3, "0602 02 6869"),
  frame(5, "00010001"),
];

const octet = fc.oneof(fc.nat(255), fc.nat(33), fc.constantFrom(0x40, 0x50, 0x80, 0xc0, 0xe0));
const mutants = fc
  .tuple(
    fc.constantFrom(...SEEDS),
    fc.array(fc.tuple(fc.nat(200), octet), { maxLength: 3 }),
    fc.oneof({ weight: 5, arbitrary: fc.constant(0) }, fc.nat(8)),
  )
  .map(([seed, edits, cut]) => {
    const body = seed.slice(19, Math.max(20, seed.length - cut));
    for (const [place, value] of edits) body[place % body.length] = value;
    return frame(seed[18], hex(body));
  });

function expectCanonical({ family, prefixes, attributes }) {
  let at = 0;
  for (; at < prefixes.length; at += 1 + Math.ceil(prefixes[at] / 8)) {
    expect(prefixes[at]).toBeLessThanOrEqual(family === "ipv4" ? 32 : 128);
  }
  expect(at).toBe(prefixes.length);
  if (!attributes) return;
  // Core's encoder writes only the canonical form, but does not keep a Partial bit or a boundary.
  const readable = decodeAttributes(attributes);
  const shape = (list) =>
    readAttributeList(list).map(({ flags, code, value }) => [
      attributeType(code)?.flags === 0xc0 ? flags & ~0x20 : flags,
      code,
      code === 2 ? "" : hex(value),
    ]);
  expect(shape(attributes)).toEqual(shape(encodeAttributes(readable)));
  expect(readable.asPath.flat()).not.toContain(0);
  expect(readable.nextHop.includes(":")).toBe(family === "ipv6");
}

test("a mutant decodes to what encodes it again, or gives a MessageError", () => {
  const formats = fc.constantFrom({}, { fourOctetAs: false }, { addPath: ["ipv4", "ipv6"] });
  const protocols = fc.constantFrom(rfc1654, rfc1771, rfc4271, rfc4271);
  fc.assert(
    fc.property(mutants, protocols, formats, (wire, protocol, format) => {
      const { message, error } = protocol.dissect(wire, format);
      if (error) expect(error).toBeInstanceOf(MessageError);
      else expect(hex(protocol.encode(message, format))).toBe(hex(wire));
    }),
    { numRuns: 4000 },
  );
}, 60_000);

test("a connection passes on only canonical routes", () => {
  const connections = fc.constantFrom(
    () => established(rfc4271, { remoteAs: 100 }),
    () => established(rfc4271, { strict: true }),
    () => established(rfc4271, {}, {}),
    () => established(rfc1771),
  );
  let announced = 0;
  fc.assert(
    fc.property(mutants, connections, (wire, connect) => {
      for (const change of peer.changesOf(feed(connect(), wire))) {
        expectCanonical(change);
        if (change.attributes) announced++;
      }
    }),
    { numRuns: 4000 },
  );
  expect(announced).toBeGreaterThan(200);
}, 60_000);

test("a message with any part replaced by junk encodes, or gives a ValueError", () => {
  const places = (parent) =>
    Object.entries(parent).flatMap(([key, value]) => [
      [parent, key],
      ...(typeof value === "object" ? places(value) : []),
    ]);
  const messages = SEEDS.map((seed) => rfc4271.dissect(seed).message).filter(Boolean);
  fc.assert(
    fc.property(fc.constantFrom(...messages), fc.nat(), fc.jsonValue(), (original, index, junk) => {
      const message = structuredClone(original);
      const [parent, key] = places(message)[index % places(message).length];
      parent[key] = junk;
      try {
        rfc4271.encode(message);
      } catch (error) {
        expect(error).toBeInstanceOf(ValueError);
      }
    }),
    { numRuns: 2000 },
  );
}, 60_000);
