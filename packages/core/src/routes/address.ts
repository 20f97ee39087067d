import { ValueError } from "../errors.js";
import { uint16At, uint32At } from "../wire/octets.js";

/** An address family. Only unicast routes are carried. */
export type Family = "ipv4" | "ipv6";

/** Both families, IPv4 first. */
export const FAMILIES: readonly Family[] = ["ipv4", "ipv6"];

/** The octets in an address of the family. */
export function addressSize(family: Family): number {
  return family === "ipv4" ? 4 : 16;
}

/** The family of an address or prefix in text. */
export function familyOf(text: string): Family {
  return text.includes(":") ? "ipv6" : "ipv4";
}

/** An IPv4 address or BGP Identifier as an unsigned integer. */
export function parseIpv4(text: string): number {
  // Leading zeros are refused because some programs read them as octal.
  const parts: number[] = /^((0|[1-9]\d{0,2})\.){3}(0|[1-9]\d{0,2})$/.test(text)
    ? text.split(".").map(Number)
    : [];
  if (parts.length === 0 || Math.max(...parts) > 255) {
    throw new ValueError(`${JSON.stringify(text)} is not an IPv4 address`);
  }
  return parts.reduce((address: number, part: number): number => address * 256 + part);
}

/** An unsigned integer in dotted form. */
export function formatIpv4(address: number): string {
  return `${address >>> 24}.${(address >>> 16) & 0xff}.${(address >>> 8) & 0xff}.${address & 0xff}`;
}

function ipv6Groups(text: string): number[] {
  const plain: string = text.replace(/(?<=:)\d+\.[\d.]+$/, (dotted: string): string => {
    const address: number = parseIpv4(dotted);
    return `${(address >>> 16).toString(16)}:${(address & 0xffff).toString(16)}`;
  });
  const halves: string[][] = plain
    .split("::")
    .map((half: string): string[] => (half === "" ? [] : half.split(":")));
  const given: string[] = halves.flat();
  const complete: boolean =
    halves.length === 1 ? given.length === 8 : halves.length === 2 && given.length < 8;
  if (!complete || !given.every((group: string): boolean => /^[\da-f]{1,4}$/i.test(group))) {
    throw new ValueError(`${JSON.stringify(text)} is not an IPv6 address`);
  }
  return [...halves[0], ...Array<string>(8 - given.length).fill("0"), ...(halves[1] ?? [])].map(
    (group: string): number => Number.parseInt(group, 16),
  );
}

/** The 4 or 16 octets of an address. Throws a `ValueError`. */
export function parseAddress(text: string): Uint8Array {
  if (familyOf(text) === "ipv4") {
    const address: number = parseIpv4(text);
    return Uint8Array.of(address >>> 24, address >>> 16, address >>> 8, address);
  }
  return Uint8Array.from(
    ipv6Groups(text).flatMap((group: number): number[] => [group >> 8, group]),
  );
}

/** The text of 4 or 16 octets. IPv6 takes the form of RFC 5952. */
export function formatAddress(octets: Uint8Array): string {
  if (octets.length === 4) return formatIpv4(uint32At(octets, 0));
  const groups: string[] = [];
  let longest = 1;
  let longestEnd = 0;
  for (let zeros = 0; groups.length < 8; ) {
    const group: number = uint16At(octets, groups.length * 2);
    groups.push(group.toString(16));
    zeros = group === 0 ? zeros + 1 : 0;
    if (zeros > longest) [longest, longestEnd] = [zeros, groups.length];
  }
  if (longestEnd === 0) return groups.join(":");
  return `${groups.slice(0, longestEnd - longest).join(":")}::${groups.slice(longestEnd).join(":")}`;
}

/** Whether an IPv4 address can be a host's: outside network 0 and classes D and E. */
export function isHostAddress(address: number): boolean {
  const first: number = address >>> 24;
  return first !== 0 && first < 224;
}
