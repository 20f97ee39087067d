// Every cell of RFC 4271 §8.2.2, written from its text.

import { describe, expect, test } from "vitest";
import { frame } from "../../../test/support/octets.js";
import { data, inState, outcome, timer } from "./drive.js";
import { BASE2, ENDS, feed, KEEPALIVE, open, rfc4271, update } from "./peer.js";

const automatic = { type: "start", automatic: true };
const undamped = { dampPeerOscillations: false };

/** Each event by its number, with the options under which it arises. */
const EVENTS = {
  1: [{ type: "start" }],
  2: [{ type: "stop" }],
  3: [automatic, undamped],
  4: [{ type: "start" }, { passive: true }],
  5: [automatic, { ...undamped, passive: true }],
  6: [automatic],
  7: [automatic, { passive: true }],
  8: [{ type: "stop", automatic: true, reason: "max-prefixes" }],
  9: [timer("connect-retry")],
  10: [timer("hold")],
  11: [timer("keepalive")],
  12: [timer("delay-open")],
  13: [timer("idle-hold")],
  14: [{ type: "requested" }, { trackTcpState: true }],
  15: [{ type: "request-invalid" }, { trackTcpState: true }],
  16: [{ type: "connected", ...ENDS }],
  17: [{ type: "accepted", ...ENDS }],
  18: [{ type: "closed" }],
  19: [data(open())],
  20: [data(open())],
  21: [data(frame(9))],
  22: [data(open({ as: 9 }))],
  23: [{ type: "collision" }],
  24: [data(frame(3, "0201 0003"))],
  25: [data(frame(3, "0602"))],
  26: [data(KEEPALIVE)],
  27: [data(update(BASE2))],
  28: [data(frame(2, "0009 0000"))],
  29: [{ type: "send-hold-expired" }],
};

// ConnectRetryCounter is 1 before each event, so a failure makes it 2 and doubles the IdleHold time.
const failure = (sends = "") => `Idle ${sends}close idle-hold=10 #2`;
const refusal = (notification) => failure(`N${notification} `);
const STARTS = [1, 3, 4, 5, 6, 7];
const OPENED = "OpenSent OPEN hold=240 #1";
const beforeOpen = (state) => [
  [[...STARTS, 14], `${state} #1`],
  [[15], `${state} warning #1`],
  [[2], "Idle close #0"],
  [[12, 16, 17], OPENED],
  [[20], "OpenConfirm OPEN KEEPALIVE hold=90 keepalive=30 #1"],
  [[24], "Idle close #1"],
  [[8, 10, 11, 13, 21, 22, 23, 25, 26, 27, 28, 29], failure()],
];
const afterOpen = (state) => [
  [[...STARTS, 14, 15, 16, 17], `${state} #1`],
  [[2], "Idle N0602 close #0"],
  [[8], refusal("0601")],
  [[10], refusal("0400")],
  [[9, 12, 13], refusal("0500")],
  [[21], refusal("010309")],
  [[29], refusal("0800")],
];

const CELLS = {
  Idle: [
    [[1, 3], "Connect dial connect-retry=120 #0"],
    [[4, 5], "Active connect-retry=120 #0"],
    [[6, 13], "Connect dial connect-retry=120 #1"],
    [[7], "Active connect-retry=120 #1"],
    [
      [2, 8, 9, 10, 11, 12, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29],
      "Idle #1",
    ],
  ],
  Connect: [
    ...beforeOpen("Connect"),
    [[9], "Connect close dial connect-retry=120 #1"],
    [[18], "Idle close #1"],
  ],
  Active: [
    ...beforeOpen("Active"),
    [[9], "Connect dial connect-retry=120 #1"],
    [[18], "Idle close connect-retry=120 idle-hold=10 #2"],
  ],
  OpenSent: [
    ...afterOpen("OpenSent"),
    [[11], refusal("0500")],
    [[18], "Active close connect-retry=120 #1"],
    [[19], "OpenConfirm KEEPALIVE hold=90 keepalive=30 #1"],
    [[22], refusal("0202")],
    [[23], refusal("0607")],
    [[24], "Idle close #1"],
    [[25], failure()],
    [[26], refusal("050104")],
    [[27, 28], refusal("050102")],
  ],
  OpenConfirm: [
    ...afterOpen("OpenConfirm"),
    [[11], "OpenConfirm KEEPALIVE keepalive=30 #1"],
    [[18, 25], failure()],
    [[19], refusal("050201")],
    [[22], refusal("0202")],
    [[23], refusal("0607")],
    [[24], "Idle close #1"],
    [[26], "Established hold=90 #1"],
    [[27, 28], refusal("050202")],
  ],
  Established: [
    ...afterOpen("Established"),
    [[11], "Established KEEPALIVE keepalive=30 #1"],
    [[18, 24, 25], "Idle close #2"],
    [[19, 22], refusal("050301")],
    [[23], "Established #1"],
    [[26, 27], "Established hold=90 #1"],
    [[28], refusal("0301")],
  ],
};

function cell(state, number, extra = {}) {
  const [event, options] = EVENTS[number];
  // Before our OPEN, messages can arrive only while it is delayed.
  const delayed =
    ["Connect", "Active"].includes(state) && (number === 12 || (number >= 20 && number <= 28));
  const connection = inState(rfc4271, state, {
    ...(delayed && { delayOpen: 5 }),
    ...options,
    ...extra,
  });
  connection.connectRetryCounter = 1;
  return `${outcome(connection, event)} #${connection.connectRetryCounter}`;
}

describe.each(Object.entries(CELLS))("in %s", (state, rows) => {
  const cells = rows.flatMap(([numbers, expected]) => numbers.map((number) => [number, expected]));

  test.each(cells)("event %i: %s", (number, expected) =>
    expect(cell(state, number)).toBe(expected),
  );

  test("every event that can arise is listed", () => {
    // An OPEN is event 20 while ours is delayed, and event 19 after it.
    const impossible = { Idle: 0, Connect: 19, Active: 19 }[state] ?? 20;
    const possible = Object.keys(EVENTS)
      .map(Number)
      .filter((number) => number !== impossible);
    expect(cells.map(([number]) => number).sort((a, b) => a - b)).toEqual(possible);
  });
});

const delay = { delayOpen: 5 };
const notifying = { ...delay, sendNotificationWithoutOpen: true };

test.each([
  ["Connect", 18, delay, "Active close connect-retry=120 #1"],
  ["Connect", 21, notifying, refusal("010309")],
  ["Connect", 22, notifying, refusal("0202")],
  ["Connect", 2, notifying, "Idle close #0"],
  ["Connect", 15, { trackTcpState: false }, "Connect #1"],
  ["Connect", 20, { holdTime: 0 }, "OpenConfirm OPEN KEEPALIVE #1"],
  ["Active", 21, notifying, refusal("010309")],
  ["Active", 22, notifying, refusal("0202")],
  ["Active", 2, notifying, "Idle N0602 close #0"],
  ["Active", 2, delay, "Idle close #0"],
  ["Active", 9, { passive: true }, "Active #1"],
  ["Idle", 13, { passive: true }, "Active connect-retry=120 #1"],
  ["Idle", 1, { random: () => 1, connectRetry: 40 }, "Connect dial connect-retry=30 #0"],
  ["OpenSent", 19, { holdTime: 0 }, "OpenConfirm KEEPALIVE #1"],
  ["OpenSent", 19, { losesCollision: () => true }, refusal("0607")],
  ["OpenSent", 10, undamped, "Idle N0400 close #2"],
  ["Established", 23, { collisionDetectEstablished: true }, refusal("0607")],
])("in %s, event %i with %o", (state, number, options, expected) => {
  expect(cell(state, number, options)).toBe(expected);
});

test.each([false, true])("DelayOpen holds our OPEN back (passive: %s)", (passive) => {
  const connection = rfc4271.createConnection({
    localAs: 1,
    remoteAs: 2,
    routerId: "0.0.0.1",
    passive,
    ...delay,
  });
  connection.handle({ type: "start" });
  expect(connection.handle({ type: "accepted", ...ENDS })).toEqual([
    { type: "clear-timer", timer: "connect-retry" },
    { type: "set-timer", timer: "delay-open", seconds: 5 },
  ]);
});

test("a ROUTE-REFRESH is unexpected before Established", () => {
  const refresh = data(frame(5, "00010001"));
  expect(outcome(inState(rfc4271, "OpenSent"), refresh)).toMatch("N050105");
  expect(outcome(inState(rfc4271, "OpenConfirm"), refresh)).toMatch("N050205");
});

describe("damping", () => {
  function fail(connection) {
    connection.handle({ type: "connected", ...ENDS });
    return feed(connection, frame(9)).find((action) => action.timer === "idle-hold").seconds;
  }

  test("doubles the wait after each failure, up to a bound", () => {
    const connection = inState(rfc4271, "Connect", { idleHold: 2 });
    const waits = Array.from({ length: 8 }, () => {
      const seconds = fail(connection);
      expect(outcome(connection, automatic)).toBe("Idle");
      connection.handle(timer("idle-hold"));
      return seconds;
    });
    expect(waits).toEqual([2, 4, 8, 16, 32, 64, 128, 128]);
  });

  test.each(["start", "stop"])("ends at a manual %s", (type) => {
    const connection = inState(rfc4271, "Connect");
    fail(connection);
    expect(connection.handle({ type })).toContainEqual({ type: "clear-timer", timer: "idle-hold" });
  });
});
