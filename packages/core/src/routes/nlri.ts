import { OctetWriter } from "../wire/octet-writer.js";
import { addressSize, type Family, formatIpv4 } from "./address.js";
import { formatPrefix, parsePrefix, prefixOf, wordMask } from "./prefix.js";

/** The octets that a prefix of this length takes as NLRI (RFC 4271 §4.3), with its length octet. */
export function nlriSize(length: number): number {
  return 1 + ((length + 7) >> 3);
}

/** One 32-bit word of the prefix at `offset`, signed, without the trailing bits that mean nothing. */
export function nlriWord(nlri: Uint8Array, offset: number, index: number): number {
  const bits: number = nlri[offset] - index * 32;
  const at: number = offset + 1 + index * 4;
  let word = 0;
  if (bits > 0) word = nlri[at] << 24;
  if (bits > 8) word |= nlri[at + 1] << 16;
  if (bits > 16) word |= nlri[at + 2] << 8;
  if (bits > 24) word |= nlri[at + 3];
  return word & wordMask(bits);
}

/** Appends an IPv4 prefix as NLRI. */
export function writeIpv4Nlri(out: OctetWriter, address: number, length: number): void {
  out.uint8(length);
  for (let bit = 0; bit < length; bit += 8) out.uint8(address >>> (24 - bit));
}

/** The text of the prefix at `offset`. */
export function formatNlri(family: Family, nlri: Uint8Array, offset: number): string {
  const length: number = nlri[offset];
  if (family === "ipv4") return `${formatIpv4(nlriWord(nlri, offset, 0))}/${length}`;
  const address: Uint8Array = new Uint8Array(addressSize(family));
  address.set(nlri.subarray(offset + 1, offset + nlriSize(length)));
  return formatPrefix(prefixOf(address, length));
}

/** The prefixes of well-formed NLRI. */
export function decodePrefixes(family: Family, nlri: Uint8Array): string[] {
  const prefixes: string[] = [];
  for (let at = 0; at < nlri.length; at += nlriSize(nlri[at])) {
    prefixes.push(formatNlri(family, nlri, at));
  }
  return prefixes;
}

/** Prefixes of one family as NLRI. Throws a `ValueError`. */
export function encodePrefixes(prefixes: readonly string[]): Uint8Array {
  const out: OctetWriter = new OctetWriter();
  for (const text of prefixes) {
    const { address, length } = parsePrefix(text);
    out.uint8(length).octets(address, 0, nlriSize(length) - 1);
  }
  return out.take();
}
