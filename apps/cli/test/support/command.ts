import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, vi } from "vitest";

/** The built command. `npm run build` makes it, as does `npx tsup` in apps/cli. */
export const COMMAND = fileURLToPath(new URL("../../dist/polybgp.js", import.meta.url));

const children = new Set();
const folders = [];

afterAll(async () => {
  for (const { child } of children) child.kill("SIGKILL");
  await Promise.all([...children].map((running) => running.exited));
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** A new folder, removed after the test file. */
export function tempFolder() {
  folders.push(mkdtempSync(join(tmpdir(), "polybgp-test-")));
  return folders.at(-1);
}

/** A TCP port that was free on loopback a moment ago. */
export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Repeats a check until it stops throwing, and gives its result. */
export const eventually = (check) => vi.waitFor(check, { timeout: 40_000, interval: 50 });

/**
 * Starts the command. `stdout` and `stderr` grow as it runs, and `exited` gives them with `status`
 * and the raw `octets` of standard output. It is killed after the test file, if it still runs.
 * With `open`, its standard input stays open. `wrapper` is a command to run it under, such as `ip netns exec NAME`.
 */
export function start(args, { input, open, env, cwd, wrapper = [] } = {}) {
  const [program, ...words] = [...wrapper, process.execPath, COMMAND, ...args.map(String)];
  // The default control socket of a test is never that of the user's own daemon.
  const own = { POLYBGP_CONTROL: undefined, XDG_RUNTIME_DIR: folders[0] ?? tempFolder() };
  const child = spawn(program, words, { cwd, env: { ...process.env, ...own, ...env } });
  const [out, err] = [[], []];
  child.stdout.on("data", (chunk) => out.push(chunk));
  child.stderr.on("data", (chunk) => err.push(chunk));
  child.stdin.on("error", () => {});
  if (!open) child.stdin.end(input);
  const running = {
    child,
    get stdout() {
      return Buffer.concat(out).toString();
    },
    get stderr() {
      return Buffer.concat(err).toString();
    },
    exited: new Promise((resolve) => {
      child.on("close", (status) => {
        children.delete(running);
        const { stdout, stderr } = running;
        resolve({ status, stdout, stderr, octets: Buffer.concat(out) });
      });
    }),
  };
  children.add(running);
  return running;
}

/** Runs the command to its end, and gives `{ status, stdout, stderr, octets }`. */
export const polybgp = (args, options) => start(args, options).exited;
