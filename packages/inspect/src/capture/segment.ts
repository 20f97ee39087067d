// From an IP datagram to the TCP segment in it. Checksums are not checked: cards fill them in late.

import { formatAddress, uint16At, uint32At } from "@polybgp/core/toolkit";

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
  readonly syn: boolean;
  readonly payload: Uint8Array;
  /** The capture kept less of it than was sent. */
  readonly cut: boolean;
}

interface Datagram {
  readonly source: Uint8Array;
  readonly destination: Uint8Array;
  /** Where the TCP header starts, and where the datagram says that it ends. */
  readonly start: number;
  readonly end: number;
}

const TCP: number = 6;
const FRAGMENT: number = 44;
const AUTHENTICATION: number = 51;
/** Hop-by-Hop Options, Routing and Destination Options (RFC 8200 §4). */
const OPTION_HEADERS: readonly number[] = [0, 43, 60];

const SYN: number = 0x02;
const RST: number = 0x04;

/** Where TCP starts, behind any extension headers. */
function findTcp(ip: Uint8Array, firstHeader: number, start: number): number | undefined {
  let header: number = firstHeader;
  for (let at: number = start; at < ip.length; ) {
    if (header === TCP) return at;
    const following: number = ip[at];
    if (OPTION_HEADERS.includes(header)) at += (ip[at + 1] + 1) * 8;
    else if (header === AUTHENTICATION) at += (ip[at + 1] + 2) * 4;
    else if (header === FRAGMENT && uint16At(ip, at + 2) >> 3 === 0) at += 8;
    else break;
    header = following;
  }
  return undefined;
}

function readDatagram(ip: Uint8Array): Datagram | undefined {
  // A length of 0 is left by a card that cuts the segments itself.
  if (ip[0] >> 4 === 6) {
    const start: number | undefined = findTcp(ip, ip[6], 40);
    const end: number = uint16At(ip, 4) === 0 ? ip.length : 40 + uint16At(ip, 4);
    if (start === undefined) return undefined;
    return { source: ip.subarray(8, 24), destination: ip.subarray(24, 40), start, end };
  }
  const headerLength: number = (ip[0] & 0x0f) * 4;
  const laterFragment: boolean = (uint16At(ip, 6) & 0x1fff) !== 0;
  if (ip[0] >> 4 !== 4 || headerLength < 20 || laterFragment) return undefined;
  const start: number | undefined = findTcp(ip, ip[9], headerLength);
  const end: number = uint16At(ip, 2) || ip.length;
  if (start === undefined) return undefined;
  return { source: ip.subarray(12, 16), destination: ip.subarray(16, 20), start, end };
}

/** The TCP segment of an IPv4 or IPv6 datagram, if it has one. */
export function readSegment(ip: Uint8Array): Segment | undefined {
  const datagram: Datagram | undefined = readDatagram(ip);
  if (!datagram) return undefined;
  const tcp: Uint8Array = ip.subarray(datagram.start, datagram.end);
  const headerLength: number = (tcp[12] >> 4) * 4;
  if (tcp.length < 20 || headerLength < 20) return undefined;
  return {
    source: { address: formatAddress(datagram.source), port: uint16At(tcp, 0) },
    destination: { address: formatAddress(datagram.destination), port: uint16At(tcp, 2) },
    sequence: uint32At(tcp, 4),
    syn: (tcp[13] & SYN) !== 0,
    // What a reset carries is a diagnostic, and no part of the stream.
    payload: tcp.subarray(tcp[13] & RST ? tcp.length : headerLength),
    cut: datagram.end > ip.length,
  };
}

/** `192.0.2.1:179` or `[2001:db8::1]:179`. */
export function formatEndpoint({ address, port }: Endpoint): string {
  return address.includes(":") ? `[${address}]:${port}` : `${address}:${port}`;
}
