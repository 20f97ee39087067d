import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import { vi } from "vitest";
import { tempFolder } from "../../../apps/cli/test/support/command.js";
import { openPeer, startDaemon } from "../../../apps/cli/test/support/daemon.js";
import { Namespace } from "../../support/namespaces.js";
import { lacks, needProgram } from "../../support/needs.js";

const yaml = createRequire(new URL("../../../apps/cli/package.json", import.meta.url))("yaml");

export const US = { ipv4: "198.18.0.1", ipv6: "2001:db8::1", linkLocal: "fe80::1" };
export const ROUTER = { ipv4: "198.18.0.2", ipv6: "2001:db8::2", linkLocal: "fe80::2" };

/** The text of a file in examples/interop. */
export const example = (name) =>
  readFileSync(new URL(`../../../examples/interop/${name}`, import.meta.url), "utf8");

/** Replaces text that must be there, so that a variation cannot silently become none. */
export function edit(text, old, replacement) {
  const edited = text.replaceAll(old, replacement);
  if (edited === text) throw new Error(`the configuration lacks ${old}`);
  return edited;
}

/** Repeats a check until it stops throwing. Most checks start a process, so the pace is gentle. */
export const until = (check) => vi.waitFor(check, { timeout: 90_000, interval: 300 });

/** What a program prints. Throws if it fails. */
export const output = async (program, args) =>
  (await promisify(execFile)(program, args, { maxBuffer: 2 ** 28 })).stdout;

/** Ends every process in a namespace of ours, forked ones too, and removes it. */
function clear(namespace) {
  const pids = execFileSync("ip", ["netns", "pids", namespace.name], { encoding: "utf8" });
  for (const pid of pids.match(/\d+/g) ?? []) {
    try {
      process.kill(Number(pid), "SIGKILL");
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  }
  namespace.remove();
}

/** Two namespaces on one link, ours and a router's. All of it ends with the test. */
export class Lab {
  private logs = [];

  constructor(context) {
    if (process.getuid() !== 0) lacks(context, "root");
    needProgram(context, "ip");
    this.context = context;
    [this.ours, this.theirs] = [this.addNamespace(), this.addNamespace()];
    const addresses = (side) => [`${side.ipv4}/24`, `${side.ipv6}/64`, `${side.linkLocal}/64`];
    this.ours.join(this.theirs, addresses(US), addresses(ROUTER));
    context.onTestFailed(() => console.log(this.logs.map((log) => log().slice(-3000)).join("\n")));
  }

  /** The path of a program that the test cannot do without. */
  need(name) {
    return needProgram(this.context, name);
  }

  /** Starts a program with a /run of its own, which we see as `folder`. */
  async spawn(namespace, folder, words, env = {}) {
    const script = 'mount -n --bind "$0" /run && exec "$@"';
    const child = spawn(...namespace.command("sh", "-c", script, folder, ...words), {
      env: { ...process.env, ...env },
    });
    this.context.onTestFinished(() => void child.kill("SIGKILL"));
    let log = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (log += text));
    this.logs.push(() => `${words[0]}:\n${log}`);
    await once(child, "spawn");
    return { child, log: () => log };
  }

  /** Runs `polybgp run` in our namespace. */
  async polybgp(config) {
    const wrapper = ["ip", "netns", "exec", this.ours.name];
    const daemon = await startDaemon({ listen: undefined, ...config }, { wrapper, port: 179 });
    this.logs.push(() => `polybgp, AS ${config.as}:\n${daemon.stderr}`);
    const peer = async (name) => (await daemon.json("show", "peers", name))[0];
    return Object.assign(daemon, { peer });
  }

  /** Runs the example, with `link` changing the router's keys and `neighbours` as further peers. */
  bridge({ link = {}, neighbours = [], ...keys } = {}) {
    const config = yaml.parse(example("polybgp.yaml"));
    const router = { ...config.peers[0], ...link };
    return this.polybgp({ ...config, ...keys, peers: [router, ...neighbours.map((n) => n.keys)] });
  }

  /** A speaker of one version on our loopback, which waits for the bridge to dial with `keys`. */
  async neighbour(version, routes = [], as = 65000 + version) {
    const port = 1790 + version;
    const daemon = await this.polybgp({
      as,
      "router-id": `10.255.0.${version}`,
      listen: [`127.0.0.1:${port}`],
      routes,
      peers: [openPeer({ name: "bridge", as: 65000, passive: true, versions: [version] })],
    });
    return Object.assign(daemon, { keys: openPeer({ name: `as${as}`, as, port }) });
  }

  /** Starts one of the adapters in routers.ts, in the router's namespace. */
  router(adapter, config) {
    return adapter.start(this, tempFolder(), config);
  }

  /** Waits until the router listens, so that our first attempt to dial reaches it. */
  routerListens() {
    return until(async () => {
      const sockets = await output(...this.theirs.command("ss", "-Hltn", "sport = 179"));
      if (sockets === "") throw new Error("the router does not listen");
    });
  }

  private addNamespace() {
    const namespace = new Namespace();
    this.context.onTestFinished(() => clear(namespace));
    // Its only link-local address is to be the one that we give it.
    execFileSync(
      ...namespace.command("sh", "-c", "echo 1 > /proc/sys/net/ipv6/conf/default/addr_gen_mode"),
    );
    return namespace;
  }
}
