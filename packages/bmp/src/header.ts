// The Common Header and the Per-Peer Header (RFC 7854 §4.1 and §4.2).

import { MessageError, type OctetWriter, ValueError } from "@polybgp/core";
import {
  formatAddress,
  fromHex,
  type OctetReader,
  parseAddress,
  parseIpv4,
  toHex,
} from "@polybgp/core/toolkit";
import type { PeerHeader, View } from "./messages.js";

export const VERSION = 3;
export const HEADER_LENGTH = 6;
/** The text sets no bound. This is far above a Peer Up or an extended UPDATE with all its TLVs. */
export const MAX_LENGTH: number = 1024 * 1024;
export const LOC_RIB_PEER = 3;

/** The message types, in the order of their codes. */
export const TYPES = [
  "route-monitoring",
  "statistics",
  "peer-down",
  "peer-up",
  "initiation",
  "termination",
  "route-mirroring",
] as const;

/** The bits of a peer's flags. For the Loc-RIB there is only the first, which means filtered. */
export const PeerFlag = { IPV6: 0x80, POST_POLICY: 0x40, TWO_OCTET_AS: 0x20, OUT: 0x10 } as const;

const PEER_TYPES: readonly string[] = ["global", "RD instance", "local instance", "Loc-RIB"];
const NO_DISTINGUISHER: string = "00".repeat(8);
const ADDRESS_SIZE = 16;

/** The table that a message's routes belong to. */
export function viewOf({ type, flags }: Pick<PeerHeader, "type" | "flags">): View {
  if (type === LOC_RIB_PEER) return "loc-rib";
  if (flags & PeerFlag.OUT) return flags & PeerFlag.POST_POLICY ? "out" : "out-pre-policy";
  return flags & PeerFlag.POST_POLICY ? "post-policy" : "pre-policy";
}

function hasIpv6({ type, flags }: Pick<PeerHeader, "type" | "flags">): boolean {
  return type !== LOC_RIB_PEER && (flags & PeerFlag.IPV6) !== 0;
}

/** The message's length and type code. Throws a `MessageError`. */
export function readHeader(reader: OctetReader): { length: number; code: number } {
  const version: number = reader.uint8("Version", "version");
  if (version !== VERSION) {
    throw new MessageError("unsupported-version", `the BMP version is ${version}, not ${VERSION}`);
  }
  const length: number = reader.uint32("Message Length", "length");
  if (length < HEADER_LENGTH || length > MAX_LENGTH) {
    const cause: string = `Message Length is ${length}; it must be from ${HEADER_LENGTH} to ${MAX_LENGTH}`;
    throw new MessageError("bad-length", cause, { offset: 1 });
  }
  const code: number = reader.uint8("Message Type", "type");
  reader.describe(`${code} (${TYPES[code] ?? "unknown"})`);
  return { length, code };
}

/** Starts a message, and gives the offset that `endMessage` needs. */
export function beginMessage(out: OctetWriter, code: number): number {
  const start: number = out.length;
  out.uint8(VERSION).uint32(0).uint8(code);
  return start;
}

export function endMessage(out: OctetWriter, start: number): void {
  const length: number = out.length - start;
  if (length > MAX_LENGTH) throw new ValueError(`the message has more than ${MAX_LENGTH} octets`);
  out.setUint16(start + 1, length >>> 16);
  out.setUint16(start + 3, length);
}

/** Sixteen octets, of which an IPv4 address takes the last four. */
export function readAddress(
  reader: OctetReader,
  name: string,
  peer: Pick<PeerHeader, "type" | "flags">,
): string {
  const octets: Uint8Array = reader.octets(name, ADDRESS_SIZE);
  const address: string = formatAddress(hasIpv6(peer) ? octets : octets.subarray(12));
  reader.describe(address);
  return address;
}

export function writeAddress(out: OctetWriter, address: string): void {
  const octets: Uint8Array = parseAddress(address);
  out.octets(new Uint8Array(ADDRESS_SIZE - octets.length)).octets(octets);
}

export function readPeer(reader: OctetReader): PeerHeader {
  return reader.group("Per-Peer Header", undefined, (): PeerHeader => {
    const type: number = reader.uint8("Peer Type");
    reader.describe(`${type} (${PEER_TYPES[type] ?? "unknown"})`);
    const flags: number = reader.uint8("Peer Flags");
    reader.describe(`0x${toHex(Uint8Array.of(flags))} (${viewOf({ type, flags })})`);
    const distinguisher: string = toHex(reader.octets("Peer Distinguisher", 8));
    return {
      type,
      flags,
      ...(distinguisher !== NO_DISTINGUISHER && { distinguisher }),
      address: readAddress(reader, "Peer Address", { type, flags }),
      as: reader.uint32("Peer AS", "as"),
      identifier: reader.address("Peer BGP ID", 4, "identifier"),
      time: reader.uint32("Timestamp (seconds)"),
      microseconds: reader.uint32("Timestamp (microseconds)"),
    };
  });
}

export function writePeer(out: OctetWriter, peer: PeerHeader): void {
  const { type, address } = peer;
  const distinguisher: Uint8Array = fromHex(peer.distinguisher ?? NO_DISTINGUISHER);
  if (distinguisher.length !== 8) throw new ValueError("a peer's distinguisher has 8 octets");
  const isIpv6: boolean = type !== LOC_RIB_PEER && address.includes(":");
  out.checked8("a peer's type", type);
  out.checked8("a peer's flags", isIpv6 ? peer.flags | PeerFlag.IPV6 : peer.flags);
  writeAddress(out.octets(distinguisher), address);
  out.checked32("a peer's AS", peer.as).uint32(parseIpv4(peer.identifier));
  out.checked32("time", peer.time).checked32("microseconds", peer.microseconds);
}
