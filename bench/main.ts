// npm run bench -- [--runs N] [--data FOLDER] [--command FILE] [--only REGEX] [SUITE...]. Needs Linux and root.

import { spawnSync } from "node:child_process";
import { cpus, totalmem } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { Namespace } from "../test/support/namespaces.js";
import { DAEMON, feeder, type Identity, listener, MOST_PEERS, SENTINEL } from "./rig/addresses.js";
import type { Settings } from "./settings.js";
import { churn, idle, stalls } from "./suites/health.js";
import { mrt } from "./suites/mrt-dump.js";
import { growth, variations } from "./suites/variations.js";
import { converge, exchange, filters, ipv6, peers, real, rpki, wire } from "./suites/versus.js";

const SUITES: Readonly<Record<string, (settings: Settings) => Promise<void>>> = {
  converge,
  filters,
  rpki,
  exchange,
  wire,
  real,
  ipv6,
  peers,
  variations,
  growth,
  stalls,
  idle,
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
    const again: string[] = [...process.argv.slice(1), `--inside=${daemons.name},${rig.name}`];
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
    command: { type: "string", default: "apps/cli/dist/polybgp.js" },
    only: { type: "string", default: "" },
    inside: { type: "string" },
  },
});
const unknown: string | undefined = positionals.find((name: string): boolean => !(name in SUITES));

if (unknown !== undefined || !(Number(values.runs) >= 1)) {
  const flags: string = "[--runs N] [--data FOLDER] [--command FILE] [--only REGEX]";
  console.error(`usage: ${flags} [${Object.keys(SUITES).join("|")}]...`);
  process.exitCode = 2;
} else if (process.getuid?.() !== 0) {
  console.error("The benchmark makes network namespaces, which needs Linux and root.");
  process.exitCode = 1;
} else if (values.inside === undefined) {
  process.exitCode = runInNamespaces();
} else {
  const [namespace, rigNamespace]: string[] = values.inside.split(",");
  const { runs, data } = values;
  const only: RegExp = new RegExp(values.only);
  const command: string = resolve(values.command);
  const memory: number = Math.round(totalmem() / 2 ** 30);
  console.log(`${cpus().length} × ${cpus()[0].model}, ${memory} GiB, Node ${process.version}\n`);
  for (const name of positionals.length > 0 ? positionals : Object.keys(SUITES)) {
    await SUITES[name]({ namespace, rigNamespace, runs: Number(runs), data, command, only });
  }
}
