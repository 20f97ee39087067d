import type { AsPath } from "./as-path.js";

/** How a route entered BGP. */
export type Origin = "igp" | "egp" | "incomplete";

/** The values of ORIGIN, in the order of their codes. */
export const ORIGINS: readonly Origin[] = ["igp", "egp", "incomplete"];

/** The direction that a route took when it left an AS (RFC 1105 §3.4). */
export type Direction = "up" | "down" | "horizontal" | "egp" | "incomplete";

/** The directions in the order of their codes, which start at 1. */
export const DIRECTIONS: readonly Direction[] = ["up", "down", "horizontal", "egp", "incomplete"];

/** One step of a BGP-1 path. */
export interface Hop {
  readonly direction: Direction;
  readonly as: number;
}

/** An attribute that we pass on without understanding it. */
export interface UnknownAttribute {
  readonly code: number;
  readonly flags: number;
  /** In hex. */
  readonly value: string;
}

/** A route's attributes in BGP-4's terms, whichever version it came by. */
export interface PathAttributes {
  readonly origin: Origin;
  readonly asPath: AsPath;
  /** The member ASes of our confederation that stand before `asPath` (RFC 5065). */
  readonly confedPath?: AsPath;
  /** All zeros in a route of our own that has no other. It may be IPv6 in an IPv4 route (RFC 8950). */
  readonly nextHop: string;
  /** RFC 2545. */
  readonly linkLocalNextHop?: string;
  readonly med?: number;
  readonly localPref?: number;
  readonly atomicAggregate?: boolean;
  readonly aggregator?: { readonly as: number; readonly address: string };
  readonly communities?: readonly string[];
  readonly originatorId?: string;
  readonly clusterList?: readonly string[];
  readonly extendedCommunities?: readonly string[];
  readonly largeCommunities?: readonly string[];
  /** Only to Customer (RFC 9234): the AS past which the route may go to customers alone. */
  readonly otc?: number;
  readonly unknown?: readonly UnknownAttribute[];
  /** The hops that were learned over BGP-1. */
  readonly directions?: readonly Hop[];
  /** BGP-1's metric, which is shown and is no MED. */
  readonly metric?: number;
}
