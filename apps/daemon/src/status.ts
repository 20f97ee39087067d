import type { PeerStatus, SocketAddress, Speaker } from "@polybgp/speaker";
import type { Part, PartReport } from "./parts/part.js";
import type { Daemon } from "./service.js";
import { serviceReports } from "./service-reports.js";
import { whyDown } from "./text/why-down.js";
import { formatEndpoint } from "./values.js";

/** The JSON of `polybgp status`. */
export interface DaemonStatus {
  readonly as: number;
  readonly routerId: string;
  readonly pid: number;
  /** In seconds. */
  readonly uptime: number;
  /** The resident set, in octets. */
  readonly memory: number;
  readonly listen: readonly string[];
  readonly http?: string;
  /** After a graceful restart, it is still waiting for its peers' routes. */
  readonly restarting: boolean;
  readonly peers: {
    readonly total: number;
    readonly established: number;
    readonly disabled: number;
    readonly drained: number;
    /** The established peers, by their version. */
    readonly byVersion: Readonly<Record<string, number>>;
  };
  readonly prefixes: number;
  readonly paths: number;
  readonly flows: number;
  readonly stale: number;
  readonly damped: number;
  readonly ephemeral: number;
  /** A line for each optional feature that is on. */
  readonly features: Readonly<Record<string, string>>;
  readonly problems: readonly string[];
}

/** The addresses that a speaker listens on, as text. */
export function listenAddresses({ addresses }: Speaker): string[] {
  return addresses.map(({ address, port }: SocketAddress): string =>
    formatEndpoint({ host: address, port }),
  );
}

/** The report of each part that has one, by its key. */
function partReports({ parts }: Daemon): [string, PartReport][] {
  return Object.entries<Part>(parts).flatMap(
    ([key, part]: [string, Part]): [string, PartReport][] =>
      part.report ? [[key, part.report()]] : [],
  );
}

function peerProblems(peer: PeerStatus): string[] {
  const { name, enabled, state, received, accepted, withheldBy } = peer;
  if (!enabled) return [];
  if (state !== "established") return [`${name} is down: ${whyDown(peer)}`];
  return [
    ...(received > 0 && accepted === 0
      ? [
          `${name}: none of its routes is accepted; "show routes --from ${name} --rejected" tells why`,
        ]
      : []),
    ...(withheldBy.refused
      ? [`${name} has refused some networks; "show routes --to ${name} --withheld" lists them`]
      : []),
  ];
}

/** How a daemon stands. It takes no time for each route. */
export function statusOf(daemon: Daemon): DaemonStatus {
  const { speaker, reloadFailure } = daemon;
  const peers: PeerStatus[] = speaker.peers();
  const sum = (read: (peer: PeerStatus) => number | boolean | undefined): number =>
    peers.reduce((total: number, peer: PeerStatus): number => total + Number(read(peer) ?? 0), 0);
  const byVersion: Record<string, number> = {};
  for (const { state, version } of peers) {
    if (state === "established" && version) byVersion[version] = (byVersion[version] ?? 0) + 1;
  }
  const features: Record<string, string> = {};
  const problems: string[] = [];
  if (speaker.restarting)
    problems.push("restarting: nothing is sent until the peers have sent their routes");
  if (reloadFailure) problems.push(`the last reload failed: ${reloadFailure}`);
  for (const [key, report] of [...partReports(daemon), ...serviceReports(speaker)]) {
    features[key] = report.summary;
    for (const problem of report.problems) problems.push(problem);
  }
  return {
    as: speaker.as,
    routerId: speaker.routerId,
    pid: process.pid,
    uptime: process.uptime(),
    memory: process.memoryUsage.rss(),
    listen: listenAddresses(speaker),
    http: daemon.url,
    restarting: speaker.restarting,
    peers: {
      total: peers.length,
      established: sum(({ state }: PeerStatus): boolean => state === "established"),
      disabled: sum(({ enabled }: PeerStatus): boolean => !enabled),
      drained: sum(({ drained }: PeerStatus): boolean | undefined => drained),
      byVersion,
    },
    prefixes: speaker.size.prefixes,
    paths: speaker.size.paths,
    flows: speaker.size.flows ?? 0,
    stale: sum(({ stale }: PeerStatus): number | undefined => stale),
    damped: sum(({ damped }: PeerStatus): number | undefined => damped),
    ephemeral: daemon.ephemeral.size,
    features,
    problems: [...problems, ...peers.flatMap(peerProblems)],
  };
}
