// Values as people write them, in options and on the command line alike.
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

const MAX_QUOTED: number = 80;

/** Throws the `ValueError` that says what a text should have been. */
export function refuseText(text: string, expected: string): never {
  const quoted: string = text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text;
  throw new ValueError(`${JSON.stringify(quoted)} is not ${expected}`);
}

/** A whole number within bounds. */
export function readInteger(text: string, least: number, most: number): number {
  const value: number = /^\+?\d+(_\d{3})*$/.test(text) ? Number(text.replaceAll("_", "")) : -1;
  if (value >= least && value <= most) return value;
  return refuseText(text, `a whole number from ${least} to ${most}`);
}

/** A time in seconds: `90`, `0.5` or `90s`. */
export function readSeconds(text: string): number {
  if (/^\d+(\.\d+)? ?s?$/i.test(text)) return Number.parseFloat(text);
  return refuseText(text, "a number of seconds");
}

/** An AS number: `65002`, `AS65002`, or `1.10` in the asdot notation of RFC 5396. */
export function readAs(text: string): number {
  const [, high, low]: (string | undefined)[] = /^(?:AS ?)?(?:(\d+)\.)?(\d+)$/i.exec(text) ?? [];
  const as: number = Number(high ?? 0) * 0x10000 + Number(low);
  if (as >= 1 && as <= MAX_UINT32 && (high === undefined || Number(low) <= 0xffff)) return as;
  return refuseText(text, `an AS number from 1 to ${MAX_UINT32}, such as 65002, AS65002 or 1.10`);
}

/** A version of BGP: `3` or `BGP-3`. */
export function readVersion(text: string): number {
  const [, digits]: (string | undefined)[] = /^(?:bgp[- ]?)?v?(\d{1,3})$/i.exec(text) ?? [];
  return digits ? Number(digits) : refuseText(text, "a version of BGP, such as 4");
}

/** What `true`, `yes`, `on` and their opposites mean; nothing for any other text. */
export function booleanOf(text: string): boolean | undefined {
  if (/^(true|yes|on)$/i.test(text)) return true;
  return /^(false|no|off)$/i.test(text) ? false : undefined;
}

/** Words as a sentence lists them: `a, b or c`. */
export function either(words: readonly string[]): string {
  return words.length > 1 ? `${words.slice(0, -1).join(", ")} or ${words.at(-1)}` : words.join();
}

/** The one spelling of a keyword: `RFC 4271` is `rfc4271`, and `Not_Found` is `not-found`. */
export function plainKeyword(text: string): string {
  return text
    .toLowerCase()
    .replaceAll("_", "-")
    .replace(/^rfc[ -]/, "rfc");
}

/** One of some keywords, in any letter case. */
export function readKeyword<K extends string>(text: string, keywords: readonly K[]): K {
  const plain: string = plainKeyword(text);
  const found: K | undefined = keywords.find((keyword: K): boolean => keyword === plain);
  return found ?? refuseText(text, either(keywords));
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

/** The host and the port of `host:179`, `[::1]:179` or `179`, as they are written. */
export function splitEndpoint(text: string): { host?: string; port: string } | undefined {
  const parts: RegExpExecArray | null = /^(?:\[(.+)\]:|([^:]+):)?(\d+)$/.exec(text);
  return parts ? { host: parts[1] ?? parts[2], port: parts[3] } : undefined;
}

function partsOf(text: string, example: number): { host: string; port: string } {
  const { host = "localhost", port } = splitEndpoint(text) ?? {};
  if (port) return { host: host.toLowerCase() === "localhost" ? "127.0.0.1" : host, port };
  return refuseText(
    text,
    `an address and a port, such as 127.0.0.1:${example}, or "[::1]:${example}" in quotes`,
  );
}

/** Where to listen: `127.0.0.1:8179`, `[::1]:8179`, `localhost:8179`, or a port on loopback. */
export function readEndpoint(text: string): Endpoint {
  const { host, port } = partsOf(text, 8179);
  return { host: readAddress(host), port: readInteger(port, 0, 0xffff) };
}

/** Where to connect: an endpoint whose host may also be a name. */
export function readServer(text: string): Endpoint {
  const { host, port } = partsOf(text, 5000);
  const isName: boolean = /^[\w.-]+$/.test(host) && /[a-z]/i.test(host);
  return {
    host: isName ? host.toLowerCase() : readAddress(host),
    port: readInteger(port, 1, 0xffff),
  };
}

/** An endpoint as it stands in a URL. */
export function formatEndpoint({ host, port }: Endpoint): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}
