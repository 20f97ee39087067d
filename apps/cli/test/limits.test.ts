// The limits of docs/reference/limits.md that no test of a feature meets.

import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { createLog } from "@polybgp/daemon/log";
import { expect, test, vi } from "vitest";
import { eventually, polybgp, tempFolder } from "./support/command.js";
import { startDaemon } from "./support/daemon.js";

async function open(...where) {
  const socket = connect(...where).on("error", () => {});
  await once(socket, "connect");
  return socket.resume();
}

async function check(keys, files = {}) {
  const folder = tempFolder();
  const config = JSON.stringify({ as: 1, "router-id": "10.0.0.1", ...keys });
  for (const [name, text] of Object.entries({ "polybgp.yaml": config, ...files })) {
    writeFileSync(join(folder, name), text);
  }
  const { status, stderr } = await polybgp(["check", "-c", join(folder, "polybgp.yaml")]);
  expect(status).toBe(2);
  return stderr;
}

test("surplus HTTP connections are closed at once, and silent clients in time", async () => {
  const daemon = await startDaemon({ http: "127.0.0.1:0" });
  const url = new URL("healthz", daemon.logs().at(-1).http);
  const silent = [await open(daemon.control)];
  for (let count = 0; count < 256; count++) silent.push(await open(url.port, url.hostname));
  await once(await open(url.port, url.hostname), "close");
  expect(silent.filter(({ closed }) => closed)).toEqual([]);

  await Promise.all(silent.map((socket) => once(socket, "close")));
  await eventually(async () => expect((await fetch(url)).status).toBe(200));
  expect(await daemon.json("show", "peers")).toEqual([]);
});

test("records are dropped and counted while the log's reader is behind", () => {
  const write = vi.fn();
  const destination = { write, backlog: 0 };
  const log = createLog({ logLevel: "info", logFormat: "json" }, destination);
  for (const [event, waiting] of [
    ["first", 4 * 2 ** 20],
    ["second", 4 * 2 ** 20 + 1],
    ["third", 5 * 2 ** 20],
    ["fourth", 0],
  ]) {
    destination.backlog = waiting;
    log({ level: "info", event, message: "" });
  }
  expect(write.mock.calls.map(([line]) => JSON.parse(line))).toMatchObject([
    { event: "first" },
    { event: "log-dropped", dropped: 2 },
    { event: "fourth" },
  ]);
});

test("faults past the hundredth are counted", async () => {
  const stderr = await check({ routes: Array(130).fill("nowhere") });
  expect(stderr.match(/routes\[\d+\]/g)).toHaveLength(100);
  expect(stderr).toContain("30 more");
});

test.for([
  ["a password", { password: "x".repeat(81) }, "80"],
  ["a password's file", { "password-file": "key" }, "1024"],
])("%s that is too long is refused, and not shown", async ([, keys, limit]) => {
  const peers = [{ address: "127.0.0.1", as: 1, ...keys }];
  const stderr = await check({ peers }, { key: "x".repeat(1025) });
  expect(stderr).toMatch(new RegExp(`password.* ${limit}\\b`));
  expect(stderr).not.toContain("xxx");
});
