// Everything is on one link between two namespaces, in the ranges set aside for benchmarks.

/** One speaker of the rig. Its IPv4 address is also its BGP Identifier. */
export interface Identity {
  readonly as: number;
  readonly ipv4: string;
  readonly ipv6: string;
}

function host(as: number, subnet: number, index: number): Identity {
  return { as, ipv4: `198.18.${subnet}.${index + 1}`, ipv6: `fd00:2::${subnet}:${index + 1}` };
}

/** The most feeders, and the most listeners. */
export const MOST_PEERS: number = 250;

export const DAEMON: Identity = host(64496, 0, 0);

/** The peer with a hold time of 3 s. */
export const SENTINEL: Identity = host(64497, 0, 1);

export function feeder(index: number): Identity {
  return host(64600 + index, 1, index);
}

export function listener(index: number): Identity {
  return host(65100 + index, 2, index);
}
