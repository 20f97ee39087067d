import type { Prefix } from "@polybgp/core/toolkit";

/** The table that forwards unless a rule says otherwise. */
export const MAIN_TABLE = 254;

/** One neighbour that a route sends packets to. */
export interface Target {
  /** The interface's index. */
  readonly link: number;
  /** Without one, the destination is on the link. An IPv4 route may have an IPv6 gateway. */
  readonly gateway?: Uint8Array;
  /** The gateway is on the link, though no subnet says so. */
  readonly onLink?: boolean;
  /** The link is down, or has no carrier. */
  readonly down?: boolean;
}

/** What a route does with its packets. */
export interface Way {
  /** `throw` leaves them to the next table, and `unreachable` is also all else that refuses them. */
  readonly kind: "unicast" | "blackhole" | "unreachable" | "throw";
  /** None unless it is `unicast`. */
  readonly targets: readonly Target[];
  readonly metric: number;
  /** The address that the host prefers to send from. */
  readonly source?: Uint8Array;
}

/** A route as the kernel lists it. */
export interface KernelRoute extends Way {
  readonly prefix: Prefix;
  readonly table: number;
  /** The number of the program that made it, as in /etc/iproute2/rt_protos. */
  readonly protocol: number;
}

/** A change to a route of ours. Where `from` is `to` itself, it is put back if it has gone. */
export interface KernelChange {
  readonly prefix: Prefix;
  readonly from?: Way;
  readonly to?: Way;
}

/** A change that the kernel turned down. If it was to install a route, the prefix has none of ours. */
export interface Refusal {
  readonly change: KernelChange;
  /** A sentence with the route and the cause. */
  describe(): string;
}

/** One message to the kernel. `add` is refused if the metric is taken, and `append` is not. */
export interface Request {
  readonly action: "add" | "append" | "delete";
  readonly way: Way;
  /** That the route is there already is no error. */
  readonly mayExist?: boolean;
}

function isSameAddress(one: Uint8Array | undefined, other: Uint8Array | undefined): boolean {
  return one && other ? Buffer.compare(one, other) === 0 : one === other;
}

function isSameNeighbour(one: Target | undefined, other: Target | undefined): boolean {
  return one?.link === other?.link && isSameAddress(one?.gateway, other?.gateway);
}

function isSameTarget(one: Target, other: Target): boolean {
  return isSameNeighbour(one, other) && Boolean(one.onLink) === Boolean(other.onLink);
}

function isSameWay(one: Way, other: Way): boolean {
  return (
    one.kind === other.kind &&
    one.metric === other.metric &&
    isSameAddress(one.source, other.source) &&
    one.targets.length === other.targets.length &&
    one.targets.every((target: Target, at: number): boolean =>
      isSameTarget(target, other.targets[at]),
    )
  );
}

/** IPv6 holds each target as a route of its own, and lists all that share a metric as one. */
function partsOf({ family }: Prefix, way: Way): Way[] {
  if (family === "ipv4" || way.targets.length < 2) return [way];
  return way.targets.map((target: Target): Way => ({ ...way, targets: [target] }));
}

const deletion = (way: Way): Request => ({ action: "delete", way });
const appendage = (way: Way): Request => ({ action: "append", way, mayExist: true });

function replaceIpv4(from: Way, to: Way): Request[] {
  const requests: Request[] = [appendage(to), deletion(from)];
  // A deletion takes the first route that starts alike, which is the new one if the old has gone.
  const isAlike: boolean = from.kind === to.kind && isSameNeighbour(from.targets[0], to.targets[0]);
  return isAlike ? [...requests, { action: "add", way: to, mayExist: true }] : requests;
}

function replaceIpv6(before: readonly Way[], after: readonly Way[]): Request[] {
  const gone: Way[] = before.filter(
    (old: Way): boolean => !after.some((part: Way): boolean => isSameWay(old, part)),
  );
  // Two routes by one neighbour cannot stand side by side, however else they differ.
  const isInTheWay = (old: Way): boolean =>
    after.some((part: Way): boolean => isSameNeighbour(old.targets[0], part.targets[0]));
  return [
    ...gone.filter(isInTheWay).map(deletion),
    ...after.map(appendage),
    ...gone.filter((old: Way): boolean => !isInTheWay(old)).map(deletion),
  ];
}

/**
 * The messages that make a change. The new route goes in before the old comes out, so no packet
 * falls between them. NLM_F_REPLACE would do that too, but takes no notice of whose route it is.
 */
export function requestsOf({ prefix, from, to }: KernelChange): Request[] {
  if (!from) return to ? [{ action: "add", way: to }] : [];
  if (!to) return partsOf(prefix, from).map(deletion);
  const parts: Way[] = partsOf(prefix, to);
  if (from === to) {
    return [
      { action: "add", way: to, mayExist: true },
      ...(parts.length > 1 ? parts.map(appendage) : []),
    ];
  }
  if (isSameWay(from, to)) return [];
  if (from.metric !== to.metric) {
    return [{ action: "add", way: to }, ...partsOf(prefix, from).map(deletion)];
  }
  return prefix.family === "ipv4"
    ? replaceIpv4(from, to)
    : replaceIpv6(partsOf(prefix, from), parts);
}
