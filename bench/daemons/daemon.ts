import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { feeder, type Identity, listener, SENTINEL } from "../rig/addresses.js";
import type { Scenario } from "../rig/rig.js";

/** A peer as a daemon's configuration needs it. */
export interface Neighbor extends Identity {
  readonly role: "feeder" | "listener" | "sentinel";
}

/** How to run one kind of daemon. */
export interface Contender {
  readonly name: string;
  configure(neighbors: readonly Neighbor[], scenario: Scenario, folder: string): string;
  command(file: string, folder: string): string[];
}

function neighborsOf({ feeders, listeners }: Scenario): Neighbor[] {
  return [
    { ...SENTINEL, role: "sentinel" },
    ...Array.from(
      { length: feeders },
      (_: unknown, at: number): Neighbor => ({ ...feeder(at), role: "feeder" }),
    ),
    ...listeners.map((_: number, at: number): Neighbor => ({ ...listener(at), role: "listener" })),
  ];
}

function family(pid: number): number[] {
  const children: string = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8");
  return [pid, ...children.split(" ").filter(Boolean).map(Number).flatMap(family)];
}

/** A daemon that runs in the benchmark's namespace for it. */
export class Daemon {
  readonly folder: string = mkdtempSync(join(tmpdir(), "polybgp-bench-"));
  private readonly child: ChildProcess;

  constructor(contender: Contender, scenario: Scenario, namespace: string) {
    const file: string = join(this.folder, "configuration");
    const text: string = contender.configure(neighborsOf(scenario), scenario, this.folder);
    writeFileSync(file, `${text}\n`, { mode: 0o600 });
    const log: number = openSync(join(this.folder, "log"), "w");
    this.child = spawn(
      "ip",
      ["netns", "exec", namespace, ...contender.command(file, this.folder)],
      {
        stdio: ["ignore", log, log],
      },
    );
  }

  get logTail(): string {
    return readFileSync(join(this.folder, "log"), "utf8").slice(-2000);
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

  async stop(): Promise<void> {
    if (this.child.exitCode === null && this.child.signalCode === null) {
      this.child.kill();
      await once(this.child, "exit");
    }
    rmSync(this.folder, { recursive: true });
  }

  private sum(file: string, read: (text: string) => number): number {
    return family(this.child.pid ?? 0).reduce(
      (total: number, pid: number): number =>
        total + read(readFileSync(`/proc/${pid}/${file}`, "utf8")),
      0,
    );
  }
}
