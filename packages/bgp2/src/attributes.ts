// The path attributes (§5). Codes 4 and 5 are not those of BGP-4.

import { type FieldRole, type OctetWriter, type Origin, ValueError } from "@polybgp/core";
import {
  listed,
  type OctetReader,
  OPTIONAL,
  ORIGINS,
  parseIpv4,
  TRANSITIVE,
} from "@polybgp/core/toolkit";

/** The type codes of path attributes. `METRIC` is INTER-AS METRIC. */
export const Code = { ORIGIN: 1, AS_PATH: 2, NEXT_HOP: 3, UNREACHABLE: 4, METRIC: 5 } as const;

/** One row of the table in §5. */
export interface AttributeRule {
  readonly name: string;
  readonly flags: number;
  readonly mandatory: boolean;
  readonly role: FieldRole;
  fits(length: number): boolean;
  read(reader: OctetReader): unknown;
  write(out: OctetWriter, value: unknown): void;
}

function readOrigin(reader: OctetReader): Origin {
  const code: number = reader.uint8("Value", "origin");
  reader.describe(`${code} (${ORIGINS[code]?.toUpperCase() ?? "undefined"})`);
  return ORIGINS[code];
}

function readPath(reader: OctetReader): number[] {
  const path: number[] = [];
  while (reader.remaining > 0) path.push(reader.uint16("AS", "as-path"));
  return path;
}

/** By code. */
export const ATTRIBUTES: Readonly<Record<number, AttributeRule | undefined>> = {
  [Code.ORIGIN]: {
    name: "ORIGIN",
    flags: TRANSITIVE,
    mandatory: true,
    role: "origin",
    fits: (length: number): boolean => length === 1,
    read: readOrigin,
    write(out: OctetWriter, origin: Origin): void {
      if (!ORIGINS.includes(origin)) throw new ValueError(`ORIGIN is one of ${ORIGINS.join(", ")}`);
      out.uint8(ORIGINS.indexOf(origin));
    },
  },
  [Code.AS_PATH]: {
    name: "AS_PATH",
    flags: TRANSITIVE,
    mandatory: true,
    role: "as-path",
    fits: (length: number): boolean => length % 2 === 0,
    read: readPath,
    write(out: OctetWriter, path: readonly number[]): void {
      for (const as of listed("AS_PATH", path)) out.checked16("an AS number", as);
    },
  },
  [Code.NEXT_HOP]: {
    name: "NEXT_HOP",
    flags: TRANSITIVE,
    mandatory: true,
    role: "next-hop",
    fits: (length: number): boolean => length === 4,
    read: (reader: OctetReader): string => reader.address("Value", 4, "next-hop"),
    write: (out: OctetWriter, address: string): unknown => out.uint32(parseIpv4(address)),
  },
  [Code.UNREACHABLE]: {
    name: "UNREACHABLE",
    flags: TRANSITIVE,
    mandatory: false,
    role: "withdrawal",
    fits: (length: number): boolean => length === 0,
    read: (): undefined => undefined,
    write: (): undefined => undefined,
  },
  [Code.METRIC]: {
    name: "INTER-AS METRIC",
    flags: OPTIONAL,
    mandatory: false,
    role: "metric",
    fits: (length: number): boolean => length === 2,
    read: (reader: OctetReader): number => reader.uint16("Value", "metric"),
    write: (out: OctetWriter, metric: number): unknown => out.checked16("the metric", metric),
  },
};
