// The reasons and steps of the RIB, in words.

import type { WithheldReason } from "@polybgp/core";
import type { DecisionStep, FilteredReason, IneligibleReason } from "@polybgp/rib";
import { formatCount } from "../output/table.js";

/** Why a route is withheld. */
export const WITHHELD: Readonly<Record<WithheldReason, string>> = {
  subnet: "longer than its class; the whole network would claim more than was announced",
  supernet: "shorter than its class, and outside the peer's split list or over its limit",
  "atomic-aggregate": "ATOMIC_AGGREGATE forbids splitting it into networks",
  family: "the peer does not carry its address family",
  "four-octet-as": "the version cannot encode a four-octet AS of its path, so a loop could hide",
  "empty-path": "BGP-1 cannot encode a route with no AS in its path",
  "too-large": "it does not fit one message",
  loop: "the peer would read its path as a loop",
  "next-hop": "we have no next hop of its family to send; set next-hop-ipv4 or next-hop-ipv6",
  refused: "the peer refused this network; it is sent again if it changes, or after a refresh",
  stale: "it is a long-lived stale route, and the peer does not support those",
};

/** Why a route is not meant for a peer. */
export const FILTERED: Readonly<Record<FilteredReason, string>> = {
  source: "the route came from this peer",
  internal: "a route from one internal peer does not go to another",
  community: "a well-known community forbids it",
  "summary-only": "an aggregate with summary-only stands for it",
  policy: "the export policy rejects it",
  otc: "sending it would be a route leak, given the roles (RFC 9234)",
  drain: "the peer is drained, and its version has no community to mark routes with",
};

/** Why a route takes no part in the decision. */
export const INELIGIBLE: Readonly<Record<IneligibleReason, string>> = {
  policy: "the import policy rejects it",
  "as-loop": "its path has our own AS",
  "reflection-loop": "we have reflected it before",
  "next-hop": "its next hop is not valid",
  unresolvable: "its next hop cannot be reached",
  "peer-down": "its peer has gone down",
  "first-as": "its path does not start with the peer's AS",
  "route-leak": "it is a route leak, given the roles (RFC 9234)",
  damped: "it is suppressed for flapping",
};

/** What the winner of each step has. */
export const STEPS: Readonly<Record<DecisionStep, string>> = {
  "only-route": "it is the only eligible route",
  originated: "a route of our own comes first",
  stale: "a long-lived stale route comes last",
  "local-pref": "the highest LOCAL_PREF wins",
  "as-path-length": "the shortest AS path wins",
  origin: "IGP comes before EGP, and EGP before INCOMPLETE",
  med: "the lowest MED from one neighbouring AS wins",
  external: "an external peer comes before an internal one",
  "interior-cost": "the nearest next hop wins",
  identifier: "the lowest BGP Identifier wins",
  "cluster-list-length": "the shortest CLUSTER_LIST wins",
  "peer-address": "the lowest peer address wins",
  "path-id": "of one peer's paths, the lowest path identifier wins",
};

/** `1 route`, `2 routes`. */
export function counted(count: number, noun: string): string {
  const ending: string = noun.endsWith("x") ? "es" : "s";
  return `${formatCount(count)} ${noun}${count === 1 ? "" : ending}`;
}

/** Seconds in their two largest units: `45s`, `3m07s`, `2d04h`. */
export function formatDuration(seconds: number): string {
  const pair = (count: number, per: number, large: string, small: string): string =>
    `${Math.floor(count / per)}${large}${String(Math.floor(count % per)).padStart(2, "0")}${small}`;
  if (seconds < 60) return `${Math.floor(seconds)}s`;
  if (seconds < 3600) return pair(seconds, 60, "m", "s");
  return seconds < 86_400 ? pair(seconds / 60, 60, "h", "m") : pair(seconds / 3600, 24, "d", "h");
}

/** A version by its name. */
export function versionName(version: number): string {
  return `BGP-${version}`;
}
