// From a frame to the TCP segment in it. Checksums are not checked: cards fill them in late.

import { formatAddress, uint16At, uint32At } from "@polybgp/core/toolkit";
import { datagramIn, type Unwrap } from "./links.js";
import { TUNNELS } from "./tunnels.js";

/** One end of a TCP connection. */
export interface Endpoint {
  readonly address: string;
  readonly port: number;
}

/** What reassembly needs of a TCP segment. */
export interface Segment {
  readonly source: Endpoint;
  readonly destination: Endpoint;
  readonly sequence: number;
  readonly acknowledgment?: number;
  readonly syn: boolean;
  /** A view of the frame. */
  readonly payload: Uint8Array;
  /** The capture kept less of it than was sent. */
  readonly cut: boolean;
}

/** Why a frame gives no segment. */
export type NoSegment = "not-tcp" | "fragment" | "cut-header";

interface Datagram {
  readonly source: Uint8Array;
  readonly destination: Uint8Array;
  readonly protocol: number;
  readonly payload: Uint8Array;
  readonly cut: boolean;
}

const TCP = 6;
const FRAGMENT = 44;
const AUTHENTICATION = 51;
/** Hop-by-Hop Options, Routing and Destination Options (RFC 8200 §4). */
const OPTION_HEADERS: readonly number[] = [0, 43, 60];
const MAX_TUNNELS = 8;

const SYN = 0x02;
const RST = 0x04;
const ACK = 0x10;

function readDatagram(ip: Uint8Array): Datagram | NoSegment {
  const ipv6: boolean = ip[0] >> 4 === 6;
  let at: number = ipv6 ? 40 : (ip[0] & 0x0f) * 4;
  if (!ipv6 && (ip[0] >> 4 !== 4 || at < 20)) return "not-tcp";
  if (ip.length < at) return "cut-header";
  if (!ipv6 && (uint16At(ip, 6) & 0x1fff) !== 0) return "fragment";
  let protocol: number = ip[ipv6 ? 6 : 9];
  while (at < ip.length) {
    const following: number = ip[at];
    if (OPTION_HEADERS.includes(protocol)) at += (ip[at + 1] + 1) * 8;
    else if (protocol === AUTHENTICATION) at += (ip[at + 1] + 2) * 4;
    else if (protocol !== FRAGMENT) break;
    else if (uint16At(ip, at + 2) >> 3 === 0) at += 8;
    else return "fragment";
    protocol = following;
  }
  // A length of 0 is left by a card that cuts the segments itself.
  const length: number = uint16At(ip, ipv6 ? 4 : 2);
  const end: number = length === 0 ? ip.length : length + (ipv6 ? 40 : 0);
  return {
    source: ipv6 ? ip.subarray(8, 24) : ip.subarray(12, 16),
    destination: ipv6 ? ip.subarray(24, 40) : ip.subarray(16, 20),
    protocol,
    payload: ip.subarray(at, end),
    cut: end > ip.length,
  };
}

function readTcp({ source, destination, payload: tcp, cut }: Datagram): Segment | NoSegment {
  const headerLength: number = (tcp[12] >> 4) * 4;
  if (tcp.length < 20 || headerLength < 20) return cut ? "cut-header" : "not-tcp";
  return {
    source: { address: formatAddress(source), port: uint16At(tcp, 0) },
    destination: { address: formatAddress(destination), port: uint16At(tcp, 2) },
    sequence: uint32At(tcp, 4),
    acknowledgment: tcp[13] & ACK ? uint32At(tcp, 8) : undefined,
    syn: (tcp[13] & SYN) !== 0,
    // What a reset carries is a diagnostic, and no part of the stream.
    payload: tcp.subarray(tcp[13] & RST ? tcp.length : headerLength),
    cut,
  };
}

/** The TCP segment in a frame of a link, within any tunnels. */
export function readSegment(frame: Uint8Array, link: Unwrap): Segment | NoSegment {
  let ip: Uint8Array | undefined = datagramIn(frame, link);
  for (let tunnels = 0; ip && tunnels <= MAX_TUNNELS; tunnels++) {
    const datagram: Datagram | NoSegment = readDatagram(ip);
    if (typeof datagram === "string") return datagram;
    if (datagram.protocol === TCP) return readTcp(datagram);
    const tunnel: Unwrap | undefined = TUNNELS.get(datagram.protocol);
    ip = tunnel && datagramIn(datagram.payload, tunnel);
  }
  return "not-tcp";
}

/** `192.0.2.1:179` or `[2001:db8::1]:179`. */
export function formatEndpoint({ address, port }: Endpoint): string {
  return address.includes(":") ? `[${address}]:${port}` : `${address}:${port}`;
}
