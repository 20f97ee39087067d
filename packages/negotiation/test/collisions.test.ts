import { describe, expect, test } from "vitest";
import { frame } from "../../../test/support/octets.js";
import { KEEPALIVE, notification, OPEN, OPEN_CONFIRM, Rig } from "./support.js";

const ends = (localAddress, remoteAddress) => ({ localAddress, remoteAddress });

describe.each(["ours", "theirs"])("with the OPEN on %s first", (first) => {
  const collide = (rig, opens, endpoints = {}) => {
    const lines = { ours: rig.answer(endpoints.ours), theirs: rig.accept(endpoints.theirs) };
    const order = first === "ours" ? ["ours", "theirs"] : ["theirs", "ours"];
    for (const name of order) lines[name].say(opens[name]);
    const open = order.filter((name) => !lines[name].closed);
    expect(open).toHaveLength(1);
    lines[open[0]].say(opens[open[0]] === OPEN[1] ? OPEN_CONFIRM : KEEPALIVE);
    expect(rig.of("established")).toMatchObject([{ id: lines[open[0]].id }]);
    rig.wait(20);
    expect(rig.dials).toHaveLength(1);
    return open[0];
  };

  test.each([
    [4, 3, "ours"],
    [1, 2, "theirs"],
  ])("BGP-%d on ours against BGP-%d on theirs keeps %s", (ours, theirs, kept) => {
    const rig = new Rig([4, 3, 2, 1], { routerId: kept === "ours" ? "1.1.1.1" : "200.0.0.1" });
    expect(collide(rig, { ours: OPEN[ours], theirs: OPEN[theirs] })).toBe(kept);
    expect(rig.notes("collision")[0].text).toMatch(/higher version/);
  });

  // The peer is 192.0.2.1 in AS 100.
  test.each([
    [4, { routerId: "192.0.2.10" }, "ours"],
    [4, { routerId: "20.0.0.1" }, "theirs"],
    [3, { routerId: "192.0.2.10" }, "ours"],
    [3, { routerId: "20.0.0.1" }, "theirs"],
    [4, { routerId: "192.0.2.1", localAs: 101 }, "ours"],
    [4, { routerId: "192.0.2.1", localAs: 99 }, "theirs"],
  ])("BGP-%d with %j keeps %s", (version, options, kept) => {
    const opens = { ours: OPEN[version], theirs: OPEN[version] };
    expect(collide(new Rig([version], options), opens)).toBe(kept);
  });

  test.each([
    ["127.0.0.10", "127.0.0.9", 99, "ours"],
    ["127.0.0.9", "127.0.0.10", 101, "theirs"],
    ["::ffff:127.0.0.9", "127.0.0.10", 101, "theirs"],
    ["127.0.0.1", "127.0.0.1", 101, "ours"],
    ["127.0.0.1", "127.0.0.1", 99, "theirs"],
  ])("BGP-1 and 2 at %s against %s, from AS %d, keep %s", (local, remote, localAs, kept) => {
    for (const version of [1, 2]) {
      const endpoints = { ours: ends(local, remote), theirs: ends(local, remote) };
      const opens = { ours: OPEN[version], theirs: OPEN[version] };
      expect(collide(new Rig([version], { localAs }), opens, endpoints)).toBe(kept);
    }
  });
});

test("the loser gets Cease 6/7", () => {
  const rig = new Rig([4], { routerId: "1.1.1.1" });
  const ours = rig.answer().say(OPEN[4]);
  rig.accept().say(OPEN[4]);
  expect(ours.said).toEqual(["open 4+", "keepalive", "6/7"]);
});

test("an established connection outlives a newcomer that would outrank it", () => {
  const rig = new Rig([4], { routerId: "1.1.1.1" });
  const ours = rig.answer().establish(4);
  const theirs = rig.accept().say(OPEN[4]);
  const silent = rig.accept();
  const refused = rig.accept().say(OPEN[2]);
  rig.wait(5);
  expect(theirs.said).toEqual(["open 4", "6/7"]);
  expect([ours, theirs, silent, refused].map(({ closed }) => closed)).toEqual([
    false,
    true,
    true,
    true,
  ]);
  expect(rig.status).toMatchObject({ state: "Established", lastClosure: undefined });
});

test("with collisionDetectEstablished it does not", () => {
  const rig = new Rig([4], { routerId: "1.1.1.1", collisionDetectEstablished: true });
  const ours = rig.answer().establish(4);
  const theirs = rig.accept().say(new Uint8Array([...OPEN[4], ...KEEPALIVE]));
  expect(ours.said.at(-1)).toBe("6/7");
  expect(rig.actions.filter(({ type }) => type === "established" || type === "down")).toMatchObject(
    [
      { type: "established", id: ours.id },
      { type: "down", id: ours.id },
      { type: "established", id: theirs.id },
    ],
  );
});

test("if the peer chose the newcomer just before the other came up here, the newcomer lives", () => {
  const rig = new Rig([4], { routerId: "1.1.1.1" });
  const [ours, theirs] = [rig.answer(), rig.accept()];
  ours.establish(4);
  theirs.establish(4);
  ours.say(notification("0607"));
  expect(rig.of("established").at(-1).id).toBe(theirs.id);
  expect(theirs.closed).toBe(false);
});

test.each([
  ["closes", (line) => line.hangUp()],
  ["resets", (line) => line.hangUp("transport-error")],
  ["ceases", (line) => line.say(notification("0607"))],
  ["reports an error on", (line) => line.say(notification("0500"))],
  ["garbles", (line) => line.say(frame(9))],
])("when the peer %s either connection, the other survives", (_, giveUp) => {
  for (const index of [0, 1]) {
    const rig = new Rig([4]);
    const lines = [rig.answer(), rig.accept()];
    giveUp(lines[index]);
    lines[1 - index].establish(4);
    rig.wait(20);
    expect([rig.status.state, rig.dials.length]).toEqual(["Established", 1]);
  }
});

test("a dial still under way is given up once the peer's connection is established", () => {
  const rig = new Rig([4]);
  rig.accept().establish(4);
  expect(rig.dials[0].closed).toBe(true);
});

test("silent connections are bounded, and do not shut the peer out", () => {
  const rig = new Rig([4, 3], { passive: true });
  const lines = Array.from({ length: 100 }, () => rig.accept());
  expect(lines.filter(({ closed }) => !closed)).toHaveLength(3);
  const real = rig.accept().establish(4);
  for (let count = 0; count < 10; count++) rig.accept();
  expect(real.closed).toBe(false);
  expect(rig.timers.size).toBeLessThan(8);
});
