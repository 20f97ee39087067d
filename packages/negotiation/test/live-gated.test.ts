// What three releases of GateD sent when they were run live, octet for octet.

import { describe, expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import { KEEPALIVE, OPEN, Rig } from "./support.js";

const ALL = [4, 3, 2, 1];
const US = { routerId: "198.18.1.2" };
const marked = (text) => octets("ff".repeat(16), text);

/** Completes our next connection, and waits for our OPEN on it. */
function offered(rig) {
  if (rig.dials.at(-1).connected) rig.nextDial();
  const line = rig.answer();
  if (line.sent.length === 0) rig.wait(1);
  return line;
}

describe("3.0.2 pinned to BGP-2 hints at 3, and answers 3 with a Cease", () => {
  const OPEN_2 = marked("00190102006400b400");
  const CEASE = marked("0015030600");

  function untilFirstCease(versions) {
    const rig = new Rig(versions, US);
    const first = offered(rig);
    expect(first.sent[0]).toEqual(
      marked("002f010400c8005ac6120102120210010400010001020006004104000000c8"),
    );
    const second = offered(first.say(OPEN_2, marked("00170302010003")).rig);
    expect(second.sent[0]).toEqual(marked("001d010300c8005ac612010200"));
    second.say(OPEN_2, CEASE);
    return rig;
  }

  test("the second Cease leads to BGP-2", () => {
    const rig = untilFirstCease(ALL);
    expect(offered(rig).say(OPEN_2, CEASE).said).toEqual(["open 3"]);
    expect(offered(rig).say(OPEN_2, KEEPALIVE).said[0]).toBe("open 2");
    expect(rig.version).toBe(2);
    expect(rig.now).toBeLessThan(5);
    expect(rig.notes("downgrade")[1].text).toMatch(/BGP-3 to BGP-2: the peer twice/);
  });

  test("one Cease behind a stale OPEN is no downgrade", () => {
    const rig = untilFirstCease(ALL);
    offered(rig).establish(3);
    expect([rig.version, rig.status.downgrades]).toEqual([3, 1]);
  });

  test("a version that is not allowed is never taken", () => {
    const rig = untilFirstCease([4, 3, 1]);
    for (let count = 0; count < 4; count++) {
      expect(offered(rig).say(OPEN_2, CEASE).said).toEqual(["open 3"]);
    }
  });
});

describe("3.5.7 and a four-octet local AS", () => {
  const OPEN_3 = marked("001d0103006400b4c612010100");

  function refused() {
    const rig = new Rig(ALL, { ...US, localAs: 4200000000 });
    const line = offered(rig);
    expect(line.sent[0]).toEqual(
      marked("002f01045ba0005ac6120102120210010400010001020006004104fa56ea00"),
    );
    line.say(OPEN_3, marked("0015030204"));
    return rig;
  }

  test("we fall back to AS_TRANS, with a warning", () => {
    const rig = refused();
    expect(offered(rig).establish(4).sent[0]).toEqual(marked("001d01045ba0005ac612010200"));
    expect(rig.version).toBe(4);
    expect(rig.of("warning")).toMatchObject([
      { reason: expect.stringMatching(/4200000000 as AS 23456/) },
    ]);
  });

  test("pinned to BGP-3, it is reached too", () => {
    const rig = refused();
    offered(rig).say(OPEN_3, marked("00170302010003"));
    expect(offered(rig).establish(3).sent[0]).toEqual(marked("001d01035ba0005ac612010200"));
    expect(rig.version).toBe(3);
  });

  test("no idle hold turns its own connection away", () => {
    const rig = refused();
    rig.accept().say(OPEN_3, KEEPALIVE);
    expect(rig.version).toBe(3);
  });
});

describe("an OPEN without optional parameters", () => {
  const PLAIN = marked("001d0104006400b4c612010100");

  test("is answered in kind", () => {
    const rig = new Rig(ALL, { ...US, passive: true });
    expect(rig.accept().say(PLAIN, KEEPALIVE).sent[0]).toEqual(
      marked("001d010400c8005ac612010200"),
    );
    expect([rig.version, rig.now]).toEqual([4, 0]);
  });

  test("is waited for when BGP-4 alone is allowed, once the peer has sent one", () => {
    const rig = new Rig([4], { passive: true });
    rig.accept().say(PLAIN, KEEPALIVE).hangUp();
    expect(rig.accept().say(PLAIN).said[0]).toBe("open 4");
  });

  test("gets capabilities all the same if we cannot do without them", () => {
    const rig = new Rig(ALL, { passive: true, role: "peer", strictRole: true });
    expect(rig.accept().say(PLAIN).said).toEqual(["open 4+", "2/11"]);
  });
});

describe("a peer that was last established as BGP-1", () => {
  function afterBgp1(options) {
    const rig = new Rig(ALL, options);
    (options?.passive ? rig.accept() : rig.answer()).establish(1).hangUp();
    if (!options?.passive) rig.nextDial();
    return [rig, options?.passive ? rig.accept() : rig.answer()];
  }

  test.each([{}, { passive: true }])("may stall without being sent a newer OPEN: %j", (options) => {
    const [rig, line] = afterBgp1(options);
    rig.wait(45);
    expect(line.establish(1).said).toEqual(["open 1", "confirm 1"]);
    expect(rig.version).toBe(1);
  });

  test("is still offered the highest version in the end, since it may have been replaced", () => {
    const [rig, line] = afterBgp1();
    rig.wait(60);
    line.establish(4).hangUp();
    expect(line.said[0]).toBe("open 4+");
    expect(offered(rig).said).toEqual(["open 4+"]);
  });
});

describe("with BGP-1 alone, after a newer OPEN on a connection of ours", () => {
  test("we connect again at once", () => {
    const rig = new Rig([1]);
    rig.answer().say(OPEN[4]);
    rig.answer().establish(1);
    expect([rig.version, rig.now]).toEqual([1, 0]);
  });

  test("but not for ever", () => {
    const rig = new Rig([1]);
    while (!rig.dials.at(-1).connected) rig.answer().say(OPEN[4]);
    expect([rig.dials.length, rig.notes("no-common-version").length]).toEqual([4, 1]);
    expect(rig.nextDial()).toBe(120);
  });
});

test("2.1's update error reaches the owner of the routes", () => {
  const rig = new Rig(ALL);
  const line = rig.answer().establish(1);
  line.say(
    octets(
      "ffff002f010300b400040008c6120102010300c80004be0100000000bfff00000000c10101000000c1010200000000",
    ),
  );
  expect(rig.of("refused").map(({ resend }) => hex(resend))).toEqual([
    "10be0110bfff18c1010118c10102",
  ]);
});
