import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { median } from "../measure.js";
import { ratio, report, seconds } from "../report.js";
import type { Settings } from "../settings.js";

/** On a smaller file, the time is that of starting Node. */
const SMALLEST: number = 100_000;

function secondsOf(program: string, ...args: string[]): number {
  const start: number = performance.now();
  execFileSync(program, args, {
    // Variables such as NODE_EXTRA_CA_CERTS slow the start of Node.
    env: { PATH: process.env.PATH },
    stdio: ["ignore", "ignore", "pipe"],
  });
  return (performance.now() - start) / 1000;
}

/** `mrt dump` beside `bgpdump -m` on the gzip files, start-up included. */
export async function mrt({ command, data, runs }: Settings): Promise<void> {
  const rows: string[][] = [];
  for (const name of readdirSync(join(data, "mrt"))) {
    const file: string = join(data, "mrt", name);
    if (!name.endsWith(".gz") || statSync(file).size < SMALLEST) continue;
    const times: number[][] = [[], []];
    for (let run = 0; run < runs; run++) {
      times[0].push(secondsOf(process.execPath, command, "mrt", "dump", file));
      times[1].push(secondsOf("bgpdump", "-q", "-m", file));
    }
    const [ours, theirs]: number[] = times.map(median);
    rows.push([name, seconds(ours), seconds(theirs), ratio(ours, theirs, 1)]);
  }
  report("Printing an MRT file", ["file", "polybgp", "bgpdump", "ratio"], rows);
}
