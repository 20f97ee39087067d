// What every `Protocol` promises.

import { encodeAttributes, MessageError, readChanges, ValueError } from "@polybgp/core";
import { FAULTS } from "@polybgp/core/toolkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { classC, LINK, only, ROUTE, routesOf } from "../support/legacy.js";
import { joined, PROTOCOLS, placesIn, samplesOf, split, updates } from "./support.js";

const closureOf = (side) => only(side.actions, "close")[0];

/** The end of fields that follow one another from `offset` with no gap, each filled by its own. */
function endOf(fields, offset) {
  return fields.reduce((at, field) => {
    expect(field.offset, field.name).toBe(at);
    if (field.children) expect(endOf(field.children, at), field.name).toBe(at + field.length);
    return at + field.length;
  }, offset);
}

describe.each(PROTOCOLS)("$edition", (protocol) => {
  const samples = samplesOf(protocol);

  test("a message survives JSON, and is written back as it came", () => {
    const messages = samples.map((wire) => JSON.parse(JSON.stringify(protocol.decode(wire))));
    expect(messages.map((message) => protocol.encode(message))).toEqual(samples);
    expect(messages.map(({ type }) => type)).toEqual(
      expect.arrayContaining(["open", "update", "notification"]),
    );
    for (const { version } of messages) expect(version).toBe(protocol.version);
  });

  test("dissect reads as decode does, and its fields cover every octet once", () => {
    for (const wire of samples) {
      const { fields, message } = protocol.dissect(wire);
      expect(message).toEqual(protocol.decode(wire));
      expect(endOf(fields, 0)).toBe(wire.length);
    }
  });

  test("a message that is cut short or runs on is a MessageError", () => {
    for (const wire of samples) {
      expect(() => protocol.decode(Uint8Array.of(...wire, 0))).toThrow(MessageError);
      for (const end of wire.keys()) {
        expect(protocol.dissect(wire.subarray(0, end)).error).toBeInstanceOf(MessageError);
      }
    }
  });

  test("another version's message is not written, and an OPEN is no UPDATE", () => {
    const [open] = samples;
    expect(() => protocol.encode({ ...protocol.decode(open), version: 9 })).toThrow(ValueError);
    expect(() => protocol.readUpdate(open)).toThrow("is OPEN, not UPDATE");
  });

  test.each([
    [
      "any part that cannot be put into words",
      { toString: "" },
      (part) => typeof part === "number",
    ],
    ["text in the place of any list", "", Array.isArray],
  ])("%s is a ValueError", (_, junk, applies) => {
    const messages = samples.map((wire) => protocol.decode(wire));
    for (const message of messages) {
      for (const [parent, key] of placesIn(message)) {
        const part = parent[key];
        if (!applies(part)) continue;
        parent[key] = junk;
        expect(() => protocol.encode(message), key).toThrow(ValueError);
        parent[key] = part;
      }
    }
  });

  test("each fault draws the NOTIFICATION that the table of errors gives it, within the limit", () => {
    for (const fault of Object.keys(FAULTS)) {
      const row = protocol.errors.find(({ faults }) => faults.includes(fault));
      const wire = protocol.notification(fault, new Uint8Array(5000));
      const { code, subcode } = wire ? protocol.decode(wire) : {};
      expect([code, subcode]).toEqual([row?.code, row?.subcode]);
    }
  });

  test("the state table names only its own events and states", () => {
    const { events, states } = protocol.stateTable;
    const names = ["otherwise", ...events.map(({ name }) => name)];
    for (const [event, cell] of Object.values(states).flatMap(Object.entries)) {
      expect(names).toContain(event);
      for (const { next = "Idle" } of [cell].flat()) expect(states).toHaveProperty(next);
    }
  });

  test("readBack says what the peer reads", () => {
    const writer = protocol.updateWriter(LINK);
    const route = { ...ROUTE, asPath: [100, 100, [300, 400]], med: 70000, communities: ["1:2"] };
    const { announced } = readChanges(protocol.readUpdate(updates(writer, ["10.0.0.0/8"], route)));
    expect(announced).toEqual([
      { prefix: "10.0.0.0/8", ...writer.readBack("ipv4", encodeAttributes(route)) },
    ]);
  });

  test("routes cross a connection whose octets are split anywhere", () => {
    const { prefixes } = classC(1100);
    const sizes = fc.array(
      fc.oneof(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 5000 })),
      { minLength: 1 },
    );
    const property = fc.property(sizes, (steps) => {
      let turn = 0;
      function* cut(octets) {
        for (let at = 0; at < octets.length; ) {
          const size = steps[turn++ % steps.length];
          yield octets.slice(at, at + size);
          at += size;
        }
      }
      const { a, b, handle } = joined(protocol, { strict: true }, cut);
      const { writer } = a.connection.agreement;
      const stream = updates(writer, prefixes, ROUTE);
      handle(a, { type: "send", octets: stream });
      handle(a, { type: "send", octets: updates(writer, prefixes.slice(0, 2)) });
      const { announced, withdrawn } = routesOf(b.actions);
      expect([...withdrawn, ...announced.map(({ prefix }) => prefix)]).toEqual(prefixes);
      expect(withdrawn).toHaveLength(2);
      expect(announced[0]).toMatchObject(ROUTE);
      expect(b.connection.received.update).toBe(split(protocol, stream).length + 1);
      expect(b.connection.received).toEqual(a.connection.sent);
    });
    fc.assert(property, { numRuns: 15 });
  });

  test("KEEPALIVEs hold an idle connection up, and silence ends it after the hold time", () => {
    const { a, b, advance } = joined(protocol);
    advance(3600);
    expect([a, b].map(({ connection }) => connection.state)).toEqual([
      "Established",
      "Established",
    ]);
    b.mute = true;
    advance(90);
    expect(closureOf(a)).toMatchObject({
      at: 3690,
      closure: { by: "local", fault: "hold-timer-expired" },
    });
  });

  test("a stop reaches the peer as a Cease, and leaves no timer", () => {
    const { a, b, handle } = joined(protocol);
    handle(a, { type: "stop" });
    const { by, fault } = closureOf(b).closure;
    expect([by, FAULTS[fault], b.connection.state]).toEqual(["remote", "cease", "Idle"]);
    expect([a.connection.state, a.connection.agreement, a.timers.size]).toEqual([
      "Idle",
      undefined,
      0,
    ]);
  });
});
