import { BfdSession, decodePacket, encodePacket } from "@polybgp/bfd";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";

const theirs = (state, more) => ({
  diagnostic: 0,
  state,
  poll: false,
  final: false,
  controlPlaneIndependent: false,
  demand: false,
  detectMult: 3,
  myDiscriminator: 9,
  yourDiscriminator: 7,
  desiredMinTxInterval: 0.3,
  requiredMinRxInterval: 0.3,
  requiredMinEchoRxInterval: 0,
  ...more,
});

/** A session, with what it has last asked for. */
function rig(options) {
  const session = new BfdSession({ discriminator: 7, interval: 0.3, multiplier: 3, ...options });
  const seen = { session, sent: [], states: [] };
  seen.handle = (event) => {
    for (const action of session.handle(event)) {
      if (action.type === "send") seen.sent.push(decodePacket(action.octets));
      if (action.type === "repeat") seen.repetition = action.repetition;
      if (action.type === "set-timer") seen.timer = action.seconds;
      if (action.type === "state") seen.states.push([action.state, action.failed]);
    }
    seen.periodic = seen.repetition && decodePacket(seen.repetition.octets);
    return seen;
  };
  seen.hear = (state, more) => seen.handle({ type: "packet", packet: theirs(state, more) });
  return seen.handle({ type: "start" });
}

/** One that is up, and whose Poll Sequence is over. */
const settled = (options) => rig(options).hear("init").hear("up", { final: true }).hear("up");

const IN_STATE = {
  "admin-down": () => rig().handle({ type: "stop" }),
  down: rig,
  init: () => rig().hear("down"),
  up: settled,
};

test("it starts Down, at one packet a second, less up to a quarter", () => {
  const { repetition, sent } = rig();
  const first = "20 40 03 18  00000007 00000000  000f4240 000493e0 00000000";
  expect(hex(repetition.octets)).toBe(hex(octets(first)));
  expect([repetition.shortest, repetition.longest, sent.length]).toEqual([0.75, 1, 1]);
  expect(rig({ multiplier: 1 }).repetition).toMatchObject({ shortest: 0.75, longest: 0.9 });
});

test.each([
  // Ours, and then after AdminDown, Down, Init, Up and a timeout: the diagram of RFC 5880 §6.2.
  ["admin-down", ["admin-down", "admin-down", "admin-down", "admin-down", "admin-down"]],
  ["down", ["down", "init", "up", "down", "down"]],
  ["init", ["down", "init", "up", "up", "down"]],
  ["up", ["down", "down", "up", "up", "down"]],
])("the transitions from %s", (from, expected) => {
  const after = [
    ...["admin-down", "down", "init", "up"].map((state) => IN_STATE[from]().hear(state)),
    IN_STATE[from]().handle({ type: "timeout" }),
  ];
  expect(after.map(({ session }) => session.status.state)).toEqual(expected);
});

test("silence or Down is a failure, and AdminDown on either side is none", () => {
  const silent = settled().handle({ type: "timeout" });
  expect(silent.states.at(-1)).toEqual(["down", true]);
  expect(silent.sent.at(-1)).toMatchObject({
    diagnostic: 1,
    yourDiscriminator: 0,
    desiredMinTxInterval: 1,
  });
  expect(settled().hear("down").states.at(-1)).toEqual(["down", true]);
  expect(settled().hear("down").periodic.diagnostic).toBe(3);
  expect(settled().hear("admin-down").states.at(-1)).toEqual(["down", false]);
  const stopped = settled().handle({ type: "stop" });
  expect(stopped.states.at(-1)).toEqual(["admin-down", false]);
  expect(stopped.sent.at(-1)).toMatchObject({ state: "admin-down", diagnostic: 7 });
  expect(stopped.handle({ type: "start" }).hear("init").session.status.state).toBe("up");
});

describe("timers", () => {
  test("the slower side sets each direction, and the peer's multiplier the Detection Time", () => {
    const more = { desiredMinTxInterval: 0.5, requiredMinRxInterval: 2, detectMult: 4 };
    expect(settled().hear("up", more)).toMatchObject({ timer: 2, repetition: { longest: 2 } });
    const fast = { desiredMinTxInterval: 0.01, requiredMinRxInterval: 0.01, detectMult: 2 };
    expect(settled().hear("up", fast)).toMatchObject({ timer: 0.6, repetition: { longest: 0.3 } });
  });

  test("coming up speeds up at once, and polls until the Final", () => {
    const ours = rig().hear("init");
    expect(ours).toMatchObject({ periodic: { poll: true, desiredMinTxInterval: 0.3 } });
    expect(ours.hear("up")).toMatchObject({
      periodic: { poll: true },
      repetition: { longest: 0.3 },
    });
    expect(ours.hear("up", { final: true }).periodic.poll).toBe(false);
  });

  test("a Poll gets a Final at once, which never polls itself", () => {
    const { sent } = rig().hear("init").hear("up", { poll: true });
    expect(sent.at(-1)).toMatchObject({ final: true, poll: false });
  });

  test("we slow down, and expect faster packets, only after the Final", () => {
    const slower = settled().handle({ type: "configure", interval: 2, multiplier: 3 });
    expect(slower).toMatchObject({
      repetition: { longest: 0.3 },
      timer: 6,
      periodic: { poll: true },
    });
    expect(slower.hear("up", { final: true }).repetition.longest).toBe(2);

    const fast = { desiredMinTxInterval: 0.1, detectMult: 2 };
    const faster = settled().handle({ type: "configure", interval: 0.1, multiplier: 3 });
    expect(faster.hear("up", fast).timer).toBe(0.6);
    expect(faster.hear("up", { ...fast, final: true }).timer).toBe(0.2);
  });

  test("a second change waits for the first one's Final, and for a packet without it", () => {
    const ours = rig().hear("init").handle({ type: "configure", interval: 2, multiplier: 3 });
    expect(ours.hear("up", { final: true }).periodic).toMatchObject({
      poll: false,
      desiredMinTxInterval: 0.3,
    });
    expect(ours.hear("up").periodic).toMatchObject({ poll: true, desiredMinTxInterval: 2 });
  });

  test.each([{ demand: true }, { requiredMinRxInterval: 0 }])(
    "%o ends our periodic packets",
    (more) => {
      const ours = settled().hear("up", more);
      expect(ours.repetition).toBeUndefined();
      expect(ours.hear("up").repetition).toBeDefined();
    },
  );
});

test("options out of range are refused", () => {
  expect(() => rig({ discriminator: 0 })).toThrow("the discriminator must be");
  expect(() => rig({ multiplier: 256 })).toThrow("the multiplier must be");
  expect(() => rig({ interval: 0 })).toThrow("the interval in microseconds must be");
});

test("a packet that fails its checks changes nothing, and no other makes it throw", () => {
  const state = fc.constantFrom("admin-down", "down", "init", "up");
  const edits = fc.array(fc.tuple(fc.nat(25), fc.nat(255)), { maxLength: 3 });
  let discarded = 0;
  fc.assert(
    fc.property(fc.array(fc.tuple(state, edits), { maxLength: 20 }), (inputs) => {
      const { session } = rig();
      for (const [name, changes] of inputs) {
        const input = Uint8Array.of(...encodePacket(theirs(name)), 0, 0);
        for (const [at, value] of changes) input[at] = value;
        const packet = decodePacket(input);
        if (typeof packet === "string") continue;
        const before = JSON.stringify(session);
        const actions = session.handle({ type: "packet", packet });
        if (packet.authentication || ![0, 7].includes(packet.yourDiscriminator)) {
          discarded++;
          expect([JSON.stringify(session), actions]).toMatchObject([
            before,
            [{ type: "discarded" }],
          ]);
        } else {
          expect(actions.find(({ type }) => type === "set-timer").seconds).toBeGreaterThanOrEqual(
            0.3,
          );
        }
      }
    }),
    { numRuns: 500 },
  );
  expect(discarded).toBeGreaterThan(20);
});
