import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { eventually, freePort, polybgp, start, tempFolder } from "./command.js";

/**
 * Runs `polybgp run` in a new folder, and waits until it is ready. `config` has the keys of the
 * file; by default the daemon is AS 65000 and listens on a free port of 127.0.0.1.
 */
export async function startDaemon(config = {}, options = {}) {
  const folder = options.folder ?? tempFolder();
  const port = options.port ?? (await freePort());
  const file = join(folder, "polybgp.yaml");
  const control = config.control ?? join(folder, "control.sock");
  const base = { as: 65000, "router-id": "10.255.0.1", listen: [`127.0.0.1:${port}`], control };
  const configure = (keys) => writeFileSync(file, JSON.stringify({ ...base, ...keys }, null, 2));
  configure(config);

  const running = start(["run", "-c", file, ...(options.args ?? [])], options);
  let ended = false;
  running.exited.then(() => {
    ended = true;
  });
  await eventually(() => {
    if (!ended && !/"msg":"ready"| ready pid=/.test(running.stderr))
      throw new Error(running.stderr);
  });
  if (ended) throw new Error(`the daemon did not start: ${running.stderr}`);

  /** Runs a command against this daemon. */
  const run = (args, more) => polybgp([...args, "--control", control], more);
  return Object.assign(running, {
    folder,
    file,
    port,
    control,
    run,
    /** Rewrites the file, for `reload`. */
    configure,
    /** The parsed result of a command with `--json`. Throws if the command fails. */
    async json(...args) {
      const { status, stdout, stderr } = await run([...args, "--json"]);
      if (status !== 0) throw new Error(`exit status ${status}: ${stderr}`);
      return JSON.parse(stdout);
    },
    /** The whole log records so far. */
    logs: () =>
      running.stderr
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    stop(signal = "SIGTERM") {
      running.child.kill(signal);
      return running.exited;
    },
  });
}

/** The keys of a peer on loopback with which all routes are exchanged. */
export const openPeer = (keys) => ({
  address: "127.0.0.1",
  import: "accept",
  export: "accept",
  "connect-retry": 1,
  ...keys,
});
