// Every metric of ours. A name that ends in `_total` is a counter.

import type { MessageCounts } from "@polybgp/core";
import type {
  BfdStatus,
  CheckStatus,
  CollectorStatus,
  PeerState,
  PeerStatus,
  RpkiSourceStatus,
  RpkiStatus,
} from "@polybgp/speaker";
import type { Daemon } from "../service.js";

/** A value, or one for each value of a further label. With none, the series is left out. */
export type Reading = number | boolean | undefined | Readonly<Record<string, number | undefined>>;

/** A metric's name, its help, how to read it, and the further label if it has one. */
export type Metric<T> = readonly [string, string, (item: T) => Reading, string?];

/** The metrics of one kind of thing. */
export interface MetricGroup<T> {
  /** Their names start with `polybgp_` and this. */
  readonly prefix: string;
  readonly items: (daemon: Daemon) => readonly T[];
  /** The label that tells the items apart, and its value. */
  readonly label?: readonly [string, (item: T) => string];
  readonly metrics: readonly Metric<T>[];
}

const STATES: readonly PeerState[] = [
  "idle",
  "connect",
  "active",
  "opensent",
  "openconfirm",
  "established",
];

function stateFlags({ state }: PeerStatus): Reading {
  return Object.fromEntries(
    STATES.map((one: PeerState): [string, number] => [one, Number(one === state)]),
  );
}

const TABLE: MetricGroup<Daemon> = {
  prefix: "",
  items: (daemon: Daemon): Daemon[] => [daemon],
  metrics: [
    ["prefixes", "Prefixes in the table.", ({ speaker }: Daemon): Reading => speaker.size.prefixes],
    ["paths", "Paths in the table.", ({ speaker }: Daemon): Reading => speaker.size.paths],
    [
      "flows",
      "FlowSpec rules in the table.",
      ({ speaker }: Daemon): Reading => speaker.size.flows ?? 0,
    ],
    [
      "attribute_sets",
      "Distinct sets of attributes.",
      ({ speaker }: Daemon): Reading => speaker.size.attributeSets,
    ],
    [
      "ephemeral_routes",
      "Routes that last as long as a command.",
      ({ ephemeral }: Daemon): Reading => ephemeral.size,
    ],
    [
      "restarting",
      "1 while it waits for its peers' routes after a restart.",
      ({ speaker }: Daemon): Reading => speaker.restarting,
    ],
    [
      "reload_failed",
      "1 if the last reload failed.",
      ({ reloadFailure }: Daemon): Reading => reloadFailure !== undefined,
    ],
  ],
};

const PEERS: MetricGroup<PeerStatus> = {
  prefix: "peer_",
  items: ({ speaker }: Daemon): PeerStatus[] => speaker.peers(),
  label: ["peer", ({ name }: PeerStatus): string => name],
  metrics: [
    [
      "up",
      "1 while the peer is established.",
      ({ state }: PeerStatus): Reading => state === "established",
    ],
    ["state", "1 for the state that the peer is in.", stateFlags, "state"],
    ["enabled", "0 while the peer is disabled.", ({ enabled }: PeerStatus): Reading => enabled],
    [
      "drained",
      "1 while the peer is drained.",
      ({ drained = false }: PeerStatus): Reading => drained,
    ],
    [
      "version",
      "The version of BGP in use, or 0.",
      ({ version = 0 }: PeerStatus): Reading => version,
    ],
    [
      "downgrades_total",
      "Steps down to an older version.",
      ({ downgrades }: PeerStatus): Reading => downgrades,
    ],
    [
      "flaps_total",
      "Established connections that have ended.",
      ({ flaps }: PeerStatus): Reading => flaps,
    ],
    [
      "messages_received_total",
      "Messages from the peer.",
      ({ messages }: PeerStatus): MessageCounts => messages.received,
      "type",
    ],
    [
      "messages_sent_total",
      "Messages to the peer.",
      ({ messages }: PeerStatus): MessageCounts => messages.sent,
      "type",
    ],
    [
      "routes_received",
      "Routes that the peer has sent.",
      ({ received }: PeerStatus): Reading => received,
    ],
    [
      "routes_accepted",
      "Those that passed the import checks and policy.",
      ({ accepted }: PeerStatus): Reading => accepted,
    ],
    [
      "routes_stale",
      "Those that are kept while the peer restarts.",
      ({ stale = 0 }: PeerStatus): Reading => stale,
    ],
    [
      "routes_damped",
      "Those that are suppressed for flapping.",
      ({ damped = 0 }: PeerStatus): Reading => damped,
    ],
    [
      "routes_advertised",
      "Routes that are advertised to the peer.",
      ({ advertised }: PeerStatus): Reading => advertised,
    ],
    [
      "routes_withheld",
      "Routes that cannot be sent safely to the peer.",
      ({ withheldBy }: PeerStatus): Reading => withheldBy,
      "reason",
    ],
  ],
};

const CHECKS: MetricGroup<CheckStatus> = {
  prefix: "check_",
  items: ({ speaker }: Daemon): readonly CheckStatus[] => speaker.service("checks") ?? [],
  label: ["prefix", ({ prefix }: CheckStatus): string => prefix],
  metrics: [
    [
      "healthy",
      "1 while the checked route is announced.",
      ({ healthy }: CheckStatus): Reading => healthy,
    ],
    [
      "failures_total",
      "Tries of its check that have failed.",
      ({ failures }: CheckStatus): Reading => failures,
    ],
  ],
};

const RPKI: MetricGroup<RpkiStatus> = {
  prefix: "rpki_",
  items: ({ speaker }: Daemon): RpkiStatus[] => [speaker.service("rpki") ?? []].flat(),
  metrics: [
    ["roas", "ROA payloads in use.", ({ roas }: RpkiStatus): Reading => roas, "family"],
    ["aspas", "ASPA records in use.", ({ aspas }: RpkiStatus): Reading => aspas],
  ],
};

const RPKI_SOURCES: MetricGroup<RpkiSourceStatus> = {
  prefix: "rpki_source_",
  items: ({ speaker }: Daemon): readonly RpkiSourceStatus[] =>
    speaker.service("rpki")?.sources ?? [],
  label: ["source", ({ name }: RpkiSourceStatus): string => name],
  metrics: [
    [
      "up",
      "1 while the cache or file is ready.",
      ({ state }: RpkiSourceStatus): Reading => state === "ready",
    ],
    [
      "age_seconds",
      "The time since its records were last current.",
      ({ age }: RpkiSourceStatus): Reading => age,
    ],
  ],
};

const BMP: MetricGroup<CollectorStatus> = {
  prefix: "bmp_",
  items: ({ speaker }: Daemon): readonly CollectorStatus[] => speaker.service("bmp") ?? [],
  label: ["collector", ({ address }: CollectorStatus): string => address],
  metrics: [
    [
      "up",
      "1 while the collector is connected.",
      ({ state }: CollectorStatus): Reading => state === "up" || state === "dumping",
    ],
    [
      "connections_total",
      "Connections made to it.",
      ({ connections }: CollectorStatus): Reading => connections,
    ],
    [
      "overruns_total",
      "Times that it fell too far behind.",
      ({ overruns }: CollectorStatus): Reading => overruns,
    ],
    [
      "sent_bytes_total",
      "Bytes sent to it.",
      ({ sentBytes }: CollectorStatus): Reading => sentBytes,
    ],
    [
      "queued_bytes",
      "Bytes that it has yet to read.",
      ({ queuedBytes }: CollectorStatus): Reading => queuedBytes,
    ],
  ],
};

const BFD: MetricGroup<BfdStatus> = {
  prefix: "bfd_",
  items: ({ speaker }: Daemon): readonly BfdStatus[] => speaker.service("bfd") ?? [],
  label: ["peer", ({ peer }: BfdStatus): string => peer],
  metrics: [
    ["up", "1 while the BFD session is up.", ({ state }: BfdStatus): Reading => state === "up"],
    ["flaps_total", "Its failures after being up.", ({ flaps }: BfdStatus): Reading => flaps],
    [
      "discarded_total",
      "Packets that failed a check.",
      ({ discarded }: BfdStatus): Reading => discarded,
    ],
  ],
};

/** Calls `add` for each group, with its own type. */
export function forEachGroup(add: <T>(group: MetricGroup<T>) => void): void {
  add(TABLE);
  add(PEERS);
  add(CHECKS);
  add(BFD);
  add(BMP);
  add(RPKI);
  add(RPKI_SOURCES);
}
