import { expect, test } from "vitest";
import { checkDamping } from "../src/index.js";
import { AS, bgp1, createRib, networks } from "./support.js";

const P = "11.0.0.0/8";

function damped(damping = {}, as = 1, protocol = undefined) {
  const lab = createRib();
  const connect = () => lab.attach("a", as, { damping, protocol });
  const a = connect();
  const at = (seconds) => {
    lab.rib.setTime(seconds);
    lab.settle();
    return lab.routes({ target: P })[0];
  };
  const flap = (times = 1) => {
    for (let done = 0; done < times; done++) {
      a.withdraw(P);
      a.announce(P);
    }
  };
  a.announce(P);
  return { ...lab, a, at, flap, connect };
}

test("RFC 2439 §4.3: at four flaps in a half-life, each adds one to what has decayed", () => {
  const { at, flap } = damped({ suppress: 11_000 });
  const penalties = [];
  for (let quarter = 0; quarter < 10; quarter++) {
    at(quarter * 225);
    flap();
    penalties.push(at(quarter * 225).damping.penalty / 1000);
  }
  const rfc = [1, 1.84, 2.55, 3.14, 3.64, 4.06, 4.42, 4.71, 4.96, 5.17];
  for (const [index, figure] of rfc.entries()) expect(penalties[index]).toBeCloseTo(figure, 1.9);
});

test.each([undefined, bgp1])("RFC 7196: the seventh quick flap suppresses", (protocol) => {
  const { a, at, flap, attach } = damped({}, 1, protocol);
  const b = attach("b", 2);
  flap(6);
  expect(at(0)).toMatchObject({ best: true, damping: { penalty: 6000 } });
  flap();
  // 900 × log2(7000 / 750) is 2900.2.
  expect(at(0)).toMatchObject({ ineligible: "damped", damping: { penalty: 7000, reuseIn: 2901 } });
  expect([b.prefixes(), a.link.counts.damped]).toEqual([[], 1]);
  expect(at(2900).best).toBe(false);
  expect(at(2901)).toMatchObject({ best: true, damping: { penalty: 750 } });
  expect([b.prefixes(), a.link.counts.damped]).toEqual([[P], undefined]);
  expect(at(3801).damping).toBeUndefined();
});

test("a change of attributes costs half, and a repeat nothing", () => {
  const { a, at } = damped();
  a.announce(P);
  expect(at(0).damping).toBeUndefined();
  a.announce(P, { med: 1 });
  a.announce(P, { med: 1 });
  expect(at(0).damping).toEqual({ penalty: 500 });
});

test("no route is suppressed for longer than max-suppress after its last flap", () => {
  const { at, flap } = damped();
  flap(100);
  expect(at(0).damping).toEqual({ penalty: 12_000, reuseIn: 3600 });
  expect([at(3599).best, at(3600).best]).toEqual([false, true]);
});

test("the history outlasts a connection, and then leaves nothing behind", () => {
  const { rib, a, at, flap, connect } = damped();
  flap(7);
  a.link.detach();
  const again = connect();
  again.announce(P);
  expect(at(1).ineligible).toBe("damped");
  again.link.detach();
  at(10_000);
  expect(rib.size).toEqual({ prefixes: 0, paths: 0, attributeSets: 0 });
});

test("switching it off frees the suppressed routes, however many", () => {
  const { a, settle } = damped({ suppress: 900 });
  const many = networks(3000);
  a.announce(many);
  a.withdraw(many);
  a.announce(many);
  expect(a.link.counts.damped).toBe(3000);
  a.configure({ damping: undefined });
  settle();
  expect(a.link.counts.accepted).toBe(3001);
});

test("RFC 2439 §5: an internal peer's routes are not damped", () => {
  const { at, flap } = damped({}, AS);
  flap(20);
  expect([at(0).best, at(0).damping]).toEqual([true, undefined]);
});

test.each([
  [{ halfLife: 0 }, "above 0"],
  [{ reuse: 6000 }, "below suppress"],
  [{ maxSuppress: 900 }, "cap a penalty at 1500"],
])("%j is refused", (damping, words) => {
  expect(() => checkDamping(damping)).toThrow(words);
});
