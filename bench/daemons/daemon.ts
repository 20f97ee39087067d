import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Launched, writeConfig } from "../../test/support/launcher.js";
import { feeder, type Identity, listener, SENTINEL } from "../rig/addresses.js";
import type { Scenario } from "../rig/rig.js";
import type { Settings } from "../settings.js";
import type { Role } from "../setups/setup.js";

/** A peer as a daemon's configuration needs it. */
export interface Neighbor extends Identity {
  readonly role: Role;
  /** Its place among those of its role. */
  readonly index: number;
}

/** How to run one kind of daemon. */
export interface Contender {
  readonly name: string;
  configure(neighbors: readonly Neighbor[], scenario: Scenario, folder: string): string;
  command(settings: Settings): readonly string[];
}

function neighborsOf({ feeders, listeners, setup }: Scenario): Neighbor[] {
  const some = (length: number, role: Role, identity: (index: number) => Identity): Neighbor[] =>
    Array.from(
      { length },
      (_: unknown, index: number): Neighbor => ({ ...identity(index), role, index }),
    );
  const sentinel: Neighbor = { ...SENTINEL, role: "sentinel", index: 0 };
  if (setup?.model?.transparent) return [sentinel, ...some(feeders, "client", feeder)];
  return [
    sentinel,
    ...some(feeders, "feeder", feeder),
    ...some(listeners.length, "listener", listener),
  ];
}

function family(pid: number): number[] {
  const children: string = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8");
  return [pid, ...children.split(" ").filter(Boolean).map(Number).flatMap(family)];
}

/** A daemon that runs in the benchmark's namespace for it. */
export class Daemon {
  readonly folder: string = mkdtempSync(join(tmpdir(), "polybgp-bench-"));
  private readonly launched: Launched;

  constructor(contender: Contender, scenario: Scenario, settings: Settings) {
    writeConfig(this.folder, contender.configure(neighborsOf(scenario), scenario, this.folder));
    this.launched = new Launched(settings.namespace, this.folder, contender.command(settings));
  }

  get logTail(): string {
    return this.launched.log.slice(-2000);
  }

  /** The resident memory of all its processes in MiB: now (`VmRSS`) or at its peak (`VmHWM`). */
  memory(field: "VmRSS" | "VmHWM"): number {
    const pattern: RegExp = new RegExp(`${field}:\\s*(\\d+)`);
    return this.sum("status", (text: string): number => Number(pattern.exec(text)?.[1]) / 1024);
  }

  cpuSeconds(): number {
    return this.sum("stat", (text: string): number => {
      const fields: string[] = text.slice(text.lastIndexOf(")")).split(" ");
      return (Number(fields[12]) + Number(fields[13])) / 100;
    });
  }

  /** Waits until it uses next to no processor time. */
  async idle(): Promise<void> {
    for (let before = -1; this.cpuSeconds() - before > 0.025; await sleep(300)) {
      before = this.cpuSeconds();
    }
  }

  async stop(): Promise<void> {
    await this.launched.stop();
    rmSync(this.folder, { recursive: true });
  }

  private sum(file: string, read: (text: string) => number): number {
    return family(this.launched.child.pid ?? 0).reduce(
      (total: number, pid: number): number =>
        total + read(readFileSync(`/proc/${pid}/${file}`, "utf8")),
      0,
    );
  }
}
