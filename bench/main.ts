// npm run bench -- [--runs N] [--data FOLDER] [SUITE...]. Needs Linux and root.

import { spawnSync } from "node:child_process";
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { Namespace } from "../test/support/namespaces.js";
import type { Settings } from "./measure.js";
import { DAEMON, feeder, type Identity, listener, MOST_PEERS, SENTINEL } from "./rig/addresses.js";
import { churn, stalls } from "./suites/health.js";
import { mrt } from "./suites/mrt-dump.js";
import { growth, variations } from "./suites/variations.js";
import { converge, ipv6, peers, real } from "./suites/versus.js";

const SUITES: Readonly<Record<string, (settings: Settings) => Promise<void>>> = {
  converge,
  real,
  ipv6,
  peers,
  variations,
  growth,
  stalls,
  churn,
  mrt,
};

/** Makes the two namespaces, and runs this program again in the rig's. */
function runInNamespaces(): number {
  const [daemons, rig]: Namespace[] = [new Namespace(), new Namespace()];
  // The child takes the interrupt, and this process lives to clear up.
  process.on("SIGINT", (): void => undefined);
  try {
    const identities: Identity[] = [SENTINEL];
    for (let at = 0; at < MOST_PEERS; at++) identities.push(feeder(at), listener(at));
    const addresses: string[] = identities.map(({ ipv4 }: Identity): string => `${ipv4}/16`);
    daemons.join(rig, [`${DAEMON.ipv4}/16`, `${DAEMON.ipv6}/64`], addresses);
    const again: string[] = [...process.argv.slice(1), "--namespace", daemons.name];
    return spawnSync(...rig.command(process.execPath, ...again), { stdio: "inherit" }).status ?? 1;
  } finally {
    daemons.remove();
    rig.remove();
  }
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "3" },
    data: { type: "string", default: process.env.POLYBGP_DATA ?? "../shared/data" },
    namespace: { type: "string" },
  },
});
const unknown: string | undefined = positionals.find((name: string): boolean => !(name in SUITES));

if (unknown !== undefined || !(Number(values.runs) >= 1)) {
  console.error(`usage: [--runs N] [--data FOLDER] [${Object.keys(SUITES).join("|")}]...`);
  process.exitCode = 2;
} else if (process.getuid?.() !== 0) {
  console.error("The benchmark makes network namespaces, which needs Linux and root.");
  process.exitCode = 1;
} else if (values.namespace === undefined) {
  process.exitCode = runInNamespaces();
} else {
  const { namespace, runs, data } = values;
  const memory: number = Math.round(totalmem() / 2 ** 30);
  console.log(`${cpus().length} × ${cpus()[0].model}, ${memory} GiB, Node ${process.version}\n`);
  for (const name of positionals.length > 0 ? positionals : Object.keys(SUITES)) {
    await SUITES[name]({ namespace, runs: Number(runs), data });
  }
}
