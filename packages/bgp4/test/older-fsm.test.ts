// Every cell of section 8 in RFC 1654 and RFC 1771.

import { describe, expect, test } from "vitest";
import { frame } from "../../../test/support/octets.js";
import { data, inState, outcome, timer } from "./drive.js";
import { BASE2, ENDS, KEEPALIVE, open, rfc1654, rfc1771, update } from "./peer.js";

/** Events 1 to 13 of Appendix 1. */
const EVENTS = [
  { type: "start" },
  { type: "stop" },
  { type: "connected", ...ENDS },
  { type: "closed" },
  { type: "connect-failed" },
  { type: "transport-error" },
  timer("connect-retry"),
  timer("hold"),
  timer("keepalive"),
  data(open()),
  data(KEEPALIVE),
  data(update(BASE2)),
  data(frame(3, "0600")),
];

const DROP = "Idle close";
const DIAL = "Connect dial connect-retry=120";
const OPEN = "OpenSent OPEN hold=240";
const RETRY = "Active close connect-retry=120";
const ENDINGS = {
  2: "Idle N0600 close",
  6: DROP,
  8: "Idle N0400 close",
  13: DROP,
  other: "Idle N0500 close",
};
// Without a transport connection, no message arrives.
const noMessages = (state) => ({ 10: state, 11: state, 12: state, 13: state });

const CELLS = {
  Idle: { 1: DIAL, other: "Idle" },
  Connect: {
    ...noMessages("Connect"),
    1: "Connect",
    3: OPEN,
    5: RETRY,
    7: "Connect close dial connect-retry=120",
    other: DROP,
  },
  Active: { ...noMessages("Active"), 1: "Active", 3: OPEN, 5: RETRY, 7: DIAL, other: DROP },
  OpenSent: {
    ...ENDINGS,
    1: "OpenSent",
    4: RETRY,
    10: "OpenConfirm KEEPALIVE hold=90 keepalive=30",
  },
  OpenConfirm: {
    ...ENDINGS,
    1: "OpenConfirm",
    4: DROP,
    9: "OpenConfirm KEEPALIVE keepalive=30",
    11: "Established hold=90",
  },
  Established: {
    ...ENDINGS,
    1: "Established",
    4: DROP,
    9: "Established KEEPALIVE keepalive=30",
    11: "Established hold=90",
    12: "Established hold=90",
  },
};

describe.each([
  ["rfc1654", rfc1654],
  ["rfc1771", rfc1771],
])("%s", (_, protocol) => {
  test.each(Object.entries(CELLS))("in %s", (state, row) => {
    expect(EVENTS.map((event) => outcome(inState(protocol, state), event))).toEqual(
      EVENTS.map((_, index) => row[index + 1] ?? row.other),
    );
  });

  test("a hold time of zero starts neither timer", () => {
    const connection = inState(protocol, "OpenSent");
    expect(outcome(connection, data(open({ holdTime: 0 })))).toBe("OpenConfirm KEEPALIVE");
  });
});
