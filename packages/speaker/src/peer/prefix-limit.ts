import { type Family, OctetWriter } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import type { PeeringEvent } from "@polybgp/negotiation";
import type { AttachedPeer, FamilyCounts } from "@polybgp/rib";
import type { PeerPlan } from "../config/plan.js";

type Limits = NonNullable<PeerPlan["settings"]["maxPrefixes"]>;

const AFI: Readonly<Record<Family, number>> = { ipv4: 1, ipv6: 2 };
const UNICAST = 1;
const NAMES: Readonly<Record<Excess["scope"], string>> = {
  total: "prefixes",
  ipv4: "IPv4 prefixes",
  ipv6: "IPv6 prefixes",
};

/** A limit of `maxPrefixes` that a peer has passed. */
export interface Excess {
  readonly scope: Family | "total";
  readonly counted: Limits["count"];
  readonly limit: number;
  readonly count: number;
}

/** The limit that a peer's routes pass, if any. */
export function excessOf(table: AttachedPeer, limits: Limits): Excess | undefined {
  const counts: Record<Excess["scope"], number> = { total: 0, ipv4: 0, ipv6: 0 };
  for (const family of FAMILIES) {
    const routes: FamilyCounts = table.countsOf(family);
    // What is left of an earlier connection goes at End-of-RIB, and must not end this one.
    counts[family] = Math.max(0, routes[limits.count] - routes.stale);
    counts.total += counts[family];
  }
  for (const scope of [...FAMILIES, "total"] as const) {
    const limit: number | undefined = limits[scope];
    if (limit === undefined || counts[scope] <= limit) continue;
    return { scope, counted: limits.count, limit, count: counts[scope] };
  }
  return undefined;
}

/** Whether new limits allow more than the one that was passed. */
export function isRaised({ scope, counted, limit }: Excess, limits: Limits | undefined): boolean {
  if (counted === "received" && limits?.count === "accepted") return true;
  return (limits?.[scope] ?? Number.POSITIVE_INFINITY) > limit;
}

/** The limit and the count, in words. */
export function describeExcess({ scope, counted, limit, count }: Excess): string {
  return `${count} ${NAMES[scope]} were ${counted}, and max-prefixes allows ${limit}`;
}

/** The event that ends the connection (RFC 4486 §4). A total is put down to the latest family. */
export function ceaseFor({ scope, limit }: Excess, latest: Family): PeeringEvent {
  const out: OctetWriter = new OctetWriter().uint16(AFI[scope === "total" ? latest : scope]);
  const data: Uint8Array = out.uint8(UNICAST).uint32(limit).take();
  return { type: "stop", automatic: true, reason: "max-prefixes", data };
}
