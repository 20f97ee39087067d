// Peers that do what three releases of GateD were recorded doing, with GateD's own octets.

import { describe, expect, test } from "vitest";
import { frame, hex, octets } from "../../../test/support/octets.js";
import { KEEPALIVE, notification, OPEN, OPEN_CONFIRM, Rig } from "./support.js";

const ALL = [4, 3, 2, 1];
const OPCODE_6 = octets("ffff000c010300b40006ffff");

/** Answers our dials until they stop. It says nothing before our OPEN, and refuses behind one. */
function dialGated(rig, { speaks, hint = speaks[0], stale = speaks[0], parameters = false }) {
  const bids = [];
  while (rig.dials.length > bids.length) {
    const line = rig.answer();
    if (line.sent.length === 0) rig.wait(1);
    const [open] = line.sent;
    bids.push(line.said[0]);
    if (open[2] !== 0xff) rig.wait(5);
    else if (open.length > 29 && !parameters) line.say(OPEN[stale], notification("0204"));
    else if (speaks.includes(open[19])) line.establish(open[19]);
    else line.say(OPEN[stale], notification(`0201 000${hint}`));
  }
  return bids;
}

describe("dialling GateD 3", () => {
  const old = { speaks: [3, 2], parameters: true };
  test.each([
    ["3.5.7 refuses capabilities", ALL, { speaks: [4, 3, 2] }, ["open 4+", "open 4"], 4],
    [
      "3.5.7 has a stale OPEN before 2/4",
      ALL,
      { speaks: [4, 3, 2], stale: 2 },
      ["open 4+", "open 4"],
      4,
    ],
    ["3.5.7 is pinned to 3", ALL, { speaks: [3] }, ["open 4+", "open 4", "open 3"], 3],
    ["3.5.7 is pinned to 2", ALL, { speaks: [2] }, ["open 4+", "open 4", "open 2"], 2],
    ["3.5.7 takes our highest", [3, 2], { speaks: [4, 3, 2] }, ["open 3"], 3],
    ["3.0.2 hints at 3", ALL, old, ["open 4+", "open 3"], 3],
    [
      "3.0.2 has a stale OPEN 2 before its hint of 3",
      ALL,
      { ...old, stale: 2 },
      ["open 4+", "open 3"],
      3,
    ],
    [
      "its stale OPEN has the refused version",
      [3, 2],
      { speaks: [2], stale: 3 },
      ["open 3", "open 2"],
      2,
    ],
    ["its hint is not allowed", [4, 2], old, ["open 4+", "open 2"], 2],
  ])("%s", (_, ours, gated, bids, version) => {
    const rig = new Rig(ours);
    expect(dialGated(rig, gated)).toEqual(bids);
    expect(rig.version).toBe(version);
    expect(rig.now).toBeLessThanOrEqual(1);
    expect(rig.status.downgrades).toBe(version < ours[0] ? 1 : 0);
  });

  test("pinned above all that we allow, it hints upwards", () => {
    const rig = new Rig([3, 2]);
    expect(dialGated(rig, { speaks: [4] })).toEqual(["open 3", "open 2"]);
    expect(rig.notes("no-common-version")).toMatchObject([{ localBids: [3, 2], remoteBids: [4] }]);
    expect(rig.nextDial()).toBe(120);
  });

  test("its 180 s of silence after a BGP-1 OPEN are not waited out", () => {
    const rig = new Rig([3, 1]);
    expect(dialGated(rig, { speaks: [4] })).toEqual(["open 3", "open 1"]);
    expect(rig.notes("no-common-version")).toHaveLength(1);
    expect(rig.dials[1].closed).toBe(true);
  });

  test("a NOTIFICATION that trails its stale OPEN by 0.4 s still outranks it", () => {
    const rig = new Rig([4, 3, 2]);
    const line = rig.answer().say(OPEN[2]);
    rig.wait(0.4);
    line.say(notification("0201 0003"));
    expect(rig.answer().said).toEqual(["open 3"]);
  });

  test("2/5 for a wrong AS is an error, once capabilities are ruled out", () => {
    const rig = new Rig([4, 3]);
    rig.answer().say(OPEN[4], notification("0204"));
    rig.answer().say(OPEN[4], notification("0205"));
    expect(rig.status).toMatchObject({ state: "Idle", downgrades: 0 });
    rig.nextDial();
    expect(rig.answer().said[0]).toMatch(/^open 4/);
  });
});

describe("dialled by GateD 3", () => {
  test.each([
    [[3, 2], 3],
    [[2, 1], 2],
    [[3], 3],
    [[2], 2],
  ])("allowing %j, we send the OPEN and two-octet hint that it falls back on", (ours, version) => {
    const rig = new Rig(ours, { passive: true });
    const first = rig.accept().say(OPEN[4]);
    if (!first.closed) first.say(KEEPALIVE);
    rig.wait(1);
    expect(first.said).toEqual([`open ${version}`, `2/1 000${version}`]);
    expect(hex(first.sent[1])).toBe(hex(frame(3, `0201 000${version}`)));
    expect(first.closed).toBe(true);
    rig.accept().establish(version);
    expect(rig.version).toBe(version);
  });

  test("it gets its own version back, never the higher one that draws a Cease", () => {
    const rig = new Rig(ALL, { passive: true });
    expect(rig.accept().establish(3).said).toEqual(["open 3", "keepalive"]);
    expect(rig.notes("downgrade")).toMatchObject([
      { version: 3, text: expect.stringMatching(/the peer offered BGP-3/) },
    ]);
  });

  test("after 2/4, its next attempt 32 s later is answered without capabilities", () => {
    const rig = new Rig([4], { passive: true });
    expect(rig.accept().say(OPEN[4], notification("0204")).said[0]).toBe("open 4+");
    rig.wait(32);
    expect(rig.accept().establish(4).said[0]).toBe("open 4");
    expect(rig.version).toBe(4);
  });

  test("after 2/4 on its connection, we dial at once", () => {
    const rig = new Rig([4]);
    rig.dials[0].hangUp("connect-failed");
    rig.accept().say(OPEN[4], notification("0204"));
    expect(rig.answer().establish(4).said[0]).toBe("open 4");
  });
});

describe("GateD 2.1", () => {
  test.each(["answer", "accept"])("its 13-octet OPEN gets BGP-1 and nothing newer (%s)", (how) => {
    const rig = new Rig(ALL, { passive: how === "accept" });
    const line = rig[how]();
    rig.wait(0.9);
    line.say(OPEN[1], OPEN_CONFIRM);
    expect(line.said).toEqual(["open 1", "confirm 1"]);
    expect(rig.version).toBe(1);
  });

  test("while idle it closes without a byte, and is never sent a newer OPEN", () => {
    const rig = new Rig(ALL);
    while (rig.now < 60) {
      expect(rig.answer().hangUp().sent).toEqual([]);
      rig.nextDial();
    }
    rig.answer().establish(1);
    expect(rig.version).toBe(1);
    expect(rig.dials.length).toBeLessThan(10);
  });

  test("a second, silent connection is not sent a newer OPEN either", () => {
    const rig = new Rig(ALL);
    const ours = rig.answer();
    const theirs = rig.accept().say(OPEN[1]);
    rig.wait(2);
    expect(ours).toMatchObject({ sent: [], closed: true });
    theirs.say(OPEN_CONFIRM);
    expect(rig.version).toBe(1);
  });

  test.each([
    ["its OPEN", [OPEN[1], OPCODE_6]],
    ["opcode 6 alone", [OPCODE_6]],
  ])("too slow for our wait, it shows BGP-1 by %s, and its lock-out is sat out", (_, answer) => {
    const rig = new Rig(ALL);
    const first = rig.answer();
    rig.wait(1);
    first.say(...answer);
    expect(first.said).toEqual(["open 4+"]);
    while (rig.now < 900) {
      expect(rig.answer().hangUp("transport-error").said).toEqual(["open 1"]);
      rig.nextDial();
    }
    expect(rig.dials.length).toBeLessThan(20);
    rig.answer().establish(1);
    expect(rig.version).toBe(1);
  });

  test("where BGP-1 is not allowed, it gets opcode 8 in its own framing", () => {
    const rig = new Rig([4, 3], { passive: true });
    const line = rig.accept().say(OPEN[1]);
    expect(line.sent.map(hex)).toEqual([hex(octets("ffff 000b 01 03 005a 0008 01"))]);
    expect(rig.notes("no-common-version")).toMatchObject([{ localBids: [4, 3], remoteBids: [1] }]);
  });
});
