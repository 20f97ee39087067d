import type { Delivery, Explanation, TableRoute } from "@polybgp/rib";
import type { HistoryEntry, PeerStatus, Speaker } from "@polybgp/speaker";
import { type DemoPeer, PREFIXES } from "./network.js";

/** One peer, as the bridge settled with it and as its own table has it. */
export interface PeerSummary {
  readonly name: string;
  readonly as: number;
  /** The versions that it has, highest first. */
  readonly speaks: readonly number[];
  readonly version: number | undefined;
  readonly edition: string | undefined;
  readonly negotiation: readonly string[];
  /** What it holds from the bridge. */
  readonly routes: readonly TableRoute[];
}

/** One route at the bridge, and its fate with each peer. */
export interface RouteSummary {
  readonly route: TableRoute;
  readonly deliveries: readonly Delivery[];
}

/** What the demo shows. */
export interface DemoReport {
  readonly peers: readonly PeerSummary[];
  readonly routes: readonly RouteSummary[];
}

async function summarize(bridge: Speaker, { name, speaker }: DemoPeer): Promise<PeerSummary> {
  const { as, version, edition, history }: PeerStatus = bridge.peer(name);
  const routes: TableRoute[] = [];
  for await (const route of speaker.routes()) if (route.source === "peer") routes.push(route);
  const negotiation: string[] = history.map((entry: HistoryEntry): string => entry.message);
  return { name, as, speaks: speaker.peers()[0].versions, version, edition, negotiation, routes };
}

/** Reads the outcome from the running speakers, once they have settled. */
export async function readReport(bridge: Speaker, peers: readonly DemoPeer[]): Promise<DemoReport> {
  return {
    peers: await Promise.all(
      peers.map((peer: DemoPeer): Promise<PeerSummary> => summarize(bridge, peer)),
    ),
    routes: PREFIXES.map((prefix: string): RouteSummary => {
      const { candidates, deliveries } = bridge.explain(prefix) as Explanation;
      return { route: candidates[0], deliveries };
    }),
  };
}
