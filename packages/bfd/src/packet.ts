// The BFD Control packet (RFC 5880 §4.1).

import { OctetWriter } from "@polybgp/core";
import { checkRange, uint32At } from "@polybgp/core/toolkit";

/** The UDP ports of sessions over one hop (RFC 5881 §4) and over several (RFC 5883 §5). */
export const BFD_PORTS = { singleHop: 3784, multihop: 4784 } as const;

const VERSION = 1;
const LENGTH = 24;
/** With the A bit, the type and length of the Authentication Section follow. */
const AUTHENTICATED_LENGTH = 26;
const MICROSECONDS = 1e6;
const STATES = ["admin-down", "down", "init", "up"] as const;
const Bit = {
  POLL: 0x20,
  FINAL: 0x10,
  INDEPENDENT: 0x8,
  AUTHENTICATED: 0x4,
  DEMAND: 0x2,
  MULTIPOINT: 0x1,
} as const;

/** The state of a session. */
export type BfdState = "admin-down" | "down" | "init" | "up";

/** The codes for why a session last changed its state. */
export const Diagnostic = {
  NONE: 0,
  DETECTION_TIME_EXPIRED: 1,
  NEIGHBOR_DOWN: 3,
  ADMIN_DOWN: 7,
} as const;

const DIAGNOSTICS: readonly string[] = [
  "no diagnostic",
  "control detection time expired",
  "echo function failed",
  "neighbor signaled session down",
  "forwarding plane reset",
  "path down",
  "concatenated path down",
  "administratively down",
  "reverse concatenated path down",
];

/** A diagnostic code in the words of RFC 5880. */
export function describeDiagnostic(code: number): string {
  return DIAGNOSTICS[code] ?? `diagnostic ${code}`;
}

/** A BFD Control packet. Its intervals are seconds, and go on the wire as whole microseconds. */
export interface BfdPacket {
  readonly diagnostic: number;
  readonly state: BfdState;
  readonly poll: boolean;
  readonly final: boolean;
  readonly controlPlaneIndependent: boolean;
  readonly demand: boolean;
  readonly detectMult: number;
  readonly myDiscriminator: number;
  readonly yourDiscriminator: number;
  readonly desiredMinTxInterval: number;
  readonly requiredMinRxInterval: number;
  readonly requiredMinEchoRxInterval: number;
  /** The whole Authentication Section, if the A bit is set. */
  readonly authentication?: Uint8Array;
}

/** Seconds as they go on the wire. */
export function microseconds(seconds: number): number {
  return Math.round(seconds * MICROSECONDS);
}

/** The octets of a packet. Throws a `ValueError` for a field that does not fit. */
export function encodePacket(packet: BfdPacket): Uint8Array {
  const { authentication } = packet;
  checkRange("the diagnostic", packet.diagnostic, 31);
  const flags: number =
    (packet.poll ? Bit.POLL : 0) |
    (packet.final ? Bit.FINAL : 0) |
    (packet.controlPlaneIndependent ? Bit.INDEPENDENT : 0) |
    (authentication ? Bit.AUTHENTICATED : 0) |
    (packet.demand ? Bit.DEMAND : 0);
  const out: OctetWriter = new OctetWriter()
    .uint8((VERSION << 5) | packet.diagnostic)
    .uint8((STATES.indexOf(packet.state) << 6) | flags)
    .checked8("Detect Mult", packet.detectMult)
    .checked8("Length", LENGTH + (authentication?.length ?? 0))
    .checked32("My Discriminator", packet.myDiscriminator)
    .checked32("Your Discriminator", packet.yourDiscriminator)
    .checked32("Desired Min TX Interval", microseconds(packet.desiredMinTxInterval))
    .checked32("Required Min RX Interval", microseconds(packet.requiredMinRxInterval))
    .checked32("Required Min Echo RX Interval", microseconds(packet.requiredMinEchoRxInterval));
  if (authentication) out.octets(authentication);
  return out.take();
}

/** The checks of RFC 5880 §6.8.6 that need no session. */
function faultOf(octets: Uint8Array): string | undefined {
  if (octets.length < LENGTH) return `it has only ${octets.length} octets`;
  const [first, flags, detectMult, length] = octets;
  if (first >> 5 !== VERSION) return `its version is ${first >> 5}`;
  const least: number = flags & Bit.AUTHENTICATED ? AUTHENTICATED_LENGTH : LENGTH;
  if (length < least || length > octets.length) return `its Length is ${length}`;
  if (detectMult === 0) return "its Detect Mult is zero";
  if (flags & Bit.MULTIPOINT) return "its Multipoint bit is set";
  if (uint32At(octets, 4) === 0) return "its My Discriminator is zero";
  const state: BfdState = STATES[flags >> 6];
  if (uint32At(octets, 8) === 0 && (state === "init" || state === "up")) {
    return `its Your Discriminator is zero in the state ${state}`;
  }
  return undefined;
}

/** A packet, or the reason why it must be discarded. It never throws. */
export function decodePacket(octets: Uint8Array): BfdPacket | string {
  const fault: string | undefined = faultOf(octets);
  if (fault) return fault;
  const [first, flags, detectMult, length] = octets;
  return {
    diagnostic: first & 0x1f,
    state: STATES[flags >> 6],
    poll: (flags & Bit.POLL) !== 0,
    final: (flags & Bit.FINAL) !== 0,
    controlPlaneIndependent: (flags & Bit.INDEPENDENT) !== 0,
    demand: (flags & Bit.DEMAND) !== 0,
    detectMult,
    myDiscriminator: uint32At(octets, 4),
    yourDiscriminator: uint32At(octets, 8),
    desiredMinTxInterval: uint32At(octets, 12) / MICROSECONDS,
    requiredMinRxInterval: uint32At(octets, 16) / MICROSECONDS,
    requiredMinEchoRxInterval: uint32At(octets, 20) / MICROSECONDS,
    ...((flags & Bit.AUTHENTICATED) !== 0 && {
      authentication: Uint8Array.from(octets.subarray(LENGTH, length)),
    }),
  };
}
