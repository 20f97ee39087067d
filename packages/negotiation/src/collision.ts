// Which of two connections to one peer survives. Both sides must come to the same answer.

import type { Agreement, ConnectionOptions } from "@polybgp/core";
import { parseAddress, toHex } from "@polybgp/core/toolkit";
import type { TransportEndpoints } from "./types.js";

/** A connection on which the peer's OPEN has arrived. */
export interface Contender {
  readonly dialled: boolean;
  readonly endpoints: TransportEndpoints;
  readonly agreement: Agreement;
}

/** The outcome of a collision, with the words that complete "it is kept because". */
export interface Ruling {
  readonly newcomerWins: boolean;
  readonly because: string;
}

type Rank = readonly (readonly [value: number | string, because: string])[];

/** An address as text that sorts as its number does. */
function sortable(address: string): string {
  return toHex(parseAddress(address.replace(/^::ffff:(?=\d+\.)|%.*$/gi, "")));
}

/** What counts, in order, of the connection and the side that dialled it. */
function rank({ dialled, endpoints, agreement }: Contender, options: ConnectionOptions): Rank {
  const { localAddress, remoteAddress, localPort = 0, remotePort = 0 } = endpoints;
  const { version, remoteIdentifier, remoteAs } = agreement;
  const by: string = "it was opened by the higher";
  return [
    [version, "it has the higher version"],
    remoteIdentifier === undefined
      ? [sortable(dialled ? localAddress : remoteAddress), `${by} address`]
      : [sortable(dialled ? options.routerId : remoteIdentifier), `${by} BGP Identifier`],
    // RFC 6286 §2.3, which serves equal addresses too.
    [dialled ? options.localAs : remoteAs, `${by} AS`],
    [dialled ? localPort : remotePort, "it was opened from the higher port"],
    [dialled ? remotePort : localPort, "it was opened to the higher port"],
  ];
}

/** RFC 4724 §4.2: a new OPEN from an established peer whose routes we would keep shows a restart. */
export function hasRestarted({ gracefulRestart }: Agreement, newcomerIsOurs: boolean): boolean {
  if (!gracefulRestart || newcomerIsOurs) return false;
  return gracefulRestart.families.length + (gracefulRestart.longLived?.length ?? 0) > 0;
}

/** Settles a collision (RFC 4271 §6.8) between an earlier connection and a newcomer. */
export function settleCollision(
  earlier: Contender,
  newcomer: Contender,
  options: ConnectionOptions,
): Ruling {
  const sameVersion: boolean = earlier.agreement.version === newcomer.agreement.version;
  if (sameVersion && earlier.dialled === newcomer.dialled) {
    return { newcomerWins: true, because: "the peer has connected again" };
  }
  const theirs: Rank = rank(earlier, options);
  for (const [index, [value, because]] of rank(newcomer, options).entries()) {
    if (value !== theirs[index][0]) return { newcomerWins: value > theirs[index][0], because };
  }
  return { newcomerWins: false, because: "it came first" };
}
