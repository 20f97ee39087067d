// Values as people write them, in the configuration and on the command line alike.
// Each function throws a `ValueError` that quotes the text.

import { ValueError } from "@polybgp/core";
import { formatAddress, formatPrefix, parseAddress, parsePrefix } from "@polybgp/core/toolkit";

/** The largest value of a four-octet field. */
export const MAX_UINT32: number = 0xffffffff;

/** A host and a TCP port. */
export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

function refuse(text: string, expected: string): never {
  throw new ValueError(`${JSON.stringify(text)} is not ${expected}`);
}

/** A whole number within bounds. */
export function readInteger(text: string, least: number, most: number): number {
  const value: number = /^\+?\d+(_\d{3})*$/.test(text) ? Number(text.replaceAll("_", "")) : -1;
  if (value >= least && value <= most) return value;
  return refuse(text, `a whole number from ${least} to ${most}`);
}

/** A time in seconds: `90`, `0.5` or `90s`. */
export function readSeconds(text: string): number {
  if (/^\d+(\.\d+)? ?s?$/i.test(text)) return Number.parseFloat(text);
  return refuse(text, "a number of seconds");
}

/** An AS number: `65002`, `AS65002`, or `1.10` in the asdot notation of RFC 5396. */
export function readAs(text: string): number {
  const [, high, low]: (string | undefined)[] = /^(?:AS ?)?(?:(\d+)\.)?(\d+)$/i.exec(text) ?? [];
  const as: number = Number(high ?? 0) * 0x10000 + Number(low);
  if (as >= 1 && as <= MAX_UINT32 && (high === undefined || Number(low) <= 0xffff)) return as;
  return refuse(text, `an AS number from 1 to ${MAX_UINT32}, such as 65002, AS65002 or 1.10`);
}

/** A version of BGP: `3` or `BGP-3`. */
export function readVersion(text: string): number {
  const [, digits]: (string | undefined)[] = /^(?:bgp[- ]?)?v?(\d{1,3})$/i.exec(text) ?? [];
  return digits ? Number(digits) : refuse(text, "a version of BGP, such as 4");
}

/** `true`, `yes` or `on`, and their opposites. */
export function readBoolean(text: string): boolean {
  if (/^(true|yes|on)$/i.test(text)) return true;
  return /^(false|no|off)$/i.test(text) ? false : refuse(text, "true or false");
}

/** One of some keywords, in any letter case; `RFC 4271` is `rfc4271`. */
export function readKeyword<K extends string>(text: string, keywords: readonly K[]): K {
  const plain: string = text.toLowerCase().replace(/^rfc[ -]/, "rfc");
  const found: K | undefined = keywords.find((keyword: K): boolean => keyword === plain);
  return found ?? refuse(text, `${keywords.slice(0, -1).join(", ")} or ${keywords.at(-1)}`);
}

/** An IP address in its usual form. A link-local one keeps its zone. */
export function readAddress(text: string): string {
  const [address, ...zone]: string[] = text.split("%");
  return [formatAddress(parseAddress(address)), ...zone].join("%");
}

/** A prefix in its usual form. */
export function readPrefix(text: string): string {
  return formatPrefix(parsePrefix(text));
}

/** `127.0.0.1:8179`, `[::1]:8179`, `localhost:8179`, or a port alone, which is on loopback. */
export function readEndpoint(text: string): Endpoint {
  const parts: RegExpExecArray | null = /^(?:\[(.+)\]:|([^:]+):)?(\d+)$/.exec(text);
  if (!parts) return refuse(text, "an address and a port, such as 127.0.0.1:8179");
  const host: string = parts[1] ?? parts[2] ?? "localhost";
  return {
    host: host.toLowerCase() === "localhost" ? "127.0.0.1" : readAddress(host),
    port: readInteger(parts[3], 0, 0xffff),
  };
}

/** An endpoint as it stands in a URL. */
export function formatEndpoint({ host, port }: Endpoint): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Reads a flag's value, if it was given, and names the flag in any error. */
export function readFlag<T>(
  flag: string,
  text: string | undefined,
  read: (text: string) => T,
): T | undefined {
  try {
    return text === undefined ? undefined : read(text.trim());
  } catch (error: unknown) {
    throw error instanceof ValueError ? new ValueError(`${flag}: ${error.message}`) : error;
  }
}
