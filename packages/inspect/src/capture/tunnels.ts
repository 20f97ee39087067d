// The tunnels that carry a peering, or that bring a mirrored one to the capture.

import { uint16At } from "@polybgp/core/toolkit";
import { byEtherType, ethernet, type Unwrap } from "./links.js";

const ERSPAN_2 = 0x88be;
const ERSPAN_3 = 0x22eb;

/** RFC 2784 and 2890, and the acknowledgment of RFC 2637 §4.1. */
function gre(packet: Uint8Array): Uint8Array | undefined {
  const flags: number = uint16At(packet, 0);
  const type: number = uint16At(packet, 2);
  const words: number = [0x8000, 0x2000, 0x1000, 0x80].filter(
    (present: number): boolean => (flags & present) !== 0,
  ).length;
  const payload: Uint8Array = packet.subarray(4 + 4 * words);
  // ERSPAN's first type has no sequence number and no header of its own.
  if (type === ERSPAN_2) return ethernet(payload.subarray(flags & 0x1000 ? 8 : 0));
  if (type === ERSPAN_3) return ethernet(payload.subarray(payload[11] & 1 ? 20 : 12));
  return byEtherType(type, payload);
}

function vxlan(payload: Uint8Array): Uint8Array | undefined {
  return ethernet(payload.subarray(8));
}

function geneve(payload: Uint8Array): Uint8Array | undefined {
  return byEtherType(uint16At(payload, 2), payload.subarray(8 + (payload[0] & 0x3f) * 4));
}

function mpls(payload: Uint8Array): Uint8Array | undefined {
  return byEtherType(0x8847, payload);
}

const UDP_PORTS: ReadonlyMap<number, Unwrap> = new Map([
  [4754, gre],
  [4789, vxlan],
  [8472, vxlan], // Linux's default
  [6081, geneve],
  [6635, mpls],
]);

function udp(datagram: Uint8Array): Uint8Array | undefined {
  return UDP_PORTS.get(uint16At(datagram, 2))?.(datagram.subarray(8));
}

/** By the number of their IP protocol. */
export const TUNNELS: ReadonlyMap<number, Unwrap> = new Map([
  [4, (inner: Uint8Array): Uint8Array => inner],
  [41, (inner: Uint8Array): Uint8Array => inner],
  [17, udp],
  [47, gre],
  [137, mpls],
  [143, ethernet],
]);
