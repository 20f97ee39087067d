import { ValueError } from "../errors.js";
import { OctetWriter } from "../wire/octet-writer.js";
import { fromHex, toHex, uint16At, uint32At } from "../wire/octets.js";
import { formatIpv4, parseIpv4 } from "./address.js";

const RFC_1997 = {
  "no-export": 0xffffff01,
  "no-advertise": 0xffffff02,
  "no-export-subconfed": 0xffffff03,
} as const;

/** The well-known communities of RFC 1997, 7999, 8326 and 9494. */
export const WELL_KNOWN_COMMUNITIES = {
  ...RFC_1997,
  blackhole: 0xffff029a,
  "graceful-shutdown": 0xffff0000,
  "llgr-stale": 0xffff0006,
  "no-llgr": 0xffff0007,
} as const;

const WELL_KNOWN: ReadonlyMap<string, number> = new Map(Object.entries(WELL_KNOWN_COMMUNITIES));
/** Only these are named in routes, since programs look for the later ones by number. */
const NAMED: readonly (readonly [string, number])[] = Object.entries(RFC_1997);

// RFC 4360 §4 and §5: Route Target and Route Origin.
const SUBTYPES: readonly (string | undefined)[] = [undefined, undefined, "rt", "ro"];

function writeExtended(out: OctetWriter, subtype: number, global: string, local: number): void {
  if (global.includes(".")) {
    out.uint8(1).uint8(subtype).uint32(parseIpv4(global)).checked16("its number", local);
  } else if (Number(global) > 0xffff) {
    out.uint8(2).uint8(subtype).checked32("its AS", Number(global)).checked16("its number", local);
  } else {
    out.uint8(0).uint8(subtype).uint16(Number(global)).checked32("its number", local);
  }
}

function writeCommunity(out: OctetWriter, text: string): void {
  const wellKnown: number | undefined = WELL_KNOWN.get(text.replaceAll("_", "-"));
  const parts: string[] = text.split(":");
  if (wellKnown !== undefined) {
    out.uint32(wellKnown);
  } else if (/^\d+:\d+$/.test(text)) {
    for (const part of parts) out.checked16("each part", Number(part));
  } else if (/^\d+:\d+:\d+$/.test(text)) {
    for (const part of parts) out.checked32("each part", Number(part));
  } else if (/^r[to]:[\d.]+:\d+$/.test(text)) {
    writeExtended(out, SUBTYPES.indexOf(parts[0]), parts[1], Number(parts[2]));
  } else if (/^0x[\da-f]{16}$/.test(text)) {
    out.octets(fromHex(text.slice(2)));
  } else {
    throw new ValueError("write 65000:1, no-export, 65000:1:2 (large) or rt:65000:1 (extended)");
  }
}

/**
 * The octets of a community: 4 for `65000:1` or `no-export`; 8 for an extended one, `rt:65000:1`,
 * `ro:10.0.0.1:5` or `0x` and 16 digits; 12 for a large one, `65000:1:2`. Throws a `ValueError`.
 */
export function parseCommunity(text: string): Uint8Array {
  const out: OctetWriter = new OctetWriter();
  try {
    writeCommunity(out, text.toLowerCase());
  } catch (error: unknown) {
    if (!(error instanceof ValueError)) throw error;
    throw new ValueError(`${JSON.stringify(text)} is not a community: ${error.message}`);
  }
  return out.take();
}

function formatExtended(octets: Uint8Array): string {
  const name: string | undefined = SUBTYPES[octets[1]];
  const global: number = uint32At(octets, 2);
  if (name && octets[0] === 0) return `${name}:${uint16At(octets, 2)}:${uint32At(octets, 4)}`;
  if (name && octets[0] === 1) return `${name}:${formatIpv4(global)}:${uint16At(octets, 6)}`;
  // A small AS in the four-octet form would be read back in the two-octet form.
  if (name && octets[0] === 2 && global > 0xffff) return `${name}:${global}:${uint16At(octets, 6)}`;
  return `0x${toHex(octets)}`;
}

/** The text of one community of 4, 8 or 12 octets. */
export function formatCommunity(octets: Uint8Array): string {
  if (octets.length === 8) return formatExtended(octets);
  const first: number = uint32At(octets, 0);
  if (octets.length === 12) return `${first}:${uint32At(octets, 4)}:${uint32At(octets, 8)}`;
  for (const [name, value] of NAMED) if (value === first) return name;
  return `${first >>> 16}:${first & 0xffff}`;
}

/** A community for people to read: `blackhole` for `65535:666`, and any other text as it is. */
export function communityName(text: string): string {
  if (!text.startsWith("65535:")) return text;
  const value: number = 0xffff0000 + Number(text.slice(6));
  for (const [name, known] of WELL_KNOWN) if (known === value) return name;
  return text;
}

/** RFC 4360 §2: with this bit of its type, an extended community stays within the AS. */
export const NON_TRANSITIVE: number = 0x40;

/** The extended communities of an attribute that may leave the AS. */
export function transitiveCommunities(value: Uint8Array): Uint8Array {
  return value.filter((_: number, at: number): boolean => !(value[at & ~7] & NON_TRANSITIVE));
}
