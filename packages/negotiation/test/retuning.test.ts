import { describe, expect, test } from "vitest";
import { frame } from "../../../test/support/octets.js";
import { KEEPALIVE, notification, Rig } from "./support.js";

function held(options) {
  const rig = new Rig([4], options);
  rig.answer().establish(4).say(notification("0301"));
  expect(rig.status.state).toBe("Idle");
  return rig;
}

describe("retune", () => {
  test("leaves a connection up, and its new values hold for the next failure", () => {
    const rig = new Rig([4]);
    const line = rig.answer().establish(4);
    rig.handle({ type: "retune", idleHold: 7 });
    expect([line.closed, rig.version]).toEqual([false, 4]);
    line.say(notification("0301"));
    expect(rig.nextDial()).toBe(7);
  });

  test("changes the time between KEEPALIVEs at once", () => {
    const rig = new Rig([4]);
    const line = rig.answer().establish(4);
    rig.handle({ type: "retune", keepaliveTime: 2 });
    const before = line.sent.length;
    rig.wait(10);
    expect([line.sent.length - before, rig.status.agreement.keepaliveTime]).toEqual([5, 2]);
  });

  test("shortens an idle hold that is under way", () => {
    const rig = held({ idleHold: 300 });
    rig.handle({ type: "retune", idleHold: 3 });
    expect(rig.nextDial()).toBe(3);
  });

  test("leaves an idle hold alone if nothing about it changed", () => {
    const rig = held({ idleHold: 300 });
    rig.wait(100);
    rig.handle({ type: "retune", idleHold: 300, connectRetry: 1 });
    expect(rig.nextDial()).toBe(200);
  });

  test("shortens the wait for the next connection", () => {
    const rig = new Rig([4]);
    for (let count = 0; count < 8; count++)
      rig.dials.at(-1).hangUp("connect-failed").rig.nextDial();
    rig.dials.at(-1).hangUp("connect-failed");
    rig.handle({ type: "retune", connectRetry: 2 });
    expect(rig.nextDial()).toBe(2);
  });

  test("starts a peer that waited for a start by hand, but not one that was stopped", () => {
    const rig = held({ automaticStart: false });
    rig.handle({ type: "retune" });
    expect(rig.status.state).toBe("Connect");
    rig.handle({ type: "stop" });
    rig.handle({ type: "retune" });
    expect(rig.status.state).toBe("Idle");
  });
});

test("end-idle-hold ends an idle hold, and starts no peer that was stopped", () => {
  const rig = held({ idleHold: 300 });
  rig.handle({ type: "end-idle-hold" });
  expect(rig.status.state).toBe("Connect");
  rig.handle({ type: "stop" });
  rig.handle({ type: "end-idle-hold" });
  expect(rig.status.state).toBe("Idle");
});

describe("a new OPEN from an established peer (RFC 4724 §4.2)", () => {
  const OPEN = frame(1, "04 0064 00b4 c0000201 0a 02 08 40 06 0078 0001 01 80");

  function twice(options) {
    const rig = new Rig([4], { passive: true, ...options });
    const old = rig.accept().say(OPEN, KEEPALIVE);
    const fresh = rig.accept().say(OPEN, KEEPALIVE);
    rig.wait(1);
    return { rig, old, fresh };
  }

  test("replaces the old connection, which gets no NOTIFICATION", () => {
    const { rig, old, fresh } = twice({ gracefulRestart: {} });
    expect([old.said, old.closed, fresh.closed]).toEqual([["open 4+", "keepalive"], true, false]);
    expect(
      rig.actions.filter(({ type }) => type === "down" || type === "established"),
    ).toMatchObject([
      { type: "established", id: old.id },
      { type: "down", id: old.id, closure: { graceful: true } },
      { type: "established", id: fresh.id },
    ]);
  });

  test("is refused without graceful restart", () => {
    const { old, fresh } = twice({});
    expect([old.closed, fresh.said.at(-1)]).toEqual([false, "6/7"]);
  });
});
