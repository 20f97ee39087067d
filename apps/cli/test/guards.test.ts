// What surrounds the daemon: signals, its log's destination, and its environment.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { expect, test } from "vitest";
import { lacks, needProgram } from "../../../test/support/needs.js";
import { COMMAND, eventually, freePort, polybgp, start, tempFolder } from "./support/command.js";
import { startDaemon } from "./support/daemon.js";

/** A folder with a configuration, and the ways to reach the daemon that runs on it. */
function place() {
  const cwd = tempFolder();
  const file = join(cwd, "a.yaml");
  const base = "as: 1\nrouter-id: 127.0.0.1\nlisten: []\n";
  writeFileSync(file, base);
  const ask = (...words) => polybgp([...words, "--control", join(cwd, "c.sock")]);
  return {
    cwd,
    ask,
    args: [COMMAND, "run", file, "--control", join(cwd, "c.sock")],
    answers: () => eventually(async () => expect((await ask("status")).status).toBe(0)),
    /** Has the daemon log far more than a pipe or a terminal holds. */
    async flood() {
      const routes = Array.from({ length: 100 }, (_, at) => `${at}${"x".repeat(50)}`);
      writeFileSync(file, `${base}routes: [${routes}]`);
      for (let round = 0; round < 5; round++) expect((await ask("reload")).status).toBe(2);
    },
  };
}

test("SIGUSR1 opens no debugger", async () => {
  const port = await freePort();
  const env = { NODE_OPTIONS: `--inspect-port=127.0.0.1:${port}` };
  const daemon = await startDaemon({}, { env });
  daemon.child.kill("SIGUSR1");
  expect(await daemon.json("reload")).toMatchObject({ settings: [] });
  await expect(once(connect(port, "127.0.0.1"), "connect")).rejects.toThrow("ECONNREFUSED");
  expect(daemon.stderr).not.toContain("Debugger");
});

test("nor does it in the process that reads the configuration", async (context) => {
  if (process.platform !== "linux") context.skip("needs /proc");
  const reader = spawn(process.execPath, [
    "--inspect-port=127.0.0.1:0",
    join(COMMAND, "../config-reader.js"),
    "a.yaml",
  ]);
  context.onTestFinished(() => reader.kill());
  // It is past its imports once it reads: no pipe holds this much.
  await new Promise((resolve) => reader.stdin.write(`#${" ".repeat(2 ** 20)}\n`, resolve));
  reader.kill("SIGUSR1");
  await eventually(() =>
    expect(readFileSync(`/proc/${reader.pid}/status`, "utf8")).toMatch(/^ShdPnd:\s+0+$/m),
  );
  reader.stdin.end("as: 1\nrouter-id: 127.0.0.1\n");
  reader.stdout.resume();
  expect(String(Buffer.concat(await reader.stderr.toArray()))).not.toContain("Debugger");
});

test.for([
  ["a pipe that is never read", () => "pipe"],
  ["a pipe that is closed", () => "pipe", (child) => child.stderr.destroy()],
  ["a full disk", () => existsSync("/dev/full") && openSync("/dev/full", "w")],
])(
  "logging to %s holds nothing up, and the exit status is 0",
  async ([, open, prepare], context) => {
    const { args, ask, answers, flood } = place();
    const child = spawn(process.execPath, args, {
      stdio: ["ignore", "ignore", open() || lacks(context, "/dev/full")],
    });
    context.onTestFinished(() => child.kill("SIGKILL"));
    const exited = once(child, "exit");
    prepare?.(child);
    await answers();
    await flood();
    expect((await ask("stop")).status).toBe(0);
    expect(await exited).toEqual([0, null]);
  },
);

test.for(["stopped by Ctrl-S", "hung up"])(
  "a terminal that is %s holds nothing up, and the exit status is 0",
  async (trouble, context) => {
    if (process.platform !== "linux") context.skip("needs the script of util-linux");
    const { cwd, args, ask, answers, flood } = place();
    const command = `trap '' HUP; '${[process.execPath, ...args].join("' '")}'; echo $? > status`;
    const terminal = spawn(needProgram(context, "script"), ["-qec", command, "/dev/null"], {
      cwd,
      env: { ...process.env, SHELL: "/bin/sh" },
    });
    context.onTestFinished(async () => {
      await ask("stop");
      terminal.kill("SIGKILL");
    });
    let shown = "";
    terminal.stdout.on("data", (chunk) => {
      shown += chunk;
    });
    await answers();
    if (trouble === "hung up") terminal.kill("SIGKILL");
    else terminal.stdin.write("\x13");
    await flood();
    expect(shown).not.toContain("99xxx");
    expect((await ask("stop")).status).toBe(0);
    await eventually(() => expect(readFileSync(join(cwd, "status"), "utf8")).toBe("0\n"));
  },
);

test("another user's runtime folder is passed over", async () => {
  const { cwd } = place();
  const foreign = process.getuid() === 0 ? tempFolder() : "/";
  if (process.getuid() === 0) chownSync(foreign, 65534, 65534);
  const env = { XDG_RUNTIME_DIR: foreign, TMPDIR: cwd };
  const daemon = start(["run", "a.yaml"], { cwd, env });
  await eventually(() => expect(daemon.stderr).toContain(`"control":"${cwd}/polybgp-`));
  expect((await polybgp(["status"], { env })).status).toBe(0);
  expect(readdirSync(foreign).filter((name) => name.startsWith("polybgp-"))).toEqual([]);
});
