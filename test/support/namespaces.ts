import { execFileSync } from "node:child_process";

let created = 0;

function ip(commands: readonly string[], namespace?: string): void {
  const where: string[] = namespace ? ["-n", namespace] : [];
  execFileSync("ip", [...where, "-batch", "-"], { input: commands.join("\n") });
}

/** A network namespace of our own. Nothing in it can reach the host's network or routes. */
export class Namespace {
  readonly name: string = `polybgp-${process.pid}-${created++}`;
  private links = 0;

  constructor() {
    ip([`netns add ${this.name}`]);
    this.ip("link set lo up");
  }

  /** Runs commands of `ip` inside. */
  ip(...commands: string[]): void {
    ip(commands, this.name);
  }

  /** The program and arguments that run a command inside, as the same process. */
  command(program: string, ...args: string[]): [string, string[]] {
    return ["ip", ["netns", "exec", this.name, program, ...args]];
  }

  /** Joins two namespaces by a veth pair, and gives its ends' names. Addresses have their lengths. */
  join(other: Namespace, ours: readonly string[], theirs: readonly string[]): [string, string] {
    const ends: [string, string] = [`eth${this.links++}`, `eth${other.links++}`];
    this.ip(`link add ${ends[0]} type veth peer name ${ends[1]} netns ${other.name}`);
    this.raise(ends[0], ours);
    other.raise(ends[1], theirs);
    return ends;
  }

  /** Writes settings under /proc/sys/net, such as `ipv4/ip_forward`. */
  tune(settings: Readonly<Record<string, number>>): void {
    const lines: string[] = Object.entries(settings).map(
      ([name, value]: [string, number]): string => `echo ${value} >/proc/sys/net/${name}`,
    );
    execFileSync(...this.command("sh", "-ec", lines.join("\n")));
  }

  /** Ends every process inside, forked ones too, and removes it. */
  remove(): void {
    const pids: string = execFileSync("ip", ["netns", "pids", this.name], { encoding: "utf8" });
    for (const pid of pids.match(/\d+/g) ?? []) {
      try {
        process.kill(Number(pid), "SIGKILL");
      } catch (error: unknown) {
        if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
      }
    }
    ip([`netns delete ${this.name}`]);
  }

  private raise(link: string, addresses: readonly string[]): void {
    const add = (address: string): string =>
      `address add ${address} dev ${link}${address.includes(":") ? " nodad" : ""}`;
    this.ip(...addresses.map(add), `link set ${link} up`);
  }
}
