// What makes a path attribute malformed, and what that costs (RFC 4271 §6.3, RFC 7606 §7).
// Decoding a message and reading its routes both go by this table.

import type { Fault, FieldRole, Handling } from "@polybgp/core";
import {
  AS_CONFED_SEQUENCE,
  AS_CONFED_SET,
  AttributeCode,
  type AttributeCursor,
  isHostAddress,
  OPTIONAL,
  ORIGINS,
  TRANSITIVE,
  uint32At,
} from "@polybgp/core/toolkit";
import type { AsWidth } from "../edition.js";
import { asAt } from "./four-octet.js";

/** What the checks depend on. */
export interface Checking {
  readonly width: AsWidth;
  /** Whether the multiprotocol attributes are known. */
  readonly extensions: boolean;
  /** §6.3 to the letter, without RFC 7606. */
  readonly literal: boolean;
  /** Whether to refuse values that can be decoded, but that none of our routes may have. */
  readonly forRoutes: boolean;
  /** Whether a path may begin with confederation segments. */
  readonly confederation: boolean;
}

export interface AttributeRule {
  readonly name: keyof typeof AttributeCode;
  /** Its Optional and Transitive bits. */
  readonly flags: number;
  readonly role?: FieldRole;
  /** The cost of a fault in it, under RFC 7606. */
  readonly handling: Handling;
  /** Discarded whenever it comes from an external peer. */
  readonly internalOnly?: boolean;
  /** Whether the value may have this length. */
  fits(length: number, width: AsWidth): boolean;
  /** What is wrong with a value of a fitting length. */
  flaw?(cursor: AttributeCursor, checking: Checking): string | undefined;
  /** The fault of such a flaw. Default: Optional Attribute Error. */
  readonly fault?: Fault;
}

export const OPTIONAL_TRANSITIVE: number = OPTIONAL | TRANSITIVE;

function exactly(size: number): AttributeRule["fits"] {
  return (length: number): boolean => length === size;
}

function atLeast(size: number): AttributeRule["fits"] {
  return (length: number): boolean => length >= size;
}

function itemsOf(size: number): AttributeRule["fits"] {
  return (length: number): boolean => length > 0 && length % size === 0;
}

function pathFlaw(
  { octets, valueStart, end }: AttributeCursor,
  width: AsWidth,
  forRoutes: boolean,
  confed: "anywhere" | "first" | "none",
): string | undefined {
  let outside = false;
  for (let at: number = valueStart; at < end; ) {
    const type: number = octets[at];
    if (at + 2 > end) return "ends within the header of a segment";
    if (type === 0 || type > AS_CONFED_SET) return `has a segment of type ${type}`;
    if (type < AS_CONFED_SEQUENCE) outside = true;
    else if (confed === "none") return "has a confederation segment from outside our confederation";
    else if (confed === "first" && outside) return "has a confederation segment behind another AS";
    if (octets[at + 1] === 0) return "has an empty segment";
    const segmentEnd: number = at + 2 + octets[at + 1] * width;
    if (segmentEnd > end) return "has a segment that runs past its end";
    for (at += 2; at < segmentEnd; at += width) {
      if (forRoutes && asAt(octets, at, width) === 0) return "holds AS 0";
    }
  }
  return undefined;
}

/** RFC 7607 §2. */
function aggregatorFlaw(cursor: AttributeCursor, { forRoutes }: Checking): string | undefined {
  const as: number = asAt(cursor.octets, cursor.valueStart, cursor.length === 8 ? 4 : 2);
  return forRoutes && as === 0 ? "holds AS 0" : undefined;
}

function communities(name: AttributeRule["name"], size: number): AttributeRule {
  const fits: AttributeRule["fits"] = itemsOf(size);
  return { name, flags: OPTIONAL_TRANSITIVE, role: "communities", handling: "withdraw", fits };
}

const RULES: readonly AttributeRule[] = [
  {
    name: "ORIGIN",
    flags: TRANSITIVE,
    role: "origin",
    handling: "withdraw",
    fits: exactly(1),
    flaw: ({ octets, valueStart }: AttributeCursor): string | undefined =>
      octets[valueStart] < ORIGINS.length ? undefined : `is ${octets[valueStart]}, not 0, 1 or 2`,
    fault: "bad-origin",
  },
  {
    name: "AS_PATH",
    flags: TRANSITIVE,
    role: "as-path",
    handling: "withdraw",
    fits: atLeast(0),
    flaw: (
      cursor: AttributeCursor,
      { width, forRoutes, confederation }: Checking,
    ): string | undefined =>
      pathFlaw(
        cursor,
        width,
        forRoutes,
        !forRoutes ? "anywhere" : confederation ? "first" : "none",
      ),
    fault: "malformed-as-path",
  },
  {
    name: "NEXT_HOP",
    flags: TRANSITIVE,
    role: "next-hop",
    handling: "withdraw",
    fits: exactly(4),
    flaw: ({ octets, valueStart }: AttributeCursor, { forRoutes }: Checking): string | undefined =>
      forRoutes && !isHostAddress(uint32At(octets, valueStart)) ? "is no host address" : undefined,
    fault: "bad-next-hop",
  },
  {
    name: "MULTI_EXIT_DISC",
    flags: OPTIONAL,
    role: "metric",
    handling: "withdraw",
    fits: exactly(4),
  },
  {
    name: "LOCAL_PREF",
    flags: TRANSITIVE,
    role: "local-pref",
    handling: "withdraw",
    internalOnly: true,
    fits: exactly(4),
  },
  {
    name: "ATOMIC_AGGREGATE",
    flags: TRANSITIVE,
    role: "aggregation",
    handling: "discard",
    fits: exactly(0),
  },
  {
    name: "AGGREGATOR",
    flags: OPTIONAL_TRANSITIVE,
    role: "aggregation",
    handling: "discard",
    fits: (length: number, width: AsWidth): boolean => length === width + 4,
    flaw: aggregatorFlaw,
  },
  communities("COMMUNITIES", 4),
  {
    name: "ORIGINATOR_ID",
    flags: OPTIONAL,
    handling: "withdraw",
    internalOnly: true,
    fits: exactly(4),
  },
  {
    name: "CLUSTER_LIST",
    flags: OPTIONAL,
    handling: "withdraw",
    internalOnly: true,
    fits: itemsOf(4),
  },
  { name: "MP_REACH_NLRI", flags: OPTIONAL, handling: "reset", fits: atLeast(5) },
  { name: "MP_UNREACH_NLRI", flags: OPTIONAL, handling: "reset", fits: atLeast(3) },
  communities("EXTENDED_COMMUNITIES", 8),
  {
    name: "AS4_PATH",
    flags: OPTIONAL_TRANSITIVE,
    role: "as-path",
    handling: "discard",
    fits: atLeast(6),
    flaw: (cursor: AttributeCursor, { forRoutes }: Checking): string | undefined =>
      pathFlaw(cursor, 4, forRoutes, "anywhere"),
  },
  {
    name: "AS4_AGGREGATOR",
    flags: OPTIONAL_TRANSITIVE,
    role: "aggregation",
    handling: "discard",
    fits: exactly(8),
    flaw: aggregatorFlaw,
  },
  communities("LARGE_COMMUNITY", 12),
  { name: "OTC", flags: OPTIONAL_TRANSITIVE, handling: "withdraw", fits: exactly(4) },
];

const BY_CODE: (AttributeRule | undefined)[] = Array(256).fill(undefined);
for (const { name, flags, role, handling, internalOnly, fits, flaw, fault } of RULES) {
  // Every rule gets every key, since objects of one shape are much quicker to read.
  BY_CODE[AttributeCode[name]] = { name, flags, role, handling, internalOnly, fits, flaw, fault };
}

export function isMultiprotocol(code: number): boolean {
  return code === AttributeCode.MP_REACH_NLRI || code === AttributeCode.MP_UNREACH_NLRI;
}

export function isAs4(code: number): boolean {
  return code === AttributeCode.AS4_PATH || code === AttributeCode.AS4_AGGREGATOR;
}

/** The rule of an attribute, if it is known. */
export function ruleOf(code: number, extensions: boolean): AttributeRule | undefined {
  return !extensions && isMultiprotocol(code) ? undefined : BY_CODE[code];
}

/** Its name in the RFCs, or its number. */
export function attributeName(code: number): string {
  return BY_CODE[code]?.name ?? `Attribute ${code}`;
}
