// The Extended Next Hop Encoding capability (RFC 8950 §4).

import { chunks, sameOctets } from "@polybgp/core/toolkit";
import { CapabilityCode, opaqueCapability, opaqueValues } from "../messages/capabilities.js";
import type { Capability } from "../messages/types.js";

/** IPv4, unicast, with a next hop of IPv6. */
const TRIPLE: Uint8Array = Uint8Array.of(0, 1, 0, 1, 0, 2);

export function offerExtendedNextHop(): Capability {
  return opaqueCapability(CapabilityCode.EXTENDED_NEXT_HOP, TRIPLE);
}

export function takesExtendedNextHop(capabilities: readonly Capability[]): boolean {
  return opaqueValues(capabilities, CapabilityCode.EXTENDED_NEXT_HOP)
    .flatMap((value: Uint8Array): Uint8Array[] => chunks(value, TRIPLE.length))
    .some((triple: Uint8Array): boolean => sameOctets(triple, TRIPLE));
}
