// How the tests and the benchmark start a program in a network namespace.

import { type ChildProcess, spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

/** Where a launched program finds its configuration. */
export const CONFIG: string = "/run/config";

const words = (text: string): string[] => text.split(" ");

/** Each daemon in the foreground, with its control socket in its own /run. */
export const COMMANDS: Readonly<Record<"bird" | "gobgp" | "openbgpd" | "exabgp", string[]>> = {
  bird: words(`bird -f -c ${CONFIG} -s /run/ctl`),
  gobgp: words(`gobgpd -f ${CONFIG} -t toml --api-hosts unix:///run/ctl --pprof-disable`),
  openbgpd: ["sh", "-c", `mkdir -p /run/openbgpd && exec bgpd -d -f ${CONFIG}`],
  exabgp: words(
    `env exabgp_daemon_user=root exabgp_api_cli=false exabgp_api_ack=false exabgp ${CONFIG}`,
  ),
};

/** One of FRR's daemons, such as `zebra` or `bgpd`. */
export function frrCommand(name: string, ...flags: string[]): string[] {
  const common: string = `-P 0 -z /run/zserv -i /run/${name}.pid --vty_socket /run --log stdout`;
  return [`/usr/lib/frr/${name}`, ...words(common), ...flags];
}

/** Writes what the program in a folder reads as `CONFIG`. OpenBGPD insists on the mode. */
export function writeConfig(folder: string, text: string): void {
  writeFileSync(join(folder, "config"), `${text}\n`, { mode: 0o600 });
}

/** A program in a namespace, with `folder` as a /run of its own. */
export class Launched {
  readonly folder: string;
  readonly child: ChildProcess;
  /** All that it has printed. */
  log = "";
  private readonly exited: Promise<unknown>;

  constructor(namespace: string, folder: string, command: readonly string[]) {
    // `ip netns exec` makes a mount namespace too, so the host's /run is untouched.
    const script: string = 'mount -n --bind "$0" /run && exec "$@"';
    this.folder = folder;
    this.child = spawn("ip", ["netns", "exec", namespace, "sh", "-c", script, folder, ...command], {
      env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` },
    });
    this.exited = new Promise((resolve: (status: unknown) => void): void => {
      this.child.once("exit", resolve).once("error", resolve);
    });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.on("data", (text: Buffer): void => {
        this.log += text;
      });
    }
  }

  /** Signals it, and waits until it has gone. */
  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<void> {
    this.child.kill(signal);
    await this.exited;
  }
}
