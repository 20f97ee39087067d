import { expect, test } from "vitest";
import { frame, frame1 } from "../../../test/support/octets.js";
import { KEEPALIVE, notification, OPEN, OPEN_CONFIRM, Rig, seeded } from "./support.js";

const MESSAGES = [
  ...Object.values(OPEN),
  ...Object.values(OPEN),
  ...[KEEPALIVE, KEEPALIVE, KEEPALIVE, OPEN_CONFIRM, OPEN_CONFIRM],
  ...["0201", "0201 0003", "0201 0001", "0204", "0102", "0607"].map(notification),
  frame1(3, "0008 01"),
  frame(2, "00000000"),
];

test("whatever happens, it keeps its promises and can still be brought up", () => {
  let established = 0;
  for (let seed = 1; seed <= 600; seed++) {
    const random = seeded(seed);
    const below = (limit) => Math.floor(random() * limit);
    const pick = (list) => list[below(list.length)];
    const versions = [4, 3, 2, 1].filter(() => random() < 0.6);
    if (versions.length === 0) continue;
    const rig = new Rig(versions, {
      random,
      idleHold: pick([0, 1, undefined]),
      delayOpen: pick([0, 0, 2]),
      collisionDetectEstablished: random() < 0.3,
    });
    const open = () => [...rig.lines.values()].filter(({ closed }) => !closed);
    const tell = (octets) => pick(open().filter(({ connected }) => connected))?.say(octets);
    const moves = [
      () => rig.accept(),
      () =>
        open()
          .find(({ connected }) => !connected)
          ?.connect(),
      () => tell(pick(MESSAGES)),
      () => tell(pick(MESSAGES)),
      () => tell(OPEN[pick(versions)])?.say(pick([KEEPALIVE, OPEN_CONFIRM])),
      () => tell(pick(MESSAGES).map((octet) => (random() < 0.05 ? below(256) : octet))),
      () => tell(pick(MESSAGES).subarray(0, below(25))),
      () => tell(Uint8Array.from({ length: below(60) }, () => pick([0xff, below(256)]))),
      () => pick(open())?.hangUp(pick(["closed", "transport-error", "connect-failed"])),
      () => rig.wait(pick([0.5, 1, 5, 100])),
      () => rig.handle({ type: pick(["reset", "refresh", "send-hold-expired"]) }),
      () => rig.handle({ type: "data", id: 999, octets: KEEPALIVE }),
    ];
    for (let step = 0; step < 50; step++) {
      pick(moves)();
      const up = rig.of("established").length - rig.of("down").length;
      if (open().length > 4 || up !== Number(rig.status.state === "Established")) {
        expect.fail(`seed ${seed}, step ${step}: ${open().length} open, ${up} established`);
      }
    }
    established += rig.of("established").length;
    for (const line of open()) if (!line.closed) line.hangUp("transport-error");
    if (open().length === 0) expect(rig.nextDial(), `seed ${seed}`).toBeLessThan(601);
    rig.accept().establish(versions[0]);
    expect(rig.version, `seed ${seed}`).toBe(versions[0]);
    rig.handle({ type: "stop" });
    expect([open().length, rig.timers.size], `seed ${seed}`).toEqual([0, 0]);
  }
  expect(established).toBeGreaterThan(120);
});

test("octets that no version reads yet are not kept without bound", () => {
  const rig = new Rig([4, 3]);
  const line = rig.answer().say(OPEN[3]);
  let count = 0;
  for (; !line.closed && count < 1000; count++) line.say(KEEPALIVE);
  expect(count * KEEPALIVE.length).toBeLessThan(17_000);
});
