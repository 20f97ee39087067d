import { decodeAttributes, readChanges } from "@polybgp/core";
import { describe, expect, test } from "vitest";
import { createRib, finish, networks } from "./support.js";

const [P, Q, R, P6] = ["11.0.0.0/8", "11.1.0.0/16", "12.0.0.0/8", "2001:db8::/32"];

function filled() {
  const lab = createRib();
  const a = lab.attach("a", 1, { import: [{ match: { not: { prefix: [R] } }, action: "accept" }] });
  const b = lab.attach("b", 2);
  a.announce([P, R], { asPath: [1, 7], communities: ["1:5"] });
  a.announce(P6, { asPath: [1, 7, 9], nextHop: "2001:db8::1" });
  b.announce([P, Q], { asPath: [2, 3, 9], largeCommunities: ["2:0:1"] });
  lab.settle();
  return { ...lab, a, b };
}

describe("the search", () => {
  test.each([
    [{}, [`${P} a`, `${P} b`, `${Q} b`, `${R} a`, `${P6} a`]],
    [{ within: P }, [`${P} a`, `${P} b`, `${Q} b`]],
    [{ within: "::/0" }, [`${P6} a`]],
    [{ asPath: "_7_" }, [`${P} a`, `${R} a`, `${P6} a`]],
    [{ originAs: 9 }, [`${P} b`, `${Q} b`, `${P6} a`]],
    [{ community: "1:*" }, [`${P} a`, `${R} a`]],
    [{ community: "2:0:1", best: true }, [`${Q} b`]],
    [{ rejected: true }, [`${R} a`]],
    [{ from: "a", originAs: 7, within: P }, [`${P} a`]],
    [{ target: "11.1.0.1", from: "a" }, [`${P} a`]],
    [{ target: "13.0.0.0/8" }, []],
  ])("lists and counts %j", (query, expected) => {
    const { rib, routes } = filled();
    expect(routes(query).map(({ prefix, from }) => `${prefix} ${from}`)).toEqual(expected);
    const prefixes = new Set(expected.map((line) => line.split(" ")[0])).size;
    expect(finish(rib.count(query))).toEqual({ prefixes, paths: expected.length });
  });

  test("applies to what a peer was sent", () => {
    const { rib } = filled();
    const sent = (query) => [...rib.advertised("a", query)].filter(Boolean).length;
    expect([{ originAs: 9 }, { originAs: 7 }, { within: R }].map(sent)).toEqual([1, 0, 0]);
  });

  test.each([{ within: "11.0.0.1/8" }, { asPath: "(" }, { community: "x" }])(
    "refuses %j at once",
    (query) => expect(() => createRib().rib.routes(query)).toThrow(),
  );

  test("offers pauses while it counts, and tells a new set from one with its id", () => {
    const { rib, attach } = createRib();
    const a = attach("a", 1);
    const all = networks(5000);
    a.announce(all);
    const task = rib.count({ originAs: 1 });
    task.next();
    a.withdraw(all);
    a.announce(all, { asPath: [1, 2] });
    expect(finish(task).paths).toBe(2048);
  });

  test.each([
    ["11.0.0.0/12", { covering: P, within: 1 }],
    ["8.0.0.0/5", { within: 3 }],
    [Q, { covering: P, within: 0 }],
    ["0.0.0.0/0", { within: 3 }],
  ])("finds what is around %s", (prefix, expected) => {
    expect(finish(filled().rib.surroundings(prefix))).toEqual(expected);
  });
});

describe("the preview of other policies", () => {
  const none = { gained: 0, lost: 0, changed: 0 };
  const open = { import: "accept", export: "accept" };

  test("follows an import through the decision to the other peers, and changes nothing", () => {
    const { rib, attach, settle, routes } = filled();
    const c = attach("c", 3);
    settle();
    const before = [routes(), rib.size, c.log.length];
    const rules = [
      { match: { prefix: [P] }, action: "reject" },
      { match: { family: "ipv6" }, set: { med: 1 } },
      { action: "accept" },
    ];
    expect(finish(rib.preview(new Map([["a", { ...open, import: rules }]])))).toEqual([
      { peer: "a", import: { gained: 1, lost: 1, changed: 1 }, export: { ...none, gained: 1 } },
      { peer: "b", import: none, export: { gained: 1, lost: 1, changed: 0 } },
      { peer: "c", import: none, export: { gained: 1, lost: 0, changed: 1 } },
    ]);
    settle();
    expect([routes(), rib.size, c.log.length]).toEqual(before);
  });

  test("counts another export, and a peer that is removed", () => {
    const { rib, attach, settle } = filled();
    attach("c", 3);
    settle();
    const prepending = { ...open, export: [{ set: { prepend: 1 }, action: "accept" }] };
    const policies = new Map([
      ["b", undefined],
      ["c", prepending],
    ]);
    expect(finish(rib.preview(policies)).slice(1)).toEqual([
      { peer: "b", import: { ...none, lost: 2 }, export: { ...none, lost: 1 } },
      { peer: "c", import: none, export: { gained: 0, lost: 1, changed: 1 } },
    ]);
  });
});

describe("taps and walks", () => {
  const text = (change) => {
    const { announced, withdrawn } = readChanges([change]);
    const withMed = announced.map(({ prefix, med }) => `+${prefix}${med ? ` ${med}` : ""}`);
    return [...withdrawn.map((prefix) => `-${prefix}`), ...withMed].join();
  };
  const rules = [{ match: { prefix: [`${P} le 16`] }, set: { med: 5 }, action: "accept" }];

  test("tell of routes before and after policy, and of those in use", () => {
    const { rib, attach, settle } = createRib();
    const heard = [];
    const a = attach("a", 1, { import: rules });
    rib.taps.received = (peer, change) => heard.push(`${peer} sent ${text(change)}`);
    rib.taps.accepted = (peer, change) => heard.push(`${peer} gave ${text(change)}`);
    rib.taps.best = (change) => heard.push(`best ${text(change)}`);
    a.announce([P, Q, R]);
    settle();
    a.withdraw([Q, R]);
    a.configure({ import: "reject" });
    settle();
    expect(heard).toEqual([
      `a sent +${P},+${Q},+${R}`,
      `a gave +${P} 5,+${Q} 5`,
      `best +${P} 5,+${Q} 5`,
      `a sent -${Q},-${R}`,
      `a gave -${Q}`,
      `a gave -${P}`,
      `best -${Q},-${P}`,
    ]);
  });

  test("tell of our own routes", () => {
    const { rib } = createRib();
    const heard = [];
    rib.taps.originated = (change) => heard.push(text(change));
    rib.originate({ prefix: P });
    for (const prefix of [P, P, Q]) rib.withdraw(prefix);
    expect(heard).toEqual([`+${P}`, `-${P}`]);
  });

  test("give the same as octets for routes that are there already", () => {
    const { rib, attach } = createRib();
    attach("a", 1, { import: rules }).announce([P, Q, R], { med: 9 });
    const b = attach("b", 2);
    for (const pathId of [1, 2]) b.announce(P, { pathId, asPath: [2, 3] });
    const walked = (...view) => Array.from(rib.walk(...view), (each) => each && text(each));
    expect(walked("received", "a")).toEqual([`+${P} 9,+${Q} 9`, `+${R} 9`]);
    expect(walked("accepted", "a")).toEqual([`+${P} 5,+${Q} 5`]);
    expect(walked("best")).toEqual([`+${P} 5,+${Q} 5`]);
    const saved = [...rib.paths("received")].flatMap((each) => each?.paths ?? []);
    const meds = saved.map(({ attributes }) => decodeAttributes(attributes).med);
    expect(meds).toEqual([9, undefined, undefined, 9, 9]);
    const ids = [...rib.walk("received", "b")].flatMap(({ pathIds }) => pathIds);
    expect(ids.sort()).toEqual([1, 2]);
  });
});
