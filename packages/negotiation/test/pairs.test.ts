import { describe, expect, test } from "vitest";
import { simulate } from "../src/index.js";
import { protocols, seeded } from "./support.js";

const SETS = Array.from({ length: 15 }, (_, index) =>
  [4, 3, 2, 1].filter((version) => (index + 1) & (1 << (version - 1))),
);
const DIALLERS = ["a", "b", "both"];

const notesOf = (result, kind) =>
  result.transcript.filter((entry) => entry.type === "note" && entry.note.kind === kind);

/** What is wrong with the negotiation of each pair of version sets. */
function faults(dialler, optionsFor = () => ({}), limit = 4) {
  const found = [];
  for (const ours of SETS) {
    for (const theirs of SETS) {
      const { a, b, ...rest } = optionsFor();
      const result = simulate({
        a: { protocols: protocols(...ours), passive: dialler === "b", ...a },
        b: { protocols: protocols(...theirs), passive: dialler === "a", ...b },
        seconds: 80,
        ...rest,
      });
      const common = ours.find((version) => theirs.includes(version));
      const check = (holds, what) => holds || found.push(`${ours} and ${theirs}: ${what}`);
      const { outcome, version, connections, transcript } = result;
      const gaveUp = notesOf(result, "no-common-version");
      check(notesOf(result, "idle-hold").length === 0, "an idle hold");
      check(version === common, `${outcome} ${version}`);
      if (common) {
        check(connections <= limit, `${connections} connections`);
        check(gaveUp.length === 0, "a false alarm");
        const up = transcript.filter(({ type }) => type === "established");
        const last = (side) => up.findLast((entry) => entry.side === side);
        check(last("a")?.connection === last("b")?.connection, "different survivors");
        check(up.at(-1)?.time < 10, "slow");
      } else {
        for (const side of dialler === "both" ? ["a", "b"] : [dialler]) {
          check(
            gaveUp.some((entry) => entry.side === side),
            `${side} does not say why`,
          );
        }
        check(connections <= (dialler === "both" ? 6 : 4), `${connections} vain connections`);
        check(transcript.at(-1).time < 15, "busy");
      }
    }
  }
  return found;
}

describe.each(DIALLERS)("all 225 pairs of version sets, dialled by %s", (dialler) => {
  test.each([0, 0.01, 0.2])("with a latency of %d s", (latency) => {
    expect(faults(dialler, () => ({ latency }))).toEqual([]);
  });

  test("with every octet in a read of its own", () => {
    const split = (octets) => Array.from(octets, (octet) => Uint8Array.of(octet));
    expect(faults(dialler, () => ({ split }))).toEqual([]);
  });

  test.each([1, 2, 3, 4])("with random latencies, jitter and cuts (seed %d)", (seed) => {
    const random = seeded(seed);
    const split = (octets) => {
      const at = Math.floor(random() * octets.length);
      return [octets.subarray(0, at), octets.subarray(at)];
    };
    const options = () => ({
      latency: () => 0.1 * random() ** 3,
      split,
      a: { random, routerId: random() < 0.5 ? "10.0.0.1" : "200.0.0.1" },
      b: { random },
    });
    expect(faults(dialler, options)).toEqual([]);
  });
});

test("both sides dial from one address, with one AS and nothing but ports to differ in", () => {
  const same = { address: "127.0.0.1", localAs: 65000 };
  expect(faults("both", () => ({ a: same, b: same }))).toEqual([]);
});

test("a path slower than every wait still ends at the highest common version", () => {
  for (const dialler of DIALLERS) {
    const wrong = faults(dialler, () => ({ latency: 0.8 }), 6);
    // A side with BGP-1 alone cannot know that the newer OPEN is not the peer's last word.
    const excused = /slow|busy|vain|(^1 and [\d,]+|and 1): a false alarm/;
    expect(wrong.filter((fault) => !excused.test(fault))).toEqual([]);
  }
});

test("with no common version, each round of dials waits for ConnectRetry", () => {
  const { transcript } = simulate({
    a: { protocols: protocols(4, 2), connectRetry: 100 },
    b: { protocols: protocols(3, 1), passive: true },
    seconds: 350,
  });
  const dials = transcript.filter(({ type }) => type === "dial");
  expect(dials.map(({ time }) => Math.floor(time))).toEqual([0, 0, 100, 100, 200, 200, 300, 300]);
});

test("a side that starts late is reached by the dialler's next try", () => {
  const result = simulate({
    a: { protocols: protocols(4, 3) },
    b: { protocols: protocols(3, 2), passive: true, startAt: 2.5 },
  });
  expect(result).toMatchObject({ outcome: "established", version: 3 });
  expect(result.a.downgrades).toBe(1);
});
