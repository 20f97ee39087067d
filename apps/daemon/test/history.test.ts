import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, describe, expect, test } from "vitest";
import {
  basic,
  collect,
  ends,
  entry,
  PEER_INDEX,
  record,
  rib,
  u32,
  update,
} from "../../../packages/mrt/test/support.js";
import { octets } from "../../../test/support/octets.js";
import { historyOf } from "../src/mrt/history/history.js";
import { countAt, routesAt } from "../src/mrt/history/routes-at.js";
import { readTime } from "../src/mrt/history/times.js";

const NOON = Date.UTC(2024, 0, 31, 12) / 1000;
const at = (seconds, ...records) =>
  records.map((one) => u32(NOON + seconds) + one.slice(8)).join("");
// The first peer of PEER_INDEX, and another of its AS.
const [A, B] = ["c0000201", "c0000255"];
const sent = (peer, ...parts) => record(16, 4, ends(u32, peer), update(...parts));
const state = (peer, states) => record(16, 5, ends(u32, peer), states);
const table = (seconds, ...ribs) => at(seconds, PEER_INDEX, ...ribs);
const route = (nlri, ...path) => rib(2, nlri, entry(0, basic([64496, ...path])));

const root = mkdtempSync(join(tmpdir(), "polybgp-history-"));
afterAll(() => rmSync(root, { recursive: true }));

function folderOf(files) {
  const folder = mkdtempSync(join(root, "log"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof content === "string" ? gzipSync(octets(content)) : content,
    );
  }
  return folder;
}

const ARCHIVE = folderOf({
  "2024.01/RIBS/rib.20240131.1200.bz2": table(0, route("080a", 1), route("080b", 2)),
  "2024.01/UPDATES/updates.20240131.1200.gz":
    at(10, sent(B, "", basic([64496]), "080a 100a01")) +
    at(20, sent(A, "", basic([64496, 1]), "080a")) +
    at(30, sent(A, "", basic([64496, 3, 1]), "080a")),
  "2024.01/UPDATES/updates.20240131.1215.gz":
    at(900, sent(B, "080a", "", "")) + at(910, state(A, "0006 0001")),
  "2024.01/RIBS/rib.20240131.1400.bz2": table(7200, route("080c", 4)),
});

const story = async (folder, target, options) =>
  (await collect(historyOf(folder, target, options))).map(
    ({ time, event, peer, prefix, route }) =>
      `${time.slice(11, 19)} ${event} ${peer} ${prefix} ${route?.asPath ?? "-"}`,
  );

describe("history", () => {
  const WHOLE = [
    "12:00:00 in-table 192.0.2.1 10.0.0.0/8 64496,1",
    "12:00:10 announced 192.0.2.85 10.0.0.0/8 64496",
    "12:00:30 changed 192.0.2.1 10.0.0.0/8 64496,3,1",
    "12:15:00 withdrawn 192.0.2.85 10.0.0.0/8 -",
    "12:15:10 peer-down 192.0.2.1 10.0.0.0/8 -",
  ];

  test("tells each change once, in a span of time or the last few", async () => {
    expect(await story(ARCHIVE, "10.0.0.0/8")).toEqual(WHOLE);
    const span = { since: "2024-01-31 12:00:30", until: "2024-01-31T13:15+01:00" };
    expect(await story(ARCHIVE, "10.0.0.0/8", span)).toEqual(WHOLE.slice(2, 4));
    expect(await story(ARCHIVE, "10.0.0.0/8", { limit: 1 })).toEqual(WHOLE.slice(4));
  });

  test("follows every prefix that holds an address, under the daemon's names", async () => {
    const peers = [{ name: "b", address: "192.0.2.85", as: 64496 }];
    expect(await story(ARCHIVE, "10.1.2.3", { peers })).toContain(
      "12:00:10 announced b 10.1.0.0/16 64496",
    );
  });

  test("compares tables where there are no updates, whatever their names", async () => {
    const folder = folderOf({
      z: table(0, route("080a", 1)),
      y: table(60, route("080a", 2)),
      x: table(120),
    });
    expect(await story(folder, "10.0.0.0/8")).toEqual([
      "12:00:00 in-table 192.0.2.1 10.0.0.0/8 64496,1",
      "12:01:00 changed 192.0.2.1 10.0.0.0/8 64496,2",
      "12:02:00 withdrawn 192.0.2.1 10.0.0.0/8 -",
    ]);
  });

  test("warns of what it cannot read, and goes on", async () => {
    const folder = folderOf({
      "updates.20240131.1200.gz": `${at(1, sent(A, "", basic([64496]), "080a"))} 00`,
      "updates.20240131.1215.gz": at(900, sent(A, "080a", "", "")),
      "index.html": Buffer.from("<html>not MRT</html>"),
    });
    const warnings = [];
    expect(await story(folder, "10.0.0.0/8", { warn: (text) => warnings.push(text) })).toHaveLength(
      2,
    );
    expect(warnings).toEqual([
      expect.stringMatching(/not MRT.*1$/),
      expect.stringMatching(/1200.gz: .*truncated/),
    ]);
  });
});

describe("the table at a time", () => {
  test.for([
    [9, {}, ["*10.0.0.0/8 192.0.2.1", "*11.0.0.0/8 192.0.2.1"]],
    [10, { target: "10.0.0.0/8" }, ["*10.0.0.0/8 192.0.2.85", "10.0.0.0/8 192.0.2.1"]],
    [10, { target: "10.1.2.3" }, ["*10.1.0.0/16 192.0.2.85"]],
    [10, { within: "10.0.0.0/9" }, ["*10.1.0.0/16 192.0.2.85"]],
    [30, { asPath: "_3_" }, ["10.0.0.0/8 192.0.2.1"]],
    [30, { originAs: 2, from: "192.0.2.1" }, ["*11.0.0.0/8 192.0.2.1"]],
    [910, {}, ["*10.1.0.0/16 192.0.2.85"]],
    [7200, {}, ["*12.0.0.0/8 192.0.2.1"]],
  ])("%i s after noon, with %j", async ([seconds, query, expected]) => {
    const routes = await collect(routesAt(ARCHIVE, `${NOON + seconds}`, query));
    expect(routes.map(({ best, prefix, from }) => `${best ? "*" : ""}${prefix} ${from}`)).toEqual(
      expected,
    );
  });

  test("is counted, and is refused before the files begin", async () => {
    expect(await countAt(ARCHIVE, "20240131.1201", {})).toEqual({ prefixes: 3, paths: 4 });
    await expect(countAt(ARCHIVE, "2024-01-30", {})).rejects.toThrow(
      "it starts at 2024-01-31T12:00:00Z",
    );
    await expect(countAt(join(root, "none"), "now", {})).rejects.toThrow("no such file");
  });
});

test("a time is read in its usual forms, and nothing else is guessed", () => {
  const forms = [
    "2024-01-31T12:00:00.900Z",
    "2024-01-31 07:00 -0500",
    "10m ago",
    "-10min",
    "600 seconds ago",
    `@${NOON}`,
  ];
  expect(forms.map((text) => readTime(text, NOON + 600))).toEqual(forms.map(() => NOON));
  for (const text of ["2024-02-30", "12:00", "01/02/2024", "2024", "10 months ago"]) {
    expect(() => readTime(text)).toThrow("is not a time");
  }
});
