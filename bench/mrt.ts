import { type SpawnSyncReturns, spawnSync } from "node:child_process";

const ROUNDS: number = 3;

/** The median times of printing one file, in seconds, with start-up included. */
export interface DumpTimes {
  readonly file: string;
  readonly polybgp: number;
  readonly bgpdump: number;
}

function secondsOf(program: string, args: readonly string[]): number {
  const start: number = performance.now();
  const run: SpawnSyncReturns<Buffer> = spawnSync(program, args, {
    stdio: ["ignore", "ignore", "pipe"],
  });
  if (run.error || run.status !== 0) {
    throw new Error(`${[program, ...args].join(" ")} failed: ${run.error?.message ?? run.stderr}`);
  }
  return (performance.now() - start) / 1000;
}

function median(times: readonly number[]): number {
  return times.toSorted((a: number, b: number): number => a - b)[times.length >> 1];
}

/** Runs `mrt dump` of the built `command` and `bgpdump -m` in turn on each file. */
export function benchmarkMrtDump(command: string, files: readonly string[]): DumpTimes[] {
  return files.map((file: string): DumpTimes => {
    const ours: number[] = [];
    const theirs: number[] = [];
    for (let round: number = 0; round < ROUNDS; round++) {
      ours.push(secondsOf(process.execPath, [command, "mrt", "dump", file]));
      theirs.push(secondsOf("bgpdump", ["-q", "-m", file]));
    }
    return { file, polybgp: median(ours), bgpdump: median(theirs) };
  });
}
