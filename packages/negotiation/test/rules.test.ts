import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import { ValueError } from "@polybgp/core";
import { describe, expect, test } from "vitest";
import { frame, hex, octets } from "../../../test/support/octets.js";
import { simulate } from "../src/index.js";
import { KEEPALIVE, notification, OPEN, protocols, Rig } from "./support.js";

const MODERN_OPEN = frame(1, "04 0064 00b4 c0000201 08 0206 0104 00010001");

describe("framing", () => {
  test.each([
    ["5, whatever its length", octets("ff".repeat(16), "ffff 01 05"), "open 4+", "0004"],
    ["2, too short for any that we allow", OPEN[2], "open 3", "0003"],
    ["0", frame(1, "00"), "open 3", "0003"],
  ])("an OPEN of version %s is refused for its version", (_, open, ours, hint) => {
    const line = new Rig([4, 3], { passive: true }).accept().say(open);
    expect(line.said).toEqual([ours, `2/1 ${hint}`]);
  });

  test("version 1 under the 19-octet header is not BGP-1", () => {
    const rig = new Rig([3, 1], { passive: true });
    expect(rig.accept().say(frame(1, "01 0064 00b4 00")).said).toEqual(["open 3", "2/1 0001"]);
  });

  test("version 2 under the 8-octet header gets opcode 8", () => {
    const line = new Rig([2, 1], { passive: true }).accept();
    expect(line.say(octets("ffff 000c 02 01 00b4 0064 03 00")).said).toEqual([
      "open 1",
      "opcode 000802",
    ]);
  });

  test("what is not BGP gets the highest version's error, behind an OPEN", () => {
    const line = new Rig([4, 1], { passive: true }).accept().say(new Uint8Array(19));
    expect(line.said).toEqual(["open 4+", "1/1"]);
  });
});

describe("listening first", () => {
  test.each([
    ["accept", [4, 3], {}, 5],
    ["accept", [3], {}, 0],
    ["answer", [4, 1], {}, 1],
    ["answer", [4, 3, 2], {}, 0],
    ["answer", [1], {}, 0],
    ["answer", [3], { delayOpen: 7 }, 7],
    ["accept", [4, 3], { delayOpen: 2 }, 5],
    ["accept", [4], { delayOpen: 2 }, 2],
  ])("%s, allowing %j with %j: bids the highest after %d s", (how, ours, options, seconds) => {
    const rig = new Rig(ours, { passive: how === "accept", ...options });
    const line = rig[how]();
    if (seconds > 0) {
      rig.wait(seconds - 0.25);
      expect(line.sent).toEqual([]);
      rig.wait(0.25);
    }
    expect(line.said).toEqual([expect.stringContaining(`open ${ours[0]}`)]);
  });

  test.each([4, 3, 2, 1])("BGP-%d is answered in kind, during DelayOpen too", (version) => {
    for (const delayOpen of [0, 9]) {
      const rig = new Rig([4, 3, 2, 1], { passive: true, delayOpen });
      const line = rig.accept().establish(version);
      expect(line.said[0]).toContain(`open ${version}`);
      expect(rig.of("established")).toMatchObject([
        { id: line.id, agreement: { version }, endpoints: rig.endpoints },
      ]);
    }
  });

  test("a bad OPEN during DelayOpen is answered only with SendNOTIFICATIONwithoutOPEN", () => {
    const said = (sendNotificationWithoutOpen) =>
      new Rig([4], { delayOpen: 5, sendNotificationWithoutOpen })
        .answer()
        .say(frame(1, "04 0065 00b4 c0000201 00")).said;
    expect(said(false)).toEqual([]);
    expect(said(true)).toEqual([expect.stringMatching(/^2\/2/)]);
  });
});

describe("refusing", () => {
  test.each([
    [[3, 2], 4, ["open 3", "2/1 0003"]],
    [[4, 2], 3, ["open 2", "2/1 0002"]],
    [[4, 3], 2, ["open 3", "2/1 0003"]],
    [[4, 3, 1], 2, ["open 3", "2/1 0001"]],
    [[1], 4, ["open 1", "opcode 0006ffff"]],
  ])("allowing %j, BGP-%d gets %j", (ours, theirs, said) => {
    const rig = new Rig(ours, { passive: true });
    expect(rig.accept().say(OPEN[theirs])).toMatchObject({ said, closed: true });
    expect(rig.status.sent).toEqual({ open: 1, notification: 1 });
    rig.accept().establish(ours.at(-1));
    expect(rig.version).toBe(ours.at(-1));
  });

  test("an allowed OPEN that crosses ours is followed down, on a new connection", () => {
    const rig = new Rig([4, 3, 2]);
    const line = rig.answer().say(OPEN[3]);
    rig.wait(1);
    expect(line.said).toEqual(["open 4+", "2/1 0003"]);
    rig.answer().establish(3);
    expect(rig.version).toBe(3);
  });

  test("a peer that dials with the same refused bid again has no common version", () => {
    const rig = new Rig([3, 2], { passive: true });
    rig.accept().say(MODERN_OPEN);
    expect(rig.notes("no-common-version")).toEqual([]);
    rig.accept().say(MODERN_OPEN);
    expect(rig.status.lastClosure.reason).toBe(
      "no common version: we allow 3, 2 and offered 3; the peer offered 4",
    );
  });
});

describe("being refused", () => {
  test.each([
    ["a hint of 2", "0002", "open 2"],
    ["no hint", "", "open 3"],
    ["a swapped hint", "0200", "open 3"],
    ["a hint of one octet", "01", "open 3"],
    ["a hint of 0", "0000", "open 3"],
    ["a hint above our bid", "0005", "open 3"],
    ["a hint of our bid, with no OPEN before it", "0004", "open 3"],
    ["a hint of 1", "0001", "open 1"],
  ])("%s (%j) leads at once to %s", (_, data, next) => {
    const rig = new Rig([4, 3, 2, 1]);
    const line = rig.answer();
    rig.wait(1);
    line.say(notification(`0201 ${data}`));
    expect(rig.answer().said).toEqual([next]);
    expect(rig.notes("downgrade")).toMatchObject([
      { text: expect.stringMatching(/the peer refused BGP-4/) },
    ]);
  });

  test("a peer that is falling back gets the same bid, a bounded number of times", () => {
    const rig = new Rig([3, 2]);
    while (rig.notes("no-common-version").length === 0 && rig.dials.length < 10) {
      expect(rig.answer().say(OPEN[4], KEEPALIVE, notification("0201 0003")).said).toEqual([
        "open 3",
      ]);
    }
    expect(rig.dials).toHaveLength(5);
    expect(rig.nextDial()).toBe(120);
  });

  // All five answer a 25-octet OPEN with 1/2.
  describe.each([
    ["BIRD", "0400"],
    ["FRR", "0004"],
    ["GoBGP", ""],
    ["OpenBGPD", "04"],
    ["ExaBGP", hex(new TextEncoder().encode("\u0003 is not a supported version"))],
  ])("%s", (_, hint) => {
    const play = (rig, eager) => {
      for (let count = 0; count < rig.dials.length; count++) {
        const line = rig.answer();
        if (eager) line.say(MODERN_OPEN);
        else if (line.sent.length === 0) rig.wait(1);
        if (line.closed) continue;
        const [bid] = line.said;
        if (bid === "open 4+") line.say(...(eager ? [] : [MODERN_OPEN]), KEEPALIVE);
        else if (bid === "open 1") rig.wait(5);
        else line.say(notification(bid === "open 2" ? "0102 0019" : `0201 ${hint}`));
      }
    };

    test.each([[[3]], [[2]], [[3, 2]], [[2, 1]], [[3, 2, 1]]])(
      "has nothing in common with %j",
      (ours) => {
        for (const eager of [true, false]) {
          const rig = new Rig(ours);
          play(rig, eager);
          expect(rig.notes("no-common-version")).toHaveLength(1);
          expect(rig.dials.length).toBeLessThanOrEqual(4);
          expect(rig.status.state).toBe("Active");
          expect(rig.nextDial()).toBe(120);
        }
      },
    );

    test("settles on BGP-4 on the first connection", () => {
      for (const eager of [true, false]) {
        const rig = new Rig([4, 3, 2, 1]);
        play(rig, eager);
        expect([rig.version, rig.dials.length]).toEqual([4, 1]);
      }
    });
  });
});

describe("capabilities", () => {
  test.each(["0204", "0205", "0102 0033"])(
    "%s from a peer without any is tried without",
    (error) => {
      const rig = new Rig([4, 3]);
      rig.answer().say(OPEN[4], notification(error));
      expect(rig.answer().establish(4).said[0]).toBe("open 4");
      expect(rig.status.downgrades).toBe(0);
    },
  );

  test("2/5 from a peer that has capabilities means what it says", () => {
    const rig = new Rig([4]);
    rig.answer().say(MODERN_OPEN, notification("0205"));
    expect(rig.status.state).toBe("Idle");
  });

  test("a second 2/4 is an error", () => {
    const rig = new Rig([4, 3]);
    rig.answer().say(notification("0204"));
    rig.answer().say(notification("0204"));
    expect(rig.status).toMatchObject({ state: "Idle", downgrades: 0 });
  });

  test.each([
    [{ remoteAs: 70000 }, /AS 70000 takes four octets/],
    [{ families: ["ipv6"] }, /only IPv4/],
  ])("with %j they cannot be dropped, and a note says why", (options, text) => {
    const rig = new Rig([4], options);
    rig.answer().say(notification("0204"));
    expect(rig.notes("capabilities")[0].text).toMatch(text);
    expect(rig.nextDial()).toBe(5);
  });

  test("an RFC 1654 speaker is reached from RFC 4271", () => {
    for (const edition of ["rfc1654", "rfc1771"]) {
      const result = simulate({
        a: { protocols: [bgp4] },
        b: { protocols: [bgp4.editions[edition]], passive: true },
      });
      expect(result).toMatchObject({ version: 4, connections: 2 });
      const both = simulate({
        a: { protocols: [bgp4] },
        b: { protocols: [bgp4.editions[edition]] },
      });
      expect(both.version).toBe(4);
      expect(both.connections).toBeLessThanOrEqual(4);
    }
  });
});

describe("stepping down only on evidence", () => {
  test.each([
    ["a close", (line) => line.hangUp()],
    ["a reset", (line) => line.hangUp("transport-error")],
    [
      "a reset behind another version's OPEN",
      (line) => line.say(OPEN[3]).hangUp("transport-error"),
    ],
    ["a Cease behind another version's OPEN", (line) => line.say(OPEN[3], notification("0600"))],
    ["a timeout", (line) => line.rig.wait(240)],
    ["a bad AS", (line) => line.say(notification("0202"))],
    ["garbage", (line) => line.say(new Uint8Array(40))],
  ])("%s is none", (_, act) => {
    const rig = new Rig([4, 3, 2]);
    act(rig.answer());
    rig.nextDial();
    expect(rig.answer().said).toEqual(["open 4+"]);
    expect(rig.status.downgrades).toBe(0);
    expect(rig.notes("failure")).toHaveLength(1);
  });

  test("nor is a lower bid, or a refusal of no bid, on a connection that comes to nothing", () => {
    const rig = new Rig([4, 3, 2], { idleHold: 0 });
    rig.accept().say(OPEN[2]).hangUp();
    rig.accept().say(notification("0201 0002"));
    expect(rig.answer().said).toEqual(["open 4+"]);
  });

  test("when an established connection ends, the next starts from the top", () => {
    const rig = new Rig([4, 3]);
    rig.answer().say(notification("0204"));
    rig.answer().say(notification("0201 0003"));
    rig.answer().establish(3).hangUp();
    rig.nextDial();
    expect(rig.answer().said).toEqual(["open 4+"]);
    expect(rig.status).toMatchObject({
      sent: { open: 4, keepalive: 1 },
      received: { open: 1, keepalive: 1, notification: 2 },
    });
  });
});

describe("the allowed versions", () => {
  test.each([
    [{ localAs: 70000 }, [4, 1], [4], 1],
    [{ holdTime: 2 }, [4, 3], [3], 4],
  ])("with %j, one that cannot say the options is left out", (options, ours, versions, version) => {
    const rig = new Rig(ours, options);
    expect(rig.status.versions).toEqual(versions);
    expect(rig.notes("left-out")).toMatchObject([{ version }]);
  });

  test.each([
    [[], {}, /no version is left/],
    [[4], { holdTime: 2 }, /BGP-4 is left out/],
    [[4, bgp4.editions.rfc1771], {}, /given twice/],
  ])("an unusable list is an error (%#)", (ours, options, message) => {
    expect(() => new Rig(ours, options)).toThrow(ValueError);
    expect(() => new Rig(ours, options)).toThrow(message);
  });

  /** BGP-3 with a 5 in its OPEN. Each read must begin with a whole message. */
  const renumber = (message, version) => (message[18] === 1 ? message.with(19, version) : message);
  const bgp5 = {
    ...bgp3,
    version: 5,
    name: "BGP-5",
    errors: bgp3.errors,
    stateTable: bgp3.stateTable,
    notification: (fault, data) => bgp3.notification(fault, data),
    createConnection(options) {
      const inner = bgp3.createConnection(options);
      const handle = inner.handle.bind(inner);
      inner.handle = (event) =>
        handle(event.type === "data" ? { ...event, octets: renumber(event.octets, 3) } : event).map(
          (action) => {
            if (action.type === "send") return { ...action, octets: renumber(action.octets, 5) };
            if (action.type !== "established") return action;
            return { ...action, agreement: { ...action.agreement, version: 5 } };
          },
        );
      return inner;
    },
  };

  test.each([
    [[bgp5, 4], 5],
    [[4, 3], 4],
    [[2], 2],
    [[1], 1],
  ])("a fifth version plugs in (%#)", (theirs, version) => {
    for (const passive of [true, false]) {
      const a = { protocols: protocols(1, 2, bgp5, 4), passive };
      expect(simulate({ a, b: { protocols: protocols(...theirs) } }).version).toBe(version);
    }
  });

  test("pinned GateD hints at 4 for a bid of 5, then refuses that too", () => {
    const rig = new Rig([bgp5, 4, 3, 2], { capabilities: false });
    rig.answer().say(OPEN[2], notification("0201 0004"));
    rig.answer().say(OPEN[2], notification("0201 0002"));
    rig.answer().establish(2);
    expect(rig.dials.map(({ said }) => said[0])).toEqual(["open 5", "open 4", "open 2"]);
  });
});
