import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { needProgram } from "../../../test/support/needs.js";
import { frame, hex } from "../../../test/support/octets.js";
import { peerBecomes } from "./support/bridge.js";
import { COMMAND, eventually, polybgp, start, tempFolder } from "./support/command.js";
import { openPeer, startDaemon } from "./support/daemon.js";
import { rawPeer } from "./support/raw-peer.js";

const WAITING = { peers: openPeer({ name: "raw", as: 65002, passive: true }) };

function writeConfig(folder, more = "") {
  writeFileSync(join(folder, "polybgp.yaml"), `as: 1\nrouter-id: 127.0.0.1\nlisten: []\n${more}`);
  return folder;
}

test.for([
  [4, "SIGTERM", "0602"],
  [3, "SIGINT", "0600"],
])("a BGP-%i peer gets its own Cease on %s", async ([version, signal, cease]) => {
  const daemon = await startDaemon(WAITING);
  const raw = await rawPeer(daemon.port, { as: 65002, version });
  await peerBecomes(daemon, "raw", { state: "established", version });
  expect(await daemon.stop(signal)).toMatchObject({ status: 0, stdout: "" });
  await eventually(() => expect(raw.notifications()).toEqual([cease]));
  expect(existsSync(daemon.control)).toBe(false);
});

test("a second daemon is refused, and a stale socket is replaced", async () => {
  const first = await startDaemon();
  expect(statSync(first.control).mode & 0o777).toBe(0o600);
  expect(await polybgp(["run", "-c", first.file])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("already running"),
  });
  expect(await first.json("show", "peers")).toEqual([]);

  await first.stop("SIGKILL");
  expect(existsSync(first.control)).toBe(true);
  expect(await first.run(["show", "peers"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no daemon answers"),
  });
  const second = await startDaemon({}, { folder: first.folder });
  expect(await second.json("show", "peers")).toEqual([]);
});

test("a daemon that cannot start leaves nothing behind, and removes nothing", async () => {
  const other = await startDaemon();
  const cwd = writeConfig(tempFolder(), `control: c.sock\nhttp: ${other.port}`);
  expect(await polybgp(["run"], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("in use"),
  });
  expect(existsSync(join(cwd, "c.sock"))).toBe(false);
  expect((await polybgp(["run", "--control", "polybgp.yaml"], { cwd })).stderr).toContain(
    "is not a socket",
  );
  expect(readFileSync(join(cwd, "polybgp.yaml"), "utf8")).toContain("router-id");
  expect((await polybgp(["run", "--control", "no/c.sock"], { cwd })).stderr).toContain(
    "no such file",
  );
});

test("the default socket is found without flags, in a private folder", async () => {
  const cwd = writeConfig(tempFolder());
  const env = { XDG_RUNTIME_DIR: undefined, TMPDIR: cwd };
  const daemon = start(["run"], { cwd, env });
  await eventually(() => expect(daemon.stderr).toContain('"ready"'));
  // A login session has a runtime folder where a cron job has none.
  const session = { env: { ...env, XDG_RUNTIME_DIR: tempFolder() } };
  expect(await polybgp(["show", "peers", "--json"], session)).toMatchObject({
    status: 0,
    stdout: "[]\n",
  });

  const folder = join(cwd, `polybgp-${process.getuid()}`);
  expect(statSync(folder).mode & 0o777).toBe(0o700);
  chmodSync(folder, 0o777);
  expect((await polybgp(["run"], { cwd, env })).stderr).toContain("is not yours alone");
});

test("a socket path may be longer than the system allows", async () => {
  const folder = join(tempFolder(), "long".repeat(40));
  mkdirSync(folder);
  const daemon = await startDaemon({}, { folder });
  expect(statSync(daemon.control).isSocket()).toBe(true);
  expect(await daemon.json("show", "peers")).toEqual([]);
  expect(
    (await polybgp(["run", "-c", daemon.file, "--control", join(folder, "n".repeat(82))])).stderr,
  ).toContain("too long");
  await daemon.stop();
  expect(existsSync(daemon.control)).toBe(false);
});

test.for(["json", "text"])(
  "a peer's text cannot steer a terminal or forge a %s log line",
  async (format) => {
    const daemon = await startDaemon(WAITING, { args: ["--log-format", format] });
    const raw = await rawPeer(daemon.port, { as: 65002 });
    await peerBecomes(daemon, "raw", { state: "established" });
    const text = Buffer.from("bye\x1b[2J\u009b\u202e\nforged");
    raw.socket.end(frame(3, `0602 ${hex([text.length])} ${hex(text)}`));
    await eventually(() => expect(daemon.stderr).toContain("forged"));

    const outputs = [daemon.stderr];
    for (const more of [[], ["raw"], ["--json"]])
      outputs.push((await daemon.run(["show", "peers", ...more])).stdout);
    for (const output of outputs) {
      expect(output).toMatch(/bye.*forged/);
      expect(output.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
    }
  },
);

test("the daemon outlives the reader of its log", async () => {
  const daemon = await startDaemon();
  daemon.child.stderr.destroy();
  await daemon.json("reload");
  expect(await daemon.json("show", "peers")).toEqual([]);
});

test("a terminal gets colour, unless NO_COLOR is set", async (context) => {
  if (process.platform !== "linux") context.skip("needs the script of util-linux");
  const script = needProgram(context, "script");
  const daemon = await startDaemon(WAITING);
  const command = `'${process.execPath}' '${COMMAND}' show peers --control '${daemon.control}'`;
  const onTerminal = (NO_COLOR) =>
    String(
      execFileSync(script, ["-qec", command, "/dev/null"], {
        env: { ...process.env, TERM: "xterm", NO_COLOR },
      }),
    );
  expect(onTerminal("")).toContain("\x1b[1mPEER");
  expect(onTerminal("1")).toMatch(/^PEER/);
});
