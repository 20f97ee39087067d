// BGP-4 messages that stand in for those of the Loc-RIB, which has no connection, or of a peer of an
// older version, which a collector could not read.

import { bgp4, type Capability } from "@polybgp/bgp4";
import type { Family, Fault } from "@polybgp/core";
import { narrowAs, toHex } from "@polybgp/core/toolkit";

/** One side of a connection. */
export interface OpenSummary {
  readonly as: number;
  readonly identifier: string;
  readonly holdTime: number;
  readonly families: readonly Family[];
}

/** A BGP-4 OPEN in hex, with the capabilities that `RouteWriter` relies on (RFC 9069 §5.2). */
export function standInOpen({ as, identifier, holdTime, families }: OpenSummary): string {
  const capabilities: Capability[] = [
    ...families.map(
      (family: Family): Capability => ({ code: 1, afi: family === "ipv4" ? 1 : 2, safi: 1 }),
    ),
    { code: 65, as },
  ];
  return toHex(
    bgp4.encode({
      version: 4,
      type: "open",
      as: narrowAs(as),
      holdTime,
      identifier,
      parameters: [{ type: 2, capabilities }],
    }),
  );
}

/** The BGP-4 NOTIFICATION for a fault, in hex, if there is one. */
export function standInNotification(fault: Fault): string | undefined {
  const octets: Uint8Array | undefined = bgp4.notification(fault);
  return octets && toHex(octets);
}
