import { ValueError } from "../errors.js";
import { OPTIONAL, TRANSITIVE } from "../wire/attribute-list.js";
import type { OctetWriter } from "../wire/octet-writer.js";
import { chunks, uint16At, uint32At } from "../wire/octets.js";
import { formatAddress, formatIpv4, parseAddress, parseIpv4 } from "./address.js";
import {
  AS_CONFED_SEQUENCE,
  readAsPath,
  readConfedPath,
  writeAsPath,
  writeConfedPath,
} from "./as-path.js";
import { DIRECTIONS, type Hop, ORIGINS, type PathAttributes } from "./attributes.js";
import { formatCommunity, parseCommunity } from "./communities.js";

/** BGP-4's attribute type codes. Before BGP-4, codes 4 and 5 mean other things. */
export const AttributeCode = {
  /** Canonical form only, and never on the wire: BGP-1's metric, then its hops. */
  BGP1_PATH: 0,
  ORIGIN: 1,
  AS_PATH: 2,
  NEXT_HOP: 3,
  MULTI_EXIT_DISC: 4,
  LOCAL_PREF: 5,
  ATOMIC_AGGREGATE: 6,
  AGGREGATOR: 7,
  COMMUNITIES: 8,
  ORIGINATOR_ID: 9,
  CLUSTER_LIST: 10,
  MP_REACH_NLRI: 14,
  MP_UNREACH_NLRI: 15,
  EXTENDED_COMMUNITIES: 16,
  AS4_PATH: 17,
  AS4_AGGREGATOR: 18,
  LARGE_COMMUNITY: 32,
  OTC: 35,
} as const;

/** One attribute of the canonical form, and how it reads. */
export interface AttributeType {
  readonly code: number;
  readonly name: string;
  /** Its Optional and Transitive bits. */
  readonly flags: number;
  /** Set when its value is a non-empty list of items of this size. */
  readonly itemSize?: number;
  read(value: Uint8Array): Partial<PathAttributes>;
  /** Appends the value. Returns false if the route has no such attribute. */
  write(out: OctetWriter, attributes: Partial<PathAttributes>): boolean;
}

type Part = Partial<PathAttributes>;
type ListKey = "communities" | "extendedCommunities" | "largeCommunities" | "clusterList";

function attribute<K extends keyof PathAttributes>(
  name: keyof typeof AttributeCode,
  flags: number,
  key: K,
  read: (value: Uint8Array) => Part,
  write: (out: OctetWriter, value: NonNullable<Part[K]>, all: Part) => void,
): AttributeType {
  return {
    code: AttributeCode[name],
    name,
    flags,
    read,
    write(out: OctetWriter, all: Part): boolean {
      const value: Part[K] = all[key];
      if (value === undefined || value === null || value === false) return false;
      write(out, value, all);
      return true;
    },
  };
}

function list(
  name: keyof typeof AttributeCode,
  flags: number,
  key: ListKey,
  itemSize: number,
  format: (item: Uint8Array) => string = formatCommunity,
  parse: (text: string) => Uint8Array = parseCommunity,
): AttributeType {
  return {
    code: AttributeCode[name],
    name,
    flags,
    itemSize,
    read: (value: Uint8Array): Part => ({ [key]: chunks(value, itemSize).map(format) }),
    write(out: OctetWriter, all: Part): boolean {
      const texts: readonly string[] = all[key] ?? [];
      for (const text of texts) {
        const item: Uint8Array = parse(text);
        if (item.length !== itemSize) throw new ValueError(`${text} does not belong in ${key}`);
        out.octets(item);
      }
      return texts.length > 0;
    },
  };
}

function codeOf(what: string, names: readonly string[], name: string): number {
  if (!names.includes(name)) throw new ValueError(`${what} is ${name}; use ${names.join(", ")}`);
  return names.indexOf(name);
}

/** The attributes that we understand, by ascending code. */
export const ATTRIBUTE_TYPES: readonly AttributeType[] = [
  attribute(
    "BGP1_PATH",
    0,
    "directions",
    (value: Uint8Array): Part => ({
      metric: uint16At(value, 0),
      directions: chunks(value.subarray(2), 3).map(
        (hop: Uint8Array): Hop => ({ direction: DIRECTIONS[hop[0] - 1], as: uint16At(hop, 1) }),
      ),
    }),
    (out: OctetWriter, hops: readonly Hop[], { metric }: Part): void => {
      out.checked16("metric", metric ?? 0);
      for (const { direction, as } of hops) {
        out.uint8(codeOf("a direction", DIRECTIONS, direction) + 1).checked16("a hop's AS", as);
      }
    },
  ),
  attribute(
    "ORIGIN",
    TRANSITIVE,
    "origin",
    (value: Uint8Array): Part => ({ origin: ORIGINS[value[0]] }),
    (out: OctetWriter, origin: string): unknown => out.uint8(codeOf("origin", ORIGINS, origin)),
  ),
  attribute(
    "AS_PATH",
    TRANSITIVE,
    "asPath",
    (value: Uint8Array): Part => ({
      asPath: readAsPath(value),
      ...(value[0] >= AS_CONFED_SEQUENCE && { confedPath: readConfedPath(value) }),
    }),
    (out: OctetWriter, path: PathAttributes["asPath"], { confedPath }: Part): void => {
      if (confedPath) writeConfedPath(out, confedPath);
      writeAsPath(out, path);
    },
  ),
  attribute(
    "NEXT_HOP",
    TRANSITIVE,
    "nextHop",
    (value: Uint8Array): Part => ({
      nextHop: formatAddress(value.subarray(0, 16)),
      ...(value.length === 32 && { linkLocalNextHop: formatAddress(value.subarray(16)) }),
    }),
    (out: OctetWriter, nextHop: string, { linkLocalNextHop }: Part): void => {
      const addresses: Uint8Array[] = [nextHop, linkLocalNextHop ?? []].flat().map(parseAddress);
      for (const address of addresses) {
        if (addresses.length > 1 && address.length === 4) {
          throw new ValueError("a link-local next hop goes only with IPv6");
        }
        out.octets(address);
      }
    },
  ),
  attribute(
    "MULTI_EXIT_DISC",
    OPTIONAL,
    "med",
    (value: Uint8Array): Part => ({ med: uint32At(value, 0) }),
    (out: OctetWriter, med: number): unknown => out.checked32("med", med),
  ),
  attribute(
    "LOCAL_PREF",
    TRANSITIVE,
    "localPref",
    (value: Uint8Array): Part => ({ localPref: uint32At(value, 0) }),
    (out: OctetWriter, localPref: number): unknown => out.checked32("localPref", localPref),
  ),
  attribute(
    "ATOMIC_AGGREGATE",
    TRANSITIVE,
    "atomicAggregate",
    (): Part => ({ atomicAggregate: true }),
    (): void => undefined,
  ),
  attribute(
    "AGGREGATOR",
    OPTIONAL | TRANSITIVE,
    "aggregator",
    (value: Uint8Array): Part => ({
      aggregator: { as: uint32At(value, 0), address: formatIpv4(uint32At(value, 4)) },
    }),
    (out: OctetWriter, { as, address }: NonNullable<Part["aggregator"]>): unknown =>
      out.checked32("the aggregator's AS", as).uint32(parseIpv4(address)),
  ),
  list("COMMUNITIES", OPTIONAL | TRANSITIVE, "communities", 4),
  attribute(
    "ORIGINATOR_ID",
    OPTIONAL,
    "originatorId",
    (value: Uint8Array): Part => ({ originatorId: formatAddress(value) }),
    (out: OctetWriter, identifier: string): unknown => out.uint32(parseIpv4(identifier)),
  ),
  list("CLUSTER_LIST", OPTIONAL, "clusterList", 4, formatAddress, parseAddress),
  list("EXTENDED_COMMUNITIES", OPTIONAL | TRANSITIVE, "extendedCommunities", 8),
  list("LARGE_COMMUNITY", OPTIONAL | TRANSITIVE, "largeCommunities", 12),
  attribute(
    "OTC",
    OPTIONAL | TRANSITIVE,
    "otc",
    (value: Uint8Array): Part => ({ otc: uint32At(value, 0) }),
    (out: OctetWriter, as: number): unknown => out.checked32("otc", as),
  ),
];

const BY_CODE: readonly (AttributeType | undefined)[] = Array.from(
  { length: 256 },
  (_: unknown, code: number): AttributeType | undefined =>
    ATTRIBUTE_TYPES.find((type: AttributeType): boolean => type.code === code),
);

/** The type of a canonical attribute, or nothing if we do not know it. */
export function attributeType(code: number): AttributeType | undefined {
  return BY_CODE[code];
}
