import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import {
  attribute,
  basic,
  entry,
  linesOf,
  PEER_INDEX,
  rib,
  u16,
  updateBody,
  V6,
} from "../../../packages/mrt/test/support.js";
import { lacks, needProgram } from "../../../test/support/needs.js";
import { frame, octets } from "../../../test/support/octets.js";
import { peerBecomes, startPeer } from "./support/bridge.js";
import { eventually, polybgp, tempFolder } from "./support/command.js";
import { openPeer, startDaemon } from "./support/daemon.js";
import { rawPeer } from "./support/raw-peer.js";

const peers = [openPeer({ name: "raw", as: 65002, passive: true, export: "reject" })];
const attributes = (...path) => basic([65002, ...path], u16).replace("c0000209", "7f000001");
const announce = ({ socket }, nlri, ...path) =>
  socket.write(frame(2, updateBody("", attributes(...path), nlri)));

const filesIn = (folder, word) =>
  readdirSync(folder)
    .filter((name) => name.startsWith(word))
    .sort()
    .map((name) => join(folder, name));

/** The lines of every file of one content. Each must be whole by zlib's reading. */
async function logged(folder, word) {
  const content = Buffer.concat(
    filesIn(folder, word).map((file) => gunzipSync(readFileSync(file))),
  );
  const { lines, error } = await linesOf(content);
  expect(error).toBeUndefined();
  return lines.map((line) => line.split("|").slice(2, 7).join(" "));
}

const comesToHave = (folder, word, line) =>
  eventually(async () => expect(await logged(folder, word)).toContain(line));

test("the log has every change, outlives a kill, and answers with and without the daemon", async () => {
  const folder = tempFolder();
  const config = { peers, routes: "11.0.0.0/8", "mrt-log": { folder, "updates-every": 2 } };
  const daemon = await startDaemon(config);
  const raw = await rawPeer(daemon.port, { as: 65002 });
  announce(raw, "080a");
  await comesToHave(folder, "updates", "A 127.0.0.1 65002 10.0.0.0/8 65002");
  const before = Math.floor(Date.now() / 1000);
  await eventually(() => expect(Date.now() / 1000).toBeGreaterThan(before + 2));
  announce(raw, "080a", 7);
  raw.socket.write(frame(2, updateBody("080a", "", "")));
  announce(raw, "080c");
  await comesToHave(folder, "updates", "A 127.0.0.1 65002 12.0.0.0/8 65002");

  expect(await daemon.json("history", "10.0.0.0/8")).toMatchObject([
    { event: "announced", peer: "raw", route: { asPath: [65002] } },
    { event: "changed", route: { asPath: [65002, 7] } },
    { event: "withdrawn" },
  ]);
  expect(await daemon.json("show", "routes", "--at", `${before}`)).toMatchObject([
    { prefix: "10.0.0.0/8", from: "raw", best: true },
    { prefix: "11.0.0.0/8", from: "local" },
  ]);

  await daemon.stop("SIGKILL");
  const names = readdirSync(folder);
  expect(filesIn(folder, "updates").length).toBeGreaterThan(1);
  for (const name of names) expect(name).toMatch(/^(updates|bview)\.\d{8}\.\d{4}(_\d\d)?\.gz$/);
  const contents = () => names.map((name) => readFileSync(join(folder, name)));
  const left = contents();
  const { stdout } = await polybgp(["history", "12.0.0.0/8", "--from-log", folder]);
  expect(stdout).toMatch(/^TIME +EVENT.*\n20\S+Z +announced +12.0.0.0\/8 +127.0.0.1 +65002/);

  // No route of the run that was killed stands in the next.
  const next = await startDaemon(config);
  expect(await next.json("show", "routes", "--at", "now")).toMatchObject([
    { prefix: "11.0.0.0/8" },
  ]);
  expect(contents()).toEqual(left);
});

test("bgpdump reads a BGP-2 peer's routes, rejected or not, in updates and in tables", async (context) => {
  const bgpdump = needProgram(context, "bgpdump");
  const folder = tempFolder();
  const daemon = await startDaemon({
    peers: { ...peers[0], import: "reject" },
    "mrt-log": { folder, "table-every": 1 },
  });
  const raw = await rawPeer(daemon.port, { as: 65002, version: 2 });
  // RFC 1163 §4.3: ORIGIN, AS_PATH and NEXT_HOP, then the network.
  raw.socket.write(frame(2, "0010 40010100 400202fdea 4003047f000001 0a000000"));
  await comesToHave(folder, "bview", "B 127.0.0.1 65002 10.0.0.0/8 65002");
  await daemon.stop();
  const printed = (word, ...flags) =>
    filesIn(folder, word)
      .map((file) => execFileSync(bgpdump, ["-q", ...flags, file], { stdio: "pipe" }))
      .join("");
  const route = "127.0.0.1|65002|10.0.0.0/8|65002|IGP|127.0.0.1|0|0||NAG||\n";
  expect(printed("updates", "-m").replace(/^BGP4MP\|\d+\|/gm, "")).toBe(
    `STATE|127.0.0.1|65002|5|6\nA|${route}STATE|127.0.0.1|65002|6|1\n`,
  );
  expect(printed("updates")).toContain("VERSION: 2");
  expect(printed("bview", "-m")).toContain(`|B|${route}`);
});

test("keep deletes the log's old files, and no others", async () => {
  const folder = tempFolder();
  const others = ["notes.txt", "rib.20200101.0000.bz2"];
  for (const name of [
    ...others,
    "updates.20200101.0000.gz",
    "bview.20200101.0000.gz",
    ".bview.tmp",
  ]) {
    writeFileSync(join(folder, name), "");
  }
  await startDaemon({ "mrt-log": { folder, keep: 1 } });
  await eventually(() =>
    expect(readdirSync(folder).sort()).toEqual([
      expect.stringMatching(/^bview.(?!2020)/),
      ...others,
    ]),
  );
});

test("a full disk costs no file and no peer, and the log goes on once there is room", async (context) => {
  const unshare = [needProgram(context, "unshare"), "--map-root-user", "--mount", "sh", "-c"];
  const disk = join(tempFolder(), "disk");
  mkdirSync(disk);
  // The small disk exists only for the daemon, through whose root the test sees it.
  const mount = `mount -t tmpfs -o size=64k tmpfs '${disk}'`;
  if (spawnSync(unshare[0], [...unshare.slice(1), mount]).status !== 0)
    lacks(context, "mount namespaces");
  const wrapper = [...unshare, `${mount} && exec "$@"`, "sh"];
  const daemon = await startDaemon({ peers, "mrt-log": { folder: disk } }, { wrapper });
  const folder = `/proc/${daemon.child.pid}/root${disk}`;
  const raw = await rawPeer(daemon.port, { as: 65002 });
  announce(raw, "080a");
  await comesToHave(folder, "updates", "A 127.0.0.1 65002 10.0.0.0/8 65002");

  expect(() => writeFileSync(join(folder, "ballast"), Buffer.alloc(1 << 17))).toThrow("ENOSPC");
  for (let at = 0; at < 5000; at++) announce(raw, `180b${u16(at)}`, 1 + ((at * 7919) % 60000));
  await peerBecomes(daemon, "raw", { state: "established", accepted: 5001, flaps: 0 });
  await eventually(() => expect(daemon.stderr).toMatch(/cannot write updates in .*no space left/));
  expect((await daemon.run(["status"])).stdout).toContain("no space left");

  rmSync(join(folder, "ballast"));
  announce(raw, "080c");
  await comesToHave(folder, "updates", "A 127.0.0.1 65002 12.0.0.0/8 65002");
  expect(await logged(folder, "updates")).toContain("A 127.0.0.1 65002 10.0.0.0/8 65002");
  await eventually(() => expect(daemon.stderr).toMatch(/can write updates again; .*: [1-9]/));
});

test("path identifiers and IPv6 next hops for IPv4 reach the log and a saved table", async (context) => {
  const bgpdump = needProgram(context, "bgpdump");
  const link = { "add-paths": "both", "extended-next-hop": true };
  const unchanged = [{ set: { "next-hop": "unchanged" }, action: "accept" }];
  const other = await startPeer("other", 65004, { link: { ...link, export: unchanged } });
  const route = entry(0, `40010100 400200 ${attribute(0x80, 14, `10${V6}`)}`);
  await other.run(["mrt", "load", "-"], { input: octets(PEER_INDEX, rib(2, "080a", route)) });
  const folder = tempFolder();
  const daemon = await startDaemon({ peers: { ...other.keys, ...link }, "mrt-log": { folder } });
  await peerBecomes(daemon, "other", { accepted: 1 });
  const [{ pathId }] = await daemon.json("show", "routes");
  const saved = join(tempFolder(), "table.mrt");
  await daemon.json("mrt", "save", saved);
  await daemon.stop();
  for (const file of [saved, ...filesIn(folder, "updates")]) {
    expect(`${execFileSync(bgpdump, ["-q", "-m", file], { stdio: "pipe" })}`).toContain(
      `|127.0.0.1|65004|10.0.0.0/8|${pathId}|65004|IGP|2001:db8:d:ff::187|`,
    );
  }
  const fresh = await startDaemon();
  await fresh.json("mrt", "load", saved);
  expect(await fresh.json("show", "routes")).toMatchObject([{ nextHop: "2001:db8:d:ff::187" }]);
});
