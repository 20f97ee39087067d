import { ValueError } from "../errors.js";
import { addressSize, type Family, familyOf, formatAddress, parseAddress } from "./address.js";

/** A prefix taken apart. The bits of `address` past `length` are zero. */
export interface Prefix {
  readonly family: Family;
  readonly address: Uint8Array;
  readonly length: number;
}

/** The first `length` bits of an address, as a prefix. */
export function prefixOf(address: Uint8Array, length: number): Prefix {
  const masked: Uint8Array = address.map(
    (octet: number, index: number): number =>
      octet & (0xff00 >> Math.min(8, Math.max(0, length - index * 8))),
  );
  return { family: address.length === 4 ? "ipv4" : "ipv6", address: masked, length };
}

/** Reads `10.0.0.0/8`. Throws a `ValueError`, which suggests the network if host bits are set. */
export function parsePrefix(text: string): Prefix {
  const parts: RegExpExecArray | null = /^([^/]+)\/(\d{1,3})$/.exec(text);
  if (!parts) throw new ValueError(`${JSON.stringify(text)} is not a prefix such as 10.0.0.0/8`);
  const address: Uint8Array = parseAddress(parts[1]);
  const bits: number = addressSize(familyOf(text)) * 8;
  if (Number(parts[2]) > bits) throw new ValueError(`${text} is longer than ${bits} bits`);
  const prefix: Prefix = prefixOf(address, Number(parts[2]));
  if (prefix.address.some((octet: number, index: number): boolean => octet !== address[index])) {
    throw new ValueError(`${text} has host bits set; did you mean ${formatPrefix(prefix)}?`);
  }
  return prefix;
}

/** The usual text of a prefix. */
export function formatPrefix(prefix: Prefix): string {
  return `${formatAddress(prefix.address)}/${prefix.length}`;
}

/** Whether `inner` is `outer` or lies within it. */
export function covers(outer: Prefix, inner: Prefix): boolean {
  if (outer.family !== inner.family || outer.length > inner.length) return false;
  const whole: number = outer.length >> 3;
  for (let index = 0; index < whole; index++) {
    if (outer.address[index] !== inner.address[index]) return false;
  }
  const rest: number = outer.length & 7;
  return rest === 0 || (outer.address[whole] ^ inner.address[whole]) >> (8 - rest) === 0;
}

/** The mask of a 32-bit word in which `length` bits count, as a signed integer. */
export function wordMask(length: number): number {
  if (length <= 0) return 0;
  return length >= 32 ? -1 : -1 << (32 - length);
}
