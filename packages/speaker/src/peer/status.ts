import type { Agreement } from "@polybgp/core";
import type { RouteCounts } from "@polybgp/rib";
import type { PeerStatus, PeerTimers } from "../types.js";
import { lowerCase } from "./journal.js";
import type { Peer } from "./peer.js";

const NO_ROUTES: RouteCounts = {
  received: 0,
  accepted: 0,
  advertised: 0,
  withheld: 0,
  withheldBy: {},
};

function timersOf({ plan, timers }: Peer, agreement: Agreement | undefined): PeerTimers {
  const remaining: Record<string, number> = {};
  // A peering's keys also say which of its connections a timer belongs to.
  for (const [key, seconds] of timers.remaining()) {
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

/** How a peer stands at a time. */
export function statusOf(peer: Peer, now: number): PeerStatus {
  const { plan, status, exchange, enabled } = peer;
  const { name, address, port, internal } = plan;
  const agreement: Agreement | undefined = exchange?.connection.agreement;
  return {
    name,
    address,
    port,
    as: plan.peering.remoteAs,
    state: lowerCase(status.state),
    enabled,
    internal,
    dynamic: plan.range !== undefined,
    versions: status.versions,
    version: agreement?.version,
    edition: agreement?.edition,
    uptime: exchange && now - exchange.since,
    identifier: agreement?.remoteIdentifier,
    localAddress: exchange?.connection.localAddress,
    families: agreement?.families ?? plan.peering.families ?? [],
    localCapabilities: agreement?.localCapabilities ?? [],
    remoteCapabilities: agreement?.remoteCapabilities ?? [],
    timers: timersOf(peer, agreement),
    ...(exchange?.table.counts ?? NO_ROUTES),
    ...peer.journal.summary(status),
  };
}
