// Every cell of section 8 in RFC 1163, 1267, 1654 and 1771. The four texts give the same table.

import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import { describe, expect, test } from "vitest";
import { BASE, data, ENDS, inState, open, outcome, timer, update } from "../support/legacy.js";
import { frame } from "../support/octets.js";

const { rfc1654, rfc1771 } = bgp4.editions;
const UPDATE_4 = frame(2, "0000 0012 40010100 400204 0201 00c8 400304 0a000002 080a");

/** Events 1 to 13 of appendix 1. */
const eventsOf = (version) => [
  { type: "start" },
  { type: "stop" },
  { type: "connected", ...ENDS },
  { type: "closed" },
  { type: "connect-failed" },
  { type: "transport-error" },
  timer("connect-retry"),
  timer("hold"),
  timer("keepalive"),
  data(open(version)),
  data(frame(4)),
  data(version === 4 ? UPDATE_4 : update(BASE)),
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
  // In OpenSent the texts call for 5/0, but §6.4 lets no NOTIFICATION answer another.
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
    12: "Established routes hold=90",
  },
};

describe.each([bgp2, bgp3, rfc1654, rfc1771])("$edition", (protocol) => {
  test.each(Object.entries(CELLS))("in %s", (state, row) => {
    const events = eventsOf(protocol.version);
    expect(events.map((event) => outcome(inState(protocol, state), event))).toEqual(
      events.map((_, index) => row[index + 1] ?? row.other),
    );
  });

  test("sending an UPDATE restarts the KeepAlive timer", () => {
    const { octets } = eventsOf(protocol.version)[11];
    const actions = inState(protocol, "Established").handle({ type: "send", octets });
    expect(actions.at(-1)).toEqual({ type: "set-timer", timer: "keepalive", seconds: 30 });
  });

  test("a passive peer is waited for, and never dialled", () => {
    const connection = inState(protocol, "Idle", { passive: true });
    expect(outcome(connection, { type: "start" })).toBe("Active");
    expect(outcome(connection, timer("connect-retry"))).toBe("Active");
    expect(outcome(connection, { type: "accepted", ...ENDS })).toBe(OPEN);
  });
});

test.each([rfc1654, rfc1771])("$edition: a hold time of zero starts neither timer", (protocol) => {
  const event = data(open(4, { holdTime: 0 }));
  expect(outcome(inState(protocol, "OpenSent"), event)).toBe("OpenConfirm KEEPALIVE");
});
