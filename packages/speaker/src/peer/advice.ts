// What an operator can do about a peer that fails in a way that old routers are known to.

import { type Agreement, type Closure, encodeAttributes } from "@polybgp/core";
import type { PeerPlan } from "../config/plan.js";
import type { Remark } from "../log.js";

/** 10.0.0.0/9, which only a classless version can carry. */
const SUBNET = ["ipv4", 0x0a000000, 9] as const;

const OWN_NEXT_HOP = "set next-hop-self for this peer";

/** Whether a connection is of a version before BGP-4. */
export function isClassful({ writer }: Agreement): boolean {
  return writer.refuse(...SUBNET) === "subnet";
}

function carriesCommunities({ writer }: Agreement): boolean {
  const attributes: Uint8Array = encodeAttributes({
    origin: "igp",
    asPath: [1],
    nextHop: "10.0.0.1",
    communities: ["1:1"],
  });
  return writer.readBack("ipv4", attributes).communities !== undefined;
}

/** The likely cure for a failure. `agreement` is that of the connection, if it was established. */
export function adviceOn(
  { by, reason, notification }: Closure,
  { peering, protection, internal }: PeerPlan,
  agreement?: Agreement,
): string | undefined {
  if (by === "transport" && protection.password && !agreement && reason.includes("timed out")) {
    return "check that the peer has the same password: TCP drops packets with a wrong one in silence";
  }
  if (by !== "remote") return undefined;
  switch (notification?.fault) {
    case "bad-peer-as":
      return `check that the peer is configured with AS ${peering.localAs} for us`;
    case "authentication-failure":
      if (peering.authentication) return undefined;
      return `check that the peer is configured with AS ${peering.localAs} for us: GateD reports a wrong AS this way`;
    case "bad-next-hop":
      return internal ? `it may take only next hops on its own link; ${OWN_NEXT_HOP}` : undefined;
    default:
      return undefined;
  }
}

/** The likely cure for a peer that keeps closing in silence just after our UPDATEs. */
export function adviceOnCrashes(agreement: Agreement): string | undefined {
  if (!isClassful(agreement) || !carriesCommunities(agreement)) return undefined;
  return "it may be crashing on communities or AS4_PATH, as GateD 3.0.2 does while it traces updates; set optional-attributes to false for this peer";
}

/** What a legacy peer that has just come up may do to our routes without telling us. */
export function cautionsFor(agreement: Agreement, { internal, tuning }: PeerPlan): Remark[] {
  if (!isClassful(agreement)) return [];
  const { nextHopSelf, defaultRoute } = tuning.policy;
  const cautions: Remark[] = [];
  if (internal && !nextHopSelf && !agreement.writer.rules.alwaysNextHopSelf) {
    const message: string = `an old router may ignore a route, or close the connection, if the next hop is not on its own link; if it does, ${OWN_NEXT_HOP}`;
    cautions.push({ level: "warn", event: "legacy-next-hop", message });
  }
  if (defaultRoute) {
    const message =
      "an old router may hide the default route that we send; GateD 3.0.2 needs importdefault";
    cautions.push({ level: "info", event: "legacy-default-route", message });
  }
  return cautions;
}
