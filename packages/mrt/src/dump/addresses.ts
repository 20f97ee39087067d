// Addresses and prefixes as bgpdump prints them.

import type { Family } from "@polybgp/core";
import { addressSize, nlriSize, parseAddress, uint16At, uint32At } from "@polybgp/core/toolkit";
import type { TextBuffer } from "./text-buffer.js";

const COLON: number = 0x3a;
const SLASH: number = 0x2f;

function writeGroups(out: TextBuffer, address: Uint8Array, from: number, to: number): TextBuffer {
  for (let group: number = from; group < to; group++) {
    if (group > from) out.char(COLON);
    out.text(uint16At(address, group * 2).toString(16));
  }
  return out;
}

/** Unlike RFC 5952, bgpdump shortens even one zero group, and shows an embedded IPv4 address. */
function writeIpv6(out: TextBuffer, address: Uint8Array): TextBuffer {
  let longest = 0;
  let end = 0;
  for (let group = 0, zeros = 0; group < 8; group++) {
    zeros = uint16At(address, group * 2) === 0 ? zeros + 1 : 0;
    if (zeros <= longest) continue;
    longest = zeros;
    end = group + 1;
  }
  if (longest === 0) return writeGroups(out, address, 0, 8);
  if (longest === end) {
    const mapped: boolean = longest === 5 && uint16At(address, 10) === 0xffff;
    if (mapped) return out.text("::ffff:").dotted(address, 12);
    if (longest >= 6 && uint32At(address, 12) > 1) return out.text("::").dotted(address, 12);
  }
  writeGroups(out, address, 0, end - longest).text("::");
  return writeGroups(out, address, end, 8);
}

/** An address of 4 octets, or the first 16 of more. */
export function writeAddress(out: TextBuffer, address: Uint8Array): TextBuffer {
  return address.length === 4 ? out.dotted(address, 0) : writeIpv6(out, address);
}

const MAX_REMEMBERED: number = 4096;
const peerAddresses: Map<string, Uint8Array> = new Map();

/** A peer's address, which is given in its usual form. */
export function writePeerAddress(out: TextBuffer, text: string): TextBuffer {
  let address: Uint8Array | undefined = peerAddresses.get(text);
  if (!address) {
    if (peerAddresses.size === MAX_REMEMBERED) peerAddresses.clear();
    address = parseAddress(text);
    peerAddresses.set(text, address);
  }
  return writeAddress(out, address);
}

const padded4: Uint8Array = new Uint8Array(addressSize("ipv4"));
const padded6: Uint8Array = new Uint8Array(addressSize("ipv6"));

/** The prefix at `offset`, with any bits past its length left as they were recorded. */
export function writePrefix(
  out: TextBuffer,
  family: Family,
  nlri: Uint8Array,
  offset: number,
): void {
  const address: Uint8Array = family === "ipv4" ? padded4 : padded6;
  const size: number = nlriSize(nlri[offset]) - 1;
  for (let at = 0; at < address.length; at++) {
    address[at] = at < size ? nlri[offset + 1 + at] : 0;
  }
  writeAddress(out, address).char(SLASH).decimal(nlri[offset]);
}
