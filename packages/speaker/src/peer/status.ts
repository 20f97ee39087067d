import type { Agreement, GracefulRestart, LongLivedFamily, RestartFamily } from "@polybgp/core";
import type { RouteCounts } from "@polybgp/rib";
import type { PeerStatus, PeerTimers, RestartStatus } from "../types.js";
import { lowerCase } from "./journal.js";
import type { Peer } from "./peer.js";

const NO_ROUTES: RouteCounts = {
  received: 0,
  accepted: 0,
  advertised: 0,
  withheld: 0,
  withheldBy: {},
};

function timersOf({ plan, timers, stale }: Peer, agreement: Agreement | undefined): PeerTimers {
  const remaining: Record<string, number> = {};
  // A peering's keys also say which of its connections a timer belongs to.
  for (const [key, seconds] of [...timers.remaining(), ...stale.timers.remaining()]) {
    remaining[key.slice(key.indexOf(":") + 1)] = seconds;
  }
  return {
    holdTime: agreement?.holdTime ?? plan.peering.holdTime,
    keepaliveTime: agreement?.keepaliveTime ?? plan.peering.keepaliveTime,
    remoteHoldTime: agreement?.remoteHoldTime,
    connectRetry: plan.peering.connectRetry,
    advertisementInterval: plan.tuning.advertisementInterval,
    remaining,
  };
}

function restartOf({ connection, stale }: Peer): RestartStatus | undefined {
  const offer: GracefulRestart | undefined = (connection ?? stale).agreement?.gracefulRestart;
  if (!offer) return undefined;
  const { restartTime, families, longLived = [] } = offer;
  const times: number[] = longLived.map(({ staleTime }: LongLivedFamily): number => staleTime);
  return {
    restartTime,
    families: families.map(({ family }: RestartFamily): string => family),
    longLivedTime: times.length > 0 ? Math.max(...times) : undefined,
    phase: stale.phase,
  };
}

/** How a peer stands at a time. `ownAs` is the speaker's. */
export function statusOf(peer: Peer, now: number, ownAs: number): PeerStatus {
  const { plan, status, connection, enabled } = peer;
  const { name, address, port, internal, settings, peering } = plan;
  const agreement: Agreement | undefined = connection?.agreement;
  const { as, ...summary } = peer.journal.summary(status);
  return {
    name,
    address,
    port,
    as,
    description: settings.description,
    group: settings.group,
    state: lowerCase(status.state),
    enabled,
    drained: peer.drained || undefined,
    heldDown: peer.heldDown,
    internal,
    dynamic: plan.range !== undefined,
    hasPassword: plan.protection.password ? true : undefined,
    versions: status.versions,
    version: agreement?.version,
    edition: agreement?.edition,
    uptime: connection && now - connection.since,
    identifier: agreement?.remoteIdentifier,
    localAddress: connection?.endpoints.localAddress,
    localAs: peering.localAs === ownAs ? undefined : peering.localAs,
    role: settings.role,
    remoteRole: agreement?.remoteRole,
    families: agreement?.families ?? peering.families ?? [],
    flowFamilies: (agreement ?? peering).flowFamilies,
    localCapabilities: agreement?.localCapabilities ?? [],
    remoteCapabilities: agreement?.remoteCapabilities ?? [],
    gracefulRestart: restartOf(peer),
    addPaths: agreement?.addPaths,
    extendedNextHop: agreement?.extendedNextHop,
    timers: timersOf(peer, agreement),
    ...((connection ?? peer.stale).table?.counts ?? NO_ROUTES),
    ...summary,
  };
}
