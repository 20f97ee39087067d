// From a link-layer frame, or a tunnel's payload, to the IP datagram in it.

import { uint16At } from "@polybgp/core/toolkit";

/** Gives the datagram in a frame, or nothing if the frame holds something else. */
export type Unwrap = (frame: Uint8Array) => Uint8Array | undefined;

const VLAN_TYPES: readonly number[] = [0x8100, 0x88a8, 0x9100];
/** A lower EtherType is a length, and an LLC header follows. */
const FIRST_ETHER_TYPE = 0x600;
/** The OUI under which SNAP carries bridged frames (RFC 2684 §5.2). */
const IEEE_802_1 = 0x0080c2;
/** Headers that reach further into a frame than this are taken for nonsense. */
const MAX_HEADERS = 1024;

const bare: Unwrap = (datagram: Uint8Array): Uint8Array => datagram;

function after(length: number, unwrap: Unwrap = bare): Unwrap {
  return (frame: Uint8Array): Uint8Array | undefined => unwrap(frame.subarray(length));
}

function mpls(stack: Uint8Array): Uint8Array | undefined {
  let at = 0;
  while (at < stack.length && (stack[at + 2] & 1) === 0) at += 4;
  const payload: Uint8Array = stack.subarray(at + 4);
  // A pseudowire's control word starts with four zeros, where IP has its version (RFC 4385 §3).
  return payload[0] >> 4 === 0 ? ethernet(payload.subarray(4)) : payload;
}

/** RFC 1661 §6.5 and §6.6: the address and control may be left out, and the protocol's first 0. */
function ppp(frame: Uint8Array): Uint8Array | undefined {
  const at: number = frame[0] === 0xff ? 2 : 0;
  const size: number = frame[at] & 1 ? 1 : 2;
  const protocol: number = size === 1 ? frame[at] : uint16At(frame, at);
  const payload: Uint8Array = frame.subarray(at + size);
  if (protocol === 0x281) return mpls(payload);
  return protocol === 0x21 || protocol === 0x57 ? payload : undefined;
}

function snap(header: Uint8Array): Uint8Array | undefined {
  const bridged: boolean = ((uint16At(header, 0) << 8) | header[2]) === IEEE_802_1;
  return byEtherType(bridged ? 0x6558 : uint16At(header, 3), header.subarray(bridged ? 7 : 5));
}

function llc(frame: Uint8Array): Uint8Array | undefined {
  if (uint16At(frame, 0) === 0xaaaa) return snap(frame.subarray(3));
  return uint16At(frame, 0) === 0x0606 ? frame.subarray(3) : undefined;
}

const ETHER_TYPES: ReadonlyMap<number, Unwrap> = new Map([
  [0x0800, bare],
  [0x86dd, bare],
  [0x8847, mpls],
  [0x8864, after(6, ppp)], // PPPoE
  [0x880b, ppp],
  [0x6558, ethernet], // Transparent Ethernet Bridging
]);

/** The datagram in a payload of this EtherType. */
export function byEtherType(first: number, payload: Uint8Array): Uint8Array | undefined {
  let type: number = first;
  let at = 0;
  for (; VLAN_TYPES.includes(type); at += 4) type = uint16At(payload, at + 2);
  const unwrap: Unwrap | undefined = type < FIRST_ETHER_TYPE ? llc : ETHER_TYPES.get(type);
  return unwrap?.(payload.subarray(at));
}

/** Unwraps the start of a frame only, since frames in frames would otherwise fill the stack. */
export function datagramIn(frame: Uint8Array, unwrap: Unwrap): Uint8Array | undefined {
  const start: Uint8Array | undefined = unwrap(frame.subarray(0, MAX_HEADERS));
  return start?.length ? frame.subarray(start.byteOffset - frame.byteOffset) : undefined;
}

/** A header of `length` octets with an EtherType at `typeAt`. */
function typed(typeAt: number, length: number): Unwrap {
  return (frame: Uint8Array): Uint8Array | undefined =>
    byEtherType(uint16At(frame, typeAt), frame.subarray(length));
}

/** The datagram in an Ethernet frame. */
export function ethernet(frame: Uint8Array): Uint8Array | undefined {
  return byEtherType(uint16At(frame, 12), frame.subarray(14));
}

const ciscoHdlc: Unwrap = typed(2, 4);

/** A serial line, on which Cisco's HDLC is told from PPP by its address. */
function serial(frame: Uint8Array): Uint8Array | undefined {
  return (frame[0] & 0x7f) === 0x0f ? ciscoHdlc(frame) : ppp(frame);
}

const NLPIDS: ReadonlyMap<number, Unwrap> = new Map([
  [0xcc, bare],
  [0x8e, bare],
  [0x80, snap],
  [0xcf, ppp],
]);

/** RFC 2427 §3 follows the address with 3 and an NLPID; Cisco, with an EtherType. */
function frameRelay(frame: Uint8Array): Uint8Array | undefined {
  let at = 2;
  while (at < 4 && (frame[at - 1] & 1) === 0) at++;
  if (frame[at] !== 3) return typed(at, at + 2)(frame);
  at += frame[at + 1] === 0 ? 2 : 1;
  return NLPIDS.get(frame[at])?.(frame.subarray(at + 1));
}

/** Junos puts "MGC", flags and extensions first, and may have taken the link's header off. */
function juniper(link: Unwrap): Unwrap {
  return (frame: Uint8Array): Uint8Array | undefined => {
    const flags: number = frame[3];
    const rest: Uint8Array = frame.subarray(flags & 0x80 ? 6 + uint16At(frame, 4) : 4);
    return flags & 0x02 ? rest.subarray(4) : link(rest);
  };
}

/** The links that we can read, by their LINKTYPE. */
export const LINKS: ReadonlyMap<number, Unwrap> = new Map([
  [1, ethernet],
  [101, bare], // RAW
  [113, typed(14, 16)], // LINUX_SLL
  [276, typed(0, 20)], // LINUX_SLL2
  [0, after(4)], // NULL: the loopback of BSD and macOS
  [108, after(4)], // LOOP
  [9, serial], // PPP
  [50, serial], // PPP_HDLC
  [51, after(6, ppp)], // PPP_ETHER
  [204, after(1, ppp)], // PPP_WITH_DIR
  [104, ciscoHdlc],
  [107, frameRelay],
  [100, llc], // ATM_RFC1483
  [106, llc], // ATM_CLIP
  [10, after(13, llc)], // FDDI
  [178, juniper(ethernet)],
  [179, juniper(ppp)],
  [180, juniper(frameRelay)],
  [181, juniper(ciscoHdlc)],
  [228, bare], // IPV4
  [229, bare], // IPV6
  [12, bare], // RAW, as older files number it
]);
