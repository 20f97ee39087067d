// The little of the wire that negotiation reads and writes without a version's help.

import { HEADER_LENGTH, lengthAt, MARKER_LENGTH, uint16At } from "@polybgp/core/toolkit";

/** The one version with an 8-octet header. */
export const BGP1: number = 1;
/** The length of a BGP-3 or BGP-4 OPEN with no optional part. */
export const PLAIN_OPEN_LENGTH: number = 29;

const BGP1_HEADER_LENGTH: number = 8;
const OPEN: number = 1;
const NOTIFICATION: number = 3;

/** What the first octets from a peer show. */
export type Greeting =
  /** A BGP-1 frame, with the Version field of its header. */
  | { readonly kind: "bgp1"; readonly version: number; readonly isNotification: boolean }
  /** An OPEN with the 19-octet header. Its length has not been checked. */
  | { readonly kind: "open"; readonly version: number; readonly length: number }
  /** Another message with that header, or no BGP at all. */
  | { readonly kind: "other" };

/** Reads the start of a stream, or gives nothing if more octets are needed. */
export function readGreeting(octets: Uint8Array): Greeting | undefined {
  // A BGP-1 Length is at most 1024, and stands where the later Marker goes on.
  if (octets.length > 2 && uint16At(octets, 0) === 0xffff && octets[2] <= 4) {
    if (octets.length < BGP1_HEADER_LENGTH) return undefined;
    return { kind: "bgp1", version: octets[4], isNotification: octets[5] === NOTIFICATION };
  }
  if (octets.subarray(0, MARKER_LENGTH).some((octet: number): boolean => octet !== 0xff)) {
    return { kind: "other" };
  }
  if (octets.length < HEADER_LENGTH) return undefined;
  const length: number = lengthAt(octets, 0);
  if (octets[HEADER_LENGTH - 1] !== OPEN || length <= HEADER_LENGTH) return { kind: "other" };
  if (octets.length === HEADER_LENGTH) return undefined;
  return { kind: "open", version: octets[HEADER_LENGTH], length };
}

/** Whether the peer began with an OPEN that ends where optional parameters would start. */
export function isPlainOpen(greeting: Greeting | undefined): boolean {
  return greeting?.kind === "open" && greeting.length <= PLAIN_OPEN_LENGTH;
}

/** The first whole NOTIFICATION among messages with the 19-octet header. */
export function findNotification(octets: Uint8Array): Uint8Array | undefined {
  for (let at = 0; at + HEADER_LENGTH <= octets.length; ) {
    const end: number = at + lengthAt(octets, at);
    if (end < at + HEADER_LENGTH || end > octets.length) return undefined;
    if (octets[at + HEADER_LENGTH - 1] === NOTIFICATION) return octets.subarray(at, end);
    at = end;
  }
  return undefined;
}

/** The Data of NOTIFICATION 2/1. */
export function writeHint(version: number): Uint8Array {
  return Uint8Array.of(0, version);
}

/** The version in the Data of NOTIFICATION 2/1. Daemons also send it swapped, cut, or as text. */
export function readHint(data: Uint8Array): number | undefined {
  return data.length === 2 && data[0] === 0 && data[1] > 0 ? data[1] : undefined;
}

/** Opcode 8, invalid version number (RFC 1105 §3.5), for when BGP-1 is not there to write it. */
export function bgp1Refusal(version: number, holdTime: number): Uint8Array {
  return Uint8Array.of(
    0xff,
    0xff,
    0,
    11,
    BGP1,
    NOTIFICATION,
    holdTime >> 8,
    holdTime,
    0,
    8,
    version,
  );
}
