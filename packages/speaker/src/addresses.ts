import { ValueError } from "@polybgp/core";
import {
  covers,
  familyOf,
  formatAddress,
  type Prefix,
  parseAddress,
  parsePrefix,
} from "@polybgp/core/toolkit";
import type { SocketAddress } from "./platform.js";

/** RFC 4271 §8.2.1. */
export const BGP_PORT: number = 179;

/** Every address of both families. */
export const EVERY_ADDRESS: string = "::";

const MAPPED: Prefix = parsePrefix("::ffff:0:0/96");
const LINK_LOCAL: Prefix = parsePrefix("fe80::/10");

/** `fe80::1` of `fe80::1%eth0`. */
export function withoutZone(address: string): string {
  return address.split("%")[0];
}

/** `eth0` of `fe80::1%eth0`. */
export function zoneOf(address: string): string | undefined {
  return address.split("%")[1];
}

/** The prefix that holds this address alone. */
export function hostPrefix(address: string): Prefix {
  const octets: Uint8Array = parseAddress(withoutZone(address));
  return { family: familyOf(address), address: octets, length: octets.length * 8 };
}

/** The one spelling of an address, with IPv4 taken out of IPv6. Throws a `ValueError`. */
export function normalAddress(text: string): string {
  const host: Prefix = hostPrefix(text);
  if (covers(MAPPED, host)) return formatAddress(host.address.subarray(12));
  const zone: string | undefined = zoneOf(text);
  return formatAddress(host.address) + (zone && covers(LINK_LOCAL, host) ? `%${zone}` : "");
}

/** Whether an address is in fe80::/10. */
export function isLinkLocal(address: string): boolean {
  return covers(LINK_LOCAL, hostPrefix(address));
}

/** Whether a normal address is in 127.0.0.0/8, or is ::1. */
export function isLoopback(address: string): boolean {
  return address.startsWith("127.") || address === "::1";
}

/** Whether a normal address is in 224.0.0.0/4 or ff00::/8. */
export function isMulticast(address: string): boolean {
  return /^(2(2[4-9]|3\d)\.|ff[\da-f]{2}:)/.test(address);
}

/** Whether a normal address is all zeros. */
export function isUnspecified(address: string): boolean {
  return address === "0.0.0.0" || address === "::";
}

/** An address that a socket can use, in its normal spelling. Throws a `ValueError`. */
export function socketHost(text: string): string {
  const address: string = normalAddress(text);
  if (isLinkLocal(address) && !zoneOf(address)) {
    throw new ValueError(`${address} is link-local; name its interface, as in ${address}%eth0`);
  }
  return address;
}

/** Reads `127.0.0.1:179`, `[::1]:179`, or either part alone. Throws a `ValueError`. */
export function parseSocketAddress(text: string): SocketAddress {
  const parts: RegExpExecArray | null =
    /^():?(\d+)$/.exec(text) ?? /^\[(.+)\](?::(\d+))?$/.exec(text) ?? /^([^:]+):(\d+)$/.exec(text);
  const port: number = Number(parts?.[2] ?? BGP_PORT);
  if (port > 0xffff) throw new ValueError(`port ${port} is above 65535`);
  return { address: socketHost(parts ? parts[1] || EVERY_ADDRESS : text), port };
}

/** The form that `parseSocketAddress` reads. */
export function formatSocketAddress({ address, port }: SocketAddress): string {
  return familyOf(address) === "ipv6" ? `[${address}]:${port}` : `${address}:${port}`;
}
