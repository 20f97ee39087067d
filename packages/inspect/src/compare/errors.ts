import { type ErrorCode, type Fault, type Protocol, ValueError } from "@polybgp/core";
import { FAULTS } from "@polybgp/core/toolkit";
import { errorNumberOf, numbered } from "../decode/reading.js";
import type { ErrorNumber } from "../decode/types.js";
import { quote } from "../input/text.js";
import { infoOf, protocolsNamed, type VersionInfo } from "../versions.js";
import type { VersionOptions } from "./rendition.js";

/** One fault in each version. */
export interface ErrorRow {
  readonly fault: Fault;
  /** The part of the protocol that it concerns, such as `open`. */
  readonly part: string;
  /** One for each version; null where it has no NOTIFICATION for the fault. */
  readonly errors: readonly (ErrorNumber | null)[];
}

/** The versions' NOTIFICATION codes, side by side. */
export interface ErrorComparison {
  readonly versions: readonly VersionInfo[];
  readonly rows: readonly ErrorRow[];
  /** For a number such as `2/4`: what it means in each version, or null where it means nothing. */
  readonly meanings?: readonly (ErrorNumber | null)[];
}

export function checkFault(name: string): asserts name is Fault {
  if (Object.hasOwn(FAULTS, name)) return;
  const all: string[] = Object.keys(FAULTS);
  const near: string[] = all.filter((fault: string): boolean => fault.includes(name.toLowerCase()));
  throw new ValueError(
    `${quote(name)} is no fault; use ${(near.length > 0 ? near : all).join(", ")}`,
  );
}

/** A code alone is BGP-1's opcode, or stands for all its subcodes. */
function withNumber(
  protocols: readonly Protocol[],
  all: ErrorComparison,
  code: number,
  subcode?: number,
): ErrorComparison {
  const matches = (error: Pick<ErrorCode, "code" | "subcode"> | null): boolean =>
    error?.code === code && (subcode ?? error.subcode) === error.subcode;
  const meanings: (ErrorNumber | null)[] = protocols.map(
    (protocol: Protocol): ErrorNumber | null => {
      const row: ErrorCode | undefined = protocol.errors.find(matches);
      return row ? numbered(protocol, row) : null;
    },
  );
  if (!meanings.some(Boolean)) {
    const number: string = subcode === undefined ? `${code}` : `${code}/${subcode}`;
    throw new ValueError(`none of these versions has an error ${number}`);
  }
  return {
    ...all,
    rows: all.rows.filter(({ errors }: ErrorRow): boolean => errors.some(matches)),
    meanings,
  };
}

/**
 * The code of one fault in each version, or of every fault that one of them reports. Given a number
 * such as `2/2`, it finds the faults that have it in any of them. Throws a `ValueError`.
 */
export function compareErrors(fault?: string, options: VersionOptions = {}): ErrorComparison {
  const protocols: readonly Protocol[] = protocolsNamed(options.versions);
  const [, code, subcode] = /^(\d{1,3})(?:[/.:,](\d{1,3}))?$/.exec(fault ?? "") ?? [];
  if (code !== undefined) {
    const all: ErrorComparison = compareErrors(undefined, options);
    return withNumber(
      protocols,
      all,
      Number(code),
      subcode === undefined ? undefined : Number(subcode),
    );
  }
  const rowOf = (name: string): ErrorRow => {
    checkFault(name);
    const errors: (ErrorNumber | null)[] = protocols.map(
      (protocol: Protocol): ErrorNumber | null => errorNumberOf(protocol, name) ?? null,
    );
    return { fault: name, part: FAULTS[name], errors };
  };
  const isReported = ({ errors }: ErrorRow): boolean => errors.some(Boolean);
  return {
    versions: protocols.map(infoOf),
    rows: fault === undefined ? Object.keys(FAULTS).map(rowOf).filter(isReported) : [rowOf(fault)],
  };
}
