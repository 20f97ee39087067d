// Every cell of RFC 1105, appendix 1, read with §4.

import { expect, test } from "vitest";
import { data, ENDS, inState, open, outcome, timer } from "../../../test/support/legacy.js";
import { frame1, octets } from "../../../test/support/octets.js";
import { bgp1 } from "../src/index.js";

/** Events 1 to 13. The NOTIFICATION is an update error, the one that §3.5 does not make fatal. */
const EVENTS = [
  { type: "start" },
  { type: "connected", ...ENDS },
  { type: "closed" },
  { type: "connect-failed" },
  data(open(1)),
  data(frame1(5)),
  data(frame1(4)),
  data(frame1(2, "0a000002 01 0300c8 0001 0a000000 0000")),
  data(frame1(3, "0004 0005")),
  timer("hold"),
  timer("keepalive"),
  data(frame1(3, "000a")),
  { type: "stop" },
];

// "All other state-event combinations are considered fatal errors."
const FATAL = "Idle close";

const CELLS = {
  Idle: { 1: "Active dial connect-retry=120", other: "Idle" },
  Active: {
    2: "OpenSent OPEN hold=240",
    4: "Active close connect-retry=120",
    // Without a transport connection, no message arrives.
    ...Object.fromEntries([5, 6, 7, 8, 9, 12].map((event) => [event, "Active"])),
  },
  // The table's KEEPALIVE on event 11 is not sent before Established: its own event 7 is fatal there.
  OpenSent: { 5: "OpenConfirm CONFIRM hold=90", 11: "OpenSent" },
  OpenConfirm: { 6: "Established hold=90 keepalive=30", 11: "OpenConfirm" },
  Established: {
    7: "Established hold=90",
    8: "Established routes hold=90",
    9: "Established warning",
    11: "Established KEEPALIVE keepalive=30",
    12: "Idle N000a close",
    13: "Idle N000a close",
  },
};

test.each(Object.entries(CELLS))("in %s", (state, row) => {
  expect(EVENTS.map((event) => outcome(inState(bgp1, state, { strict: true }), event))).toEqual(
    EVENTS.map((_, index) => row[index + 1] ?? row.other ?? FATAL),
  );
});

test.each(["OpenSent", "OpenConfirm"])("without strict, a KEEPALIVE in %s is ignored", (state) => {
  expect(outcome(inState(bgp1, state), data(frame1(4)))).toBe(state);
});

test.each([1, 2, 3, 5, 6, 7, 8, 9, 99])("opcode %i from the peer is fatal", (opcode) => {
  const event = data(frame1(3, opcode.toString(16).padStart(4, "0")));
  expect(outcome(inState(bgp1, "Established"), event)).toBe(FATAL);
});

test("§4: a bad header in OpenSent leads to Active, and a bad OPEN to Idle", () => {
  expect(outcome(inState(bgp1, "OpenSent"), data(octets("0000 0008 01 04 005a")))).toBe(
    "Active N0005 close connect-retry=120",
  );
  expect(outcome(inState(bgp1, "OpenSent"), data(open(1, { as: 7 })))).toBe("Idle N0009 close");
});

test("Active dials again after ConnectRetry, unless the peer is passive", () => {
  expect(outcome(inState(bgp1, "Active"), timer("connect-retry"))).toBe(
    "Active close dial connect-retry=120",
  );
  expect(outcome(inState(bgp1, "Idle", { passive: true }), { type: "start" })).toBe("Active");
});
