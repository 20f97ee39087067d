// From any version to any other, no AS is lost to loop detection and no address is claimed anew.

import { decodeAttributes, OctetWriter, readChanges } from "@polybgp/core";
import { formatIpv4 } from "@polybgp/core/toolkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LINK, ROUTE } from "../support/legacy.js";
import { expectCanonical, PROTOCOLS, split, updates } from "./support.js";

const as = fc.oneof(
  { weight: 8, arbitrary: fc.integer({ min: 1, max: 6 }) },
  fc.constantFrom(23456, 65535, 65536, 70000, 2 ** 32 - 2),
);
const routes = fc.record({
  origin: fc.constantFrom("igp", "egp", "incomplete"),
  asPath: fc.array(fc.oneof(as, as, fc.uniqueArray(as, { minLength: 1, maxLength: 3 })), {
    maxLength: 5,
  }),
  med: fc.option(fc.constantFrom(0, 65534, 65535, 2 ** 32 - 1), { nil: undefined }),
});
const firstOctet = fc.oneof(fc.constantFrom(0, 127, 128, 191, 192, 223, 224), fc.nat(255));
const prefixes = fc
  .tuple(firstOctet, fc.oneof(fc.constant(0), fc.nat(0xffffff)), fc.option(fc.nat(32), { freq: 2 }))
  .map(([first, rest, given]) => {
    const length = given ?? (first < 128 ? 8 : first < 192 ? 16 : 24);
    const address = first * 2 ** 24 + rest;
    return `${formatIpv4(address - (address % 2 ** (32 - length)))}/${length}`;
  });
const links = fc.record({ remoteAs: fc.constantFrom(100, 200), fourOctetAs: fc.boolean() });

const read = (protocol, stream, link) =>
  split(protocol, stream).flatMap((wire) => protocol.readUpdate(wire, link));
const asesOf = ({ asPath }) => new Set(asPath.flat());
const PAIRS = PROTOCOLS.flatMap((from) =>
  PROTOCOLS.map((to) => [from.edition, to.edition, from, to]),
);

test.each(PAIRS)("from %s to %s", (_, __, from, to) => {
  let crossed = 0;
  const property = fc.property(routes, prefixes, links, links, (route, prefix, first, second) => {
    const [near, far] = [
      from.updateWriter({ ...LINK, ...first }),
      to.updateWriter({ ...LINK, ...second }),
    ];
    for (const change of read(from, updates(near, [prefix], { ...ROUTE, ...route }), first)) {
      const out = new OctetWriter();
      const reason = far.announce(out, change.family, change.attributes, change.prefixes);
      const relayed = read(to, out.take(), second);
      expect(relayed).toHaveLength(reason ? 0 : 1);
      for (const heard of [change, ...relayed]) {
        expectCanonical(heard);
        expect(readChanges([heard]).announced.map((one) => one.prefix)).toEqual([prefix]);
        expect(asesOf(decodeAttributes(heard.attributes))).toEqual(asesOf(route));
      }
      if (reason) continue;
      crossed++;
      expect(readChanges(read(to, updates(far, [prefix]), second)).withdrawn).toEqual([prefix]);
    }
    // Nor does a withdrawal ever name another prefix.
    const { withdrawn } = readChanges(read(to, updates(far, [prefix]), second));
    expect(withdrawn.filter((other) => other !== prefix)).toEqual([]);
  });
  fc.assert(property, { numRuns: 150 });
  expect(crossed).toBeGreaterThan(10);
});
