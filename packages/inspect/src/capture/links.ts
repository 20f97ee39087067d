// From a link-layer frame to the IP datagram in it.

import { uint16At } from "@polybgp/core/toolkit";

/** Gives the datagram in a frame, or nothing if the frame holds something else. */
export type Unwrap = (frame: Uint8Array) => Uint8Array | undefined;

const IP_TYPES: readonly number[] = [0x0800, 0x86dd];
const VLAN_TYPES: readonly number[] = [0x8100, 0x88a8, 0x9100];
const MPLS_TYPE: number = 0x8847;
const PPPOE_TYPE: number = 0x8864;
const PPP_IP_PROTOCOLS: readonly number[] = [0x21, 0x57];

function underLabels(stack: Uint8Array): Uint8Array {
  let at = 0;
  while (at < stack.length && (stack[at + 2] & 1) === 0) at += 4;
  return stack.subarray(at + 4);
}

function ppp(frame: Uint8Array): Uint8Array | undefined {
  const at: number = frame[0] === 0xff ? 2 : 0;
  return PPP_IP_PROTOCOLS.includes(uint16At(frame, at)) ? frame.subarray(at + 2) : undefined;
}

/** A header of `length` octets with an EtherType at `typeAt`. */
function etherType(typeAt: number, length: number): Unwrap {
  return (frame: Uint8Array): Uint8Array | undefined => {
    let type: number = uint16At(frame, typeAt);
    let at: number = length;
    for (; VLAN_TYPES.includes(type); at += 4) type = uint16At(frame, at + 2);
    if (type === MPLS_TYPE) return underLabels(frame.subarray(at));
    if (type === PPPOE_TYPE) return ppp(frame.subarray(at + 6));
    return IP_TYPES.includes(type) ? frame.subarray(at) : undefined;
  };
}

function skip(length: number): Unwrap {
  return (frame: Uint8Array): Uint8Array => frame.subarray(length);
}

const ethernet: Unwrap = etherType(12, 14);

/** Junos puts "MGC", flags and extensions first, and may have taken the Ethernet header off. */
function juniperEthernet(frame: Uint8Array): Uint8Array | undefined {
  const flags: number = frame[3];
  const rest: Uint8Array = frame.subarray(flags & 0x80 ? 6 + uint16At(frame, 4) : 4);
  return flags & 0x02 ? rest.subarray(4) : ethernet(rest);
}

/** The links that we can read, by their LINKTYPE. */
export const LINKS: ReadonlyMap<number, Unwrap> = new Map([
  [1, ethernet],
  [101, skip(0)], // RAW
  [113, etherType(14, 16)], // LINUX_SLL
  [276, etherType(0, 20)], // LINUX_SLL2
  [0, skip(4)], // NULL: the loopback of BSD and macOS
  [108, skip(4)], // LOOP
  [9, ppp],
  [50, ppp], // PPP_HDLC
  [104, etherType(2, 4)], // C_HDLC
  [178, juniperEthernet],
  [228, skip(0)], // IPV4
  [229, skip(0)], // IPV6
  [12, skip(0)], // RAW, as older files number it
]);
