import { type IntervalHistogram, monitorEventLoopDelay } from "node:perf_hooks";
import type { MessageCounts } from "@polybgp/core";
import type { PeerState, PeerStatus, Speaker } from "@polybgp/speaker";
import { Counter, collectDefaultMetrics, Gauge, Registry } from "prom-client";

const STATES: readonly PeerState[] = [
  "idle",
  "connect",
  "active",
  "opensent",
  "openconfirm",
  "established",
];
const SAMPLING_MS: number = 20;

/** A metric of each peer. A name that ends in `_total` is a counter. */
interface PeerMetric {
  readonly name: string;
  readonly help: string;
  /** The label that tells its values apart, where a peer has several. */
  readonly by?: string;
  readonly read: (peer: PeerStatus) => number | Readonly<Record<string, number>>;
}

const PEER_METRICS: readonly PeerMetric[] = [
  {
    name: "up",
    help: "1 while the peer is established.",
    read: (peer: PeerStatus): number => Number(peer.state === "established"),
  },
  {
    name: "state",
    help: "1 for the state that the peer is in.",
    by: "state",
    read: (peer: PeerStatus): Record<string, number> =>
      Object.fromEntries(
        STATES.map((state: PeerState): [string, number] => [state, Number(peer.state === state)]),
      ),
  },
  {
    name: "version",
    help: "The version of BGP in use, or 0.",
    read: (peer: PeerStatus): number => peer.version ?? 0,
  },
  {
    name: "downgrades_total",
    help: "Steps down to an older version.",
    read: (peer: PeerStatus): number => peer.downgrades,
  },
  {
    name: "flaps_total",
    help: "Established connections that have ended.",
    read: (peer: PeerStatus): number => peer.flaps,
  },
  {
    name: "messages_received_total",
    help: "Messages from the peer.",
    by: "type",
    read: (peer: PeerStatus): MessageCounts => peer.messages.received,
  },
  {
    name: "messages_sent_total",
    help: "Messages to the peer.",
    by: "type",
    read: (peer: PeerStatus): MessageCounts => peer.messages.sent,
  },
  {
    name: "routes_received",
    help: "Routes that the peer gives.",
    read: (peer: PeerStatus): number => peer.received,
  },
  {
    name: "routes_accepted",
    help: "Those that passed the import checks and policy.",
    read: (peer: PeerStatus): number => peer.accepted,
  },
  {
    name: "routes_advertised",
    help: "Routes that the peer is given.",
    read: (peer: PeerStatus): number => peer.advertised,
  },
  {
    name: "routes_withheld",
    help: "Routes that cannot be said safely to the peer.",
    by: "reason",
    read: (peer: PeerStatus): Record<string, number> => ({ ...peer.withheldBy }),
  },
];

function addPeerMetric(
  registry: Registry,
  peers: () => PeerStatus[],
  { name, help, by, read }: PeerMetric,
): void {
  const metric: Counter | Gauge = new (name.endsWith("_total") ? Counter : Gauge)({
    name: `polybgp_peer_${name}`,
    help,
    labelNames: by ? ["peer", by] : ["peer"],
    registers: [registry],
    collect(): void {
      metric.reset();
      for (const peer of peers()) {
        const values: number | Readonly<Record<string, number>> = read(peer);
        if (typeof values === "number") metric.inc({ peer: peer.name }, values);
        for (const [label, value] of Object.entries(values)) {
          metric.inc({ peer: peer.name, [by as string]: label }, value);
        }
      }
    },
  });
}

function addGauge(registry: Registry, name: string, help: string, read: () => number): void {
  const collect = (): void => gauge.set(read());
  const gauge: Gauge = new Gauge({ name: `polybgp_${name}`, help, registers: [registry], collect });
}

function createMetrics(speaker: Speaker): Registry {
  const registry: Registry = new Registry();
  // One look at the peers serves a whole scrape, which is collected within one turn of the loop.
  let snapshot: PeerStatus[] | undefined;
  const peers = (): PeerStatus[] => {
    if (!snapshot) {
      queueMicrotask((): void => {
        snapshot = undefined;
      });
    }
    snapshot ??= speaker.peers();
    return snapshot;
  };
  for (const metric of PEER_METRICS) addPeerMetric(registry, peers, metric);
  addGauge(registry, "prefixes", "Prefixes in the table.", (): number => speaker.size.prefixes);
  addGauge(registry, "paths", "Paths in the table.", (): number => speaker.size.paths);
  addGauge(
    registry,
    "attribute_sets",
    "Distinct sets of attributes.",
    (): number => speaker.size.attributeSets,
  );

  const delay: IntervalHistogram = monitorEventLoopDelay({ resolution: SAMPLING_MS });
  delay.enable();
  addGauge(
    registry,
    "event_loop_delay_seconds",
    "The longest stall since the last scrape.",
    (): number => {
      const longest: number = Math.max(0, delay.max / 1e9 - SAMPLING_MS / 1e3);
      delay.reset();
      return longest;
    },
  );
  collectDefaultMetrics({ register: registry });
  return registry;
}

// The monitors behind a registry cannot be stopped, so a listener that moves takes it along.
const REGISTRIES: WeakMap<Speaker, Registry> = new WeakMap();

/** The Prometheus metrics of a speaker and its process, which are read at each scrape. */
export function metricsOf(speaker: Speaker): Registry {
  const registry: Registry = REGISTRIES.get(speaker) ?? createMetrics(speaker);
  REGISTRIES.set(speaker, registry);
  return registry;
}
