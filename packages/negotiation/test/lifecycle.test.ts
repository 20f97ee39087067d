import { bgp4 } from "@polybgp/bgp4";
import { describe, expect, test } from "vitest";
import { frame, hex } from "../../../test/support/octets.js";
import { KEEPALIVE, notification, OPEN, Rig } from "./support.js";

const UPDATE = frame(2, "0000 0012 40010100 400204 0201 0064 400304 7f000001 08 0a");

/** The waits before each of the next dials, when every dial ends so. */
const waits = (rig, count, end) =>
  Array.from({ length: count }, () => {
    end(rig.dials.at(-1));
    return rig.nextDial();
  });
const wrongAs = (line) => line.connect().say(notification("0202"));

describe("after a protocol error", () => {
  test("the idle hold doubles to a cap, and a stable connection resets it", () => {
    const rig = new Rig([4]);
    expect(waits(rig, 9, wrongAs)).toEqual([5, 10, 20, 40, 80, 160, 320, 600, 600]);
    expect(rig.status.connectRetryCounter).toBe(9);
    const line = rig.answer().establish(4);
    rig.wait(60);
    line.say(frame(9));
    expect(rig.of("down")).toMatchObject([{ closure: { by: "local", fault: "bad-type" } }]);
    expect(rig.nextDial()).toBe(5);
  });

  test.each([
    [[3], {}, [5, 10, 20]],
    [[bgp4.editions.rfc1771], {}, [60, 120, 240]],
    [[4], { idleHold: 2 }, [2, 4, 8]],
    [[4], { idleHold: 0 }, [1, 2, 4]],
    [[4], { dampPeerOscillations: false }, [5, 5, 5]],
  ])("it follows the version and the options (%#)", (ours, options, expected) => {
    expect(waits(new Rig(ours, options), 3, wrongAs)).toEqual(expected);
  });

  test("the peer is turned away until the hold ends, or a start by hand", () => {
    const rig = new Rig([4]);
    wrongAs(rig.dials[0]);
    expect(rig.accept()).toMatchObject({ sent: [], closed: true });
    rig.handle({ type: "start", automatic: true });
    expect(rig.status.state).toBe("Idle");
    rig.handle({ type: "start" });
    expect(rig.status.state).toBe("Connect");
  });
});

describe("after anything else", () => {
  test.each([
    ["a failed dial", (line) => line.hangUp("connect-failed")],
    ["a close", (line) => line.connect().hangUp()],
    ["a Cease", (line) => line.connect().establish(4).say(notification("0602"))],
    ["a lost connection", (line) => line.connect().establish(4).hangUp("transport-error")],
  ])("%s: dials come soon at first, and then every ConnectRetry", (_, end) => {
    const rig = new Rig([4], { connectRetry: 10 });
    expect(waits(rig, 6, end)).toEqual([1, 2, 4, 8, 10, 10]);
    end(rig.dials.at(-1));
    rig.accept().establish(4);
    expect(rig.version).toBe(4);
  });

  test.each([4, 3, 2, 1])("a BGP-%d dial that hangs is made anew after ConnectRetry", (version) => {
    const rig = new Rig([version], { connectRetry: 30 });
    expect(rig.nextDial()).toBe(30);
    expect(rig.dials.map(({ closed }) => closed)).toEqual([true, false]);
  });

  test.each([4, 3, 2, 1])("a BGP-%d peer that falls silent is listened for at once", (version) => {
    const rig = new Rig([version], { passive: true });
    rig.accept().establish(version);
    rig.wait(180);
    expect(rig.of("down")).toMatchObject([{ closure: { fault: "hold-timer-expired" } }]);
    expect(rig.of("state").at(-1)).toEqual({ type: "state", from: "Established", to: "Active" });
    expect([rig.dials.length, rig.timers.size]).toEqual([0, 0]);
  });
});

describe("stopping", () => {
  test.each([
    [4, "6/2 026869"],
    [3, "6/0"],
    [2, "6/0"],
    [1, "opcode 000a"],
  ])("BGP-%d gets its own Cease, and nothing is left running", (version, cease) => {
    const rig = new Rig([4, 3, 2, 1]);
    const line = rig.answer().establish(version);
    const other = rig.accept();
    const actions = rig.handle({ type: "stop", text: "hi" });
    expect(line.said.at(-1)).toBe(cease);
    expect(other).toMatchObject({ sent: [], closed: true });
    expect(actions.filter(({ type }) => type === "down")).toHaveLength(1);
    rig.handle({ type: "reset" });
    expect([rig.status.state, rig.timers.size]).toEqual(["Idle", 0]);
  });

  test("a reset dials at once", () => {
    const rig = new Rig([4]);
    const line = rig.answer().establish(4);
    rig.handle({ type: "reset" });
    expect(line.said.at(-1)).toBe("6/4");
    expect(rig.answer().said).toEqual(["open 4+"]);
  });

  test("an automatic stop is held as an error is, unless it is not allowed", () => {
    const stop = { type: "stop", automatic: true, reason: "max-prefixes", data: Uint8Array.of(7) };
    const rig = new Rig([4]);
    const line = rig.answer().establish(4);
    rig.handle(stop);
    expect([line.said.at(-1), rig.nextDial()]).toEqual(["6/1 07", 5]);
    const deaf = new Rig([4], { automaticStop: false });
    deaf.answer().establish(4);
    expect(deaf.handle(stop)).toEqual([]);
  });

  test("without automaticStart it negotiates, but stays Idle once a connection ends", () => {
    const rig = new Rig([4, 3], { automaticStart: false });
    rig.answer().say(notification("0201 0003"));
    rig.answer().establish(3).hangUp();
    rig.handle({ type: "start", automatic: true });
    expect([rig.status.state, rig.timers.size]).toEqual(["Idle", 0]);
    rig.handle({ type: "start" });
    expect(rig.answer().said).toEqual(["open 4+"]);
  });
});

describe("once established", () => {
  test("routes that share a read with the OPEN come after `established`", () => {
    const rig = new Rig([4, 3], { passive: true });
    const updates = Array.from({ length: 1000 }, () => [...UPDATE]).flat();
    rig
      .accept()
      .say(new Uint8Array([...OPEN[4], ...KEEPALIVE, ...updates, ...frame(2, "00000000")]));
    const types = rig.actions.map(({ type }) => type);
    expect(types.filter((type) => /established|routes|end-of-rib/.test(type))).toEqual([
      "established",
      "routes",
      "end-of-rib",
    ]);
    expect(rig.status.received.update).toBe(1001);
  });

  test("UPDATEs go out uncopied, and not before", () => {
    const rig = new Rig([4]);
    const line = rig.answer();
    expect(rig.handle({ type: "send", octets: UPDATE })).toEqual([]);
    line.establish(4);
    rig.handle({ type: "send", octets: UPDATE });
    expect(line.sent.at(-1)).toBe(UPDATE);
  });

  test("refreshes pass both ways, and the send hold timer closes", () => {
    const rig = new Rig([4]);
    const line = rig.answer().say(frame(1, "04 0064 00b4 c0000201 04 0202 0200"), KEEPALIVE);
    rig.handle({ type: "refresh" });
    expect(hex(line.sent.at(-1))).toBe(hex(frame(5, "0001 00 01")));
    line.say(frame(5, "0001 00 01"));
    expect(rig.of("refresh-requested")).toMatchObject([{ family: "ipv4" }]);
    rig.handle({ type: "send-hold-expired" });
    expect([line.said.at(-1), rig.of("down").length]).toEqual(["8/0", 1]);
  });
});

test("an invalid request is reported only under TrackTcpState", () => {
  const types = (trackTcpState) =>
    new Rig([4], { passive: true, trackTcpState })
      .handle({ type: "request-invalid" })
      .map(({ type }) => type);
  expect([types(true), types(false)]).toEqual([["warning"], []]);
});
