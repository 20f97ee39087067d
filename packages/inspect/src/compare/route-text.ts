import {
  type AsPath,
  decodeAttributes,
  encodeAttributes,
  type Origin,
  type PathAttributes,
  type Route,
  ValueError,
} from "@polybgp/core";
import { familyOf, formatPrefix, parseCommunity, parsePrefix } from "@polybgp/core/toolkit";
import { quote } from "../input/text.js";

/** A route as it is typed into flags or a form. Whatever is empty takes its default. */
export interface RouteText {
  /** Default: 198.51.100.0/24. */
  readonly prefix?: string;
  /** As sent, such as `64496 701 {64500,64501}`. Undefined is `64496 64511`; "" is empty. */
  readonly asPath?: string;
  readonly nextHop?: string;
  readonly origin?: string;
  readonly med?: string;
  readonly localPref?: string;
  /** Of any kind, parted by spaces or commas. */
  readonly communities?: string;
  /** An AS and an address, such as `64496:192.0.2.1`. */
  readonly aggregator?: string;
  readonly atomicAggregate?: boolean;
}

function parseNumber(what: string, text: string): number {
  if (/^\d+$/.test(text.trim())) return Number(text);
  throw new ValueError(`${what} is ${quote(text)}; it must be a whole number`);
}

/** Reads `64496`, `AS64496` or asdot's `1.10`. Throws a `ValueError`. */
function parseAs(text: string): number {
  const [, high, low] = /^\s*(?:as)?(?:(\d+)\.)?(\d+)\s*$/i.exec(text) ?? [];
  const as: number = Number(high ?? 0) * 0x10000 + Number(low);
  if (as >= 1 && as <= 0xffffffff && (high === undefined || Number(low) <= 0xffff)) return as;
  throw new ValueError(`${quote(text)} is not an AS number from 1 to 4294967295`);
}

function wordsOf(text: string): string[] {
  return text.match(/[^\s,]+/g) ?? [];
}

function parseAsPath(text: string): AsPath {
  return (text.match(/\{[^{}]+\}|[^\s,]+/g) ?? []).map((hop: string): number | number[] =>
    /^\{.+\}$/.test(hop) ? wordsOf(hop.slice(1, -1)).map(parseAs) : parseAs(hop),
  );
}

function parseAggregator(text: string): PathAttributes["aggregator"] {
  const [as, address, ...rest]: string[] = text.trim().split(/[\s:,]+/);
  if (address !== undefined && rest.length === 0) return { as: parseAs(as), address };
  throw new ValueError(`${quote(text)} is not an aggregator such as 64496:192.0.2.1`);
}

/** Reads a typed route. Throws a `ValueError` that names what is wrong. */
export function parseRoute(text: RouteText): Route {
  const prefix: string = formatPrefix(parsePrefix(text.prefix?.trim() || "198.51.100.0/24"));
  const ipv4: boolean = familyOf(prefix) === "ipv4";
  const nextHop: string = text.nextHop?.trim() || (ipv4 ? "192.0.2.1" : "2001:db8::1");
  const communities = (size: number): string[] =>
    wordsOf(text.communities ?? "").filter(
      (word: string): boolean => parseCommunity(word).length === size,
    );
  const attributes: Uint8Array = encodeAttributes({
    origin: (text.origin?.trim().toLowerCase() || "igp") as Origin,
    asPath: parseAsPath(text.asPath ?? "64496 64511"),
    nextHop,
    med: text.med ? parseNumber("the MED", text.med) : undefined,
    localPref: text.localPref ? parseNumber("LOCAL_PREF", text.localPref) : undefined,
    atomicAggregate: text.atomicAggregate,
    aggregator: text.aggregator ? parseAggregator(text.aggregator) : undefined,
    communities: communities(4),
    extendedCommunities: communities(8),
    largeCommunities: communities(12),
  });
  if (familyOf(nextHop) !== familyOf(prefix)) {
    throw new ValueError(`the next hop ${nextHop} is not of the same family as ${prefix}`);
  }
  return { prefix, ...decodeAttributes(attributes) };
}
