import { execFile } from "node:child_process";
import { accessSync, chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { vi } from "vitest";
import { tempFolder } from "../../apps/cli/test/support/command.js";
import { startDaemon } from "../../apps/cli/test/support/daemon.js";
import { COMMANDS, CONFIG, frrCommand, Launched, writeConfig } from "./launcher.js";
import { Namespace } from "./namespaces.js";
import { lacks, needProgram } from "./needs.js";

/** Repeats a check until it stops throwing. Most checks start a process, so the pace is gentle. */
export const until = (check) => vi.waitFor(check, { timeout: 90_000, interval: 300 });

/** What a program prints. Throws if it fails. */
export const output = async (program, args) =>
  (await promisify(execFile)(program, args, { maxBuffer: 2 ** 28 })).stdout;

/** Replaces text that must be there, so that a variation cannot silently become none. */
export function edit(text, old, replacement) {
  const edited = text.replaceAll(old, replacement);
  if (edited === text) throw new Error(`the configuration lacks ${old}`);
  return edited;
}

/** Namespaces with daemons in them. All of it ends with the test, and a failure prints the logs. */
export class Lab {
  private logs = [];

  constructor(context) {
    if (process.getuid() !== 0) lacks(context, "root");
    needProgram(context, "ip");
    this.context = context;
    context.onTestFailed(() => console.log(this.logs.map((log) => log().slice(-3000)).join("\n")));
  }

  /** The path of a program that the test cannot do without. */
  need(name) {
    return needProgram(this.context, name);
  }

  /** A forwarding namespace. With `linkLocal: false`, its links have only the addresses given. */
  namespace({ linkLocal = true } = {}) {
    const namespace = new Namespace();
    this.context.onTestFinished(() => namespace.remove());
    namespace.tune({
      "ipv4/ip_forward": 1,
      "ipv6/conf/all/forwarding": 1,
      "ipv6/conf/default/accept_dad": 0,
      "ipv6/conf/default/addr_gen_mode": Number(!linkLocal),
    });
    return namespace;
  }

  /** Starts any program. It sees `folder` as /run. */
  launch(namespace, command, folder = tempFolder()) {
    const launched = new Launched(namespace.name, folder, command);
    this.context.onTestFinished(() => launched.stop("SIGKILL"));
    this.logs.push(() => `${command[0]}:\n${launched.log}`);
    return launched;
  }

  /**
   * `polybgp run` as `startDaemon` gives it, on port 179, with `peer(name)` for one peer's status.
   * `under` is a further command to run it under.
   */
  async polybgp(namespace, config, { under = [], ...options } = {}) {
    const wrapper = ["ip", "netns", "exec", namespace.name, ...under];
    const keys = { listen: undefined, ...config };
    const daemon = await startDaemon(keys, { wrapper, port: 179, ...options });
    this.context.onTestFinished(() => daemon.stop("SIGKILL"));
    this.logs.push(() => `polybgp, AS ${config.as ?? 65000}:\n${daemon.stderr}`);
    const peer = async (name) => (await daemon.json("show", "peers", name))[0];
    return Object.assign(daemon, { peer });
  }

  /** BIRD, with `birdc(command)`. */
  async bird(namespace, config, flags = []) {
    const client = this.need("birdc");
    const daemon = this.configured(namespace, [...COMMANDS.bird, ...flags], config);
    const birdc = (command) => output(client, ["-s", join(daemon.folder, "ctl"), command]);
    await until(() => birdc("show status"));
    return Object.assign(daemon, { birdc });
  }

  /**
   * FRR's bgpd with `flags`, and `vtysh(...lines)`, which asks bgpd. `others` maps further daemons,
   * such as `bfdd`, to their configurations; `vtyshOf(name, ...lines)` asks them.
   */
  async frr(namespace, config, { flags = [], others = {} } = {}) {
    const client = this.need("vtysh");
    const folder = tempFolder();
    chmodSync(folder, 0o777);
    const vtyshOf = (name, ...lines) =>
      output(client, ["--vty_socket", folder, "-d", name, ...lines.flatMap((l) => ["-c", l])]);
    // Without zebra, bgpd knows no interfaces, and refuses a route with a link-local next hop.
    for (const [name, text] of Object.entries({ zebra: "", ...others })) {
      writeFileSync(join(folder, `${name}.conf`), text);
      this.launch(namespace, frrCommand(name, "-f", `/run/${name}.conf`), folder);
      await until(() => accessSync(join(folder, `${name}.vty`)));
    }
    const command = frrCommand("bgpd", "-S", "-f", CONFIG, ...flags);
    const daemon = this.configured(namespace, command, config, folder);
    await until(() => accessSync(join(folder, "bgpd.vty")));
    return Object.assign(daemon, { vtyshOf, vtysh: (...lines) => vtyshOf("bgpd", ...lines) });
  }

  /** GoBGP, with `gobgp(command)`: words between spaces, or a list of them. */
  async gobgp(namespace, config, flags = []) {
    this.need("gobgpd");
    const daemon = this.configured(namespace, [...COMMANDS.gobgp, ...flags], config);
    const gobgp = (command) =>
      output("gobgp", [
        ...["--target", `unix://${daemon.folder}/ctl`],
        ...(Array.isArray(command) ? command : command.split(" ")),
      ]);
    await until(() => gobgp("global"));
    return Object.assign(daemon, { gobgp });
  }

  /** OpenBGPD, with `bgpctl(command)`. */
  async openbgpd(namespace, config) {
    const client = this.need("bgpctl");
    const daemon = this.configured(namespace, COMMANDS.openbgpd, config);
    const bgpctl = (command) =>
      output(client, ["-s", `${daemon.folder}/openbgpd/bgpd.sock.0`, ...command.split(" ")]);
    await until(() => bgpctl("show"));
    return Object.assign(daemon, { bgpctl });
  }

  async exabgp(namespace, config) {
    this.need("exabgp");
    return this.configured(namespace, COMMANDS.exabgp, config);
  }

  /** `configure(text)` rewrites the daemon's file, and does not tell it. */
  private configured(namespace, command, config, folder = tempFolder()) {
    const configure = (text) => writeConfig(folder, text);
    configure(config);
    return Object.assign(this.launch(namespace, command, folder), { configure });
  }
}
