// Mutants of our own valid messages give a value or a typed error, and nothing else.
// For a long run, raise POLYBGP_FUZZ_RUNS, and vary POLYBGP_SEED.

import {
  decodeAttributes,
  decodeFlow,
  decodePrefixes,
  encodeAttributes,
  encodeFlow,
  encodePrefixes,
  MessageError,
  OctetWriter,
  ValueError,
} from "@polybgp/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { data, ENDS, LINK, OPTIONS, only, ROUTE } from "../support/legacy.js";
import { frame, hex } from "../support/octets.js";
import {
  expectCanonical,
  joined,
  layoutOf,
  PROTOCOLS,
  placesIn,
  samplesOf,
  updates,
} from "./support.js";

const numRuns = Number(process.env.POLYBGP_FUZZ_RUNS ?? 1000);
const octet = fc.oneof(
  fc.nat(255),
  fc.nat(33),
  fc.constantFrom(0x40, 0x50, 0x80, 0xc0, 0xe0, 0xff),
);
const EDITS = [
  (list, at, value) => list.splice(at, 1, value),
  (list, at, value) => list.splice(at, 0, value),
  (list, at) => list.splice(at, 1),
  (list, at) => list.splice(at),
];
const edit = fc.tuple(fc.constantFrom(0, 0, 0, 0, 0, 0, 1, 2, 3), fc.nat(400), octet);

/** Most keep a right header, so that they reach the code behind it. */
function mutantsOf(protocol, seeds) {
  const [lengthAt, bodyAt] = layoutOf(protocol);
  return fc
    .tuple(fc.constantFrom(...seeds), fc.array(edit, { minLength: 1, maxLength: 3 }), fc.nat(9))
    .map(([seed, edits, roll]) => {
      const list = [...seed];
      const from = roll === 9 ? 0 : bodyAt;
      for (const [kind, place, value] of edits) {
        EDITS[kind](list, from + (place % Math.max(1, list.length - from)), value);
      }
      if (from > 0) list.splice(lengthAt, 2, list.length >> 8, list.length & 0xff);
      return Uint8Array.from(list);
    });
}

/** What `run` gives, or nothing if it throws an error of this kind. */
function valueOr(kind, run) {
  try {
    return run();
  } catch (error) {
    if (error instanceof kind) return undefined;
    throw error;
  }
}

describe.each(PROTOCOLS)("$edition", { timeout: 60_000 + numRuns * 10 }, (protocol) => {
  const samples = samplesOf(protocol);
  const narrow = protocol.updateWriter({ ...LINK, fourOctetAs: false });
  const wide = { ...ROUTE, asPath: [100, 70000], aggregator: { as: 70000, address: "10.0.0.9" } };
  const seeds = [...samples, updates(narrow, ["10.0.0.0/8"], wide)].filter(({ length }) => length);
  if (protocol.version === 4) seeds.push(frame(1, "04 00c8 005a 0a000002 08 0206 4504 00010103"));
  const mutants = mutantsOf(protocol, seeds);

  test("decode, dissect and readUpdate agree, and what decodes is written back as it came", () => {
    const formats = fc.constantFrom({}, {}, { fourOctetAs: false }, { addPath: ["ipv4", "ipv6"] });
    const property = fc.property(mutants, formats, (wire, format) => {
      const message = valueOr(MessageError, () => protocol.decode(wire, format));
      expect(protocol.dissect(wire, format).message).toEqual(message);
      if (message) expect(hex(protocol.encode(message, format))).toBe(hex(wire));
      valueOr(MessageError, () => protocol.readUpdate(wire, format))?.forEach(expectCanonical);
    });
    fc.assert(property, { numRuns });
  });

  test("an established connection passes on only canonical routes, and sends only valid messages", () => {
    const peerings = fc.constantFrom(
      {},
      { strict: true },
      { remoteAs: 100 },
      { capabilities: false },
    );
    let announced = 0;
    const property = fc.property(mutants, peerings, (wire, options) => {
      const { b } = joined(protocol, { families: ["ipv4", "ipv6"], ...options });
      const actions = b.connection.handle(data(wire));
      for (const change of only(actions, "routes").flatMap(({ changes }) => changes)) {
        expectCanonical(change);
        if (change.attributes) announced++;
      }
      for (const { octets } of only(actions, "send")) protocol.decode(octets);
    });
    fc.assert(property, { numRuns });
    expect(announced).toBeGreaterThan(numRuns / 100);
  });

  test("a mutant OPEN is accepted, awaited or closed on", () => {
    const property = fc.property(mutantsOf(protocol, samples.slice(0, 1)), (wire) => {
      const peering = { localAs: 200, remoteAs: 100, routerId: "10.0.0.2" };
      const connection = protocol.createConnection({ ...OPTIONS, ...peering });
      connection.handle({ type: "start" });
      connection.handle({ type: "connected", ...ENDS });
      const closed = only(connection.handle(data(wire)), "close").length > 0;
      expect(connection.state.startsWith("Open")).toBe(!closed);
    });
    fc.assert(property, { numRuns });
  });

  test("a message with any part replaced by junk is written, or gives a ValueError", () => {
    const messages = fc.constantFrom(...samples.map((wire) => protocol.decode(wire)));
    const junks = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom(undefined, -1, 2 ** 32, "", [[]], { length: 1e9 }),
    );
    const property = fc.property(messages, fc.nat(), junks, (original, index, junk) => {
      const message = structuredClone(original);
      const places = placesIn(message);
      const [parent, key] = places[index % places.length];
      parent[key] = junk;
      const wire = valueOr(ValueError, () => protocol.encode(message));
      if (wire) expect(wire.length).toBeLessThanOrEqual(protocol.maxLength);
    });
    fc.assert(property, { numRuns });
  });
});

describe("every extension at once", { timeout: 60_000 + numRuns * 10 }, () => {
  const protocol = PROTOCOLS.at(-1);
  const options = {
    families: ["ipv4", "ipv6"],
    flowFamilies: ["flow4", "flow6"],
    gracefulRestart: { longLivedTime: 60 },
    addPaths: "both",
    extendedNextHop: true,
    role: "peer",
    inConfederation: true,
  };
  const { writer, localOpen } = joined(protocol, options).a.connection.agreement;
  const attributes = encodeAttributes({
    ...ROUTE,
    confedPath: [100, [7]],
    nextHop: "2001:db8::1",
    otc: 1,
  });
  const written = (write) => {
    const out = new OctetWriter();
    write(out);
    return out.take();
  };

  test("mutant UPDATEs and Hard Resets give only canonical routes and readable flows", () => {
    const flows = [
      { destination: "10.0.0.0/8", port: ["1-1000", 53], tcpFlags: "syn" },
      { source: "::1/64-128", flowLabel: 5 },
    ].map((match) => encodeFlow({ match }));
    const seeds = [
      written((out) =>
        writer.announce(out, "ipv4", attributes, encodePrefixes(["10.0.0.0/8"]), [5]),
      ),
      written((out) => writer.withdraw(out, "ipv6", encodePrefixes(["2001:db8::/32"]), [5])),
      ...flows.map(({ family, rules }) =>
        written((out) => writer.flows.announce(out, family, attributes, rules[0])),
      ),
      frame(3, "0609 0602 02 6869"),
    ];
    const seen = { routes: 0, flows: 0 };
    const property = fc.property(mutantsOf(protocol, seeds), (wire) => {
      const actions = joined(protocol, options).b.connection.handle(data(wire));
      for (const { type, changes } of actions.filter((action) => action.changes)) {
        seen[type]++;
        for (const change of changes) {
          if (type === "routes")
            expect(change.pathIds).toHaveLength(
              decodePrefixes(change.family, change.prefixes).length,
            );
          else for (const rule of change.rules) decodeFlow(change.family, rule, change.attributes);
          if (change.attributes)
            expect(encodeAttributes(decodeAttributes(change.attributes))).toHaveLength(
              change.attributes.length,
            );
        }
      }
    });
    fc.assert(property, { numRuns });
    expect(Math.min(seen.routes, seen.flows)).toBeGreaterThan(numRuns / 100);
  });

  test("a mutant OPEN is accepted, awaited or closed on", () => {
    const property = fc.property(mutantsOf(protocol, [localOpen]), (wire) => {
      const connection = protocol.createConnection({
        ...options,
        localAs: 200,
        remoteAs: 100,
        routerId: "10.0.0.2",
      });
      connection.handle({ type: "start" });
      connection.handle({ type: "connected", ...ENDS });
      const closed = only(connection.handle(data(wire)), "close").length > 0;
      expect(connection.state.startsWith("Open")).toBe(!closed);
    });
    fc.assert(property, { numRuns });
  });
});
