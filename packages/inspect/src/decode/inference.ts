// Without the OPENs, an UPDATE is read in each possible way, and the likeliest reading is kept.

import type { Family, Field, Protocol, WireFormat } from "@polybgp/core";
import { hasRole, type Reading, read } from "./reading.js";

const ADD_PATH_CHOICES: readonly (readonly Family[])[] = [[], ["ipv4"], ["ipv6"], ["ipv4", "ipv6"]];

/** Speakers count their path identifiers from 0 or 1. A greater one is likelier a bad prefix. */
const LIKELY_PATH_IDS: number = 2 ** 24;

/** Whether the prefixes that were read, up to any fault, are ones that a speaker would send. */
function isLikely(fields: readonly Field[]): boolean {
  // The zeros of a path identifier, taken for prefixes, read as the default route over and over.
  const isDefault = ({ value }: Field): boolean => value === "0.0.0.0/0" || value === "::/0";
  const isOdd = ({ name, value, children }: Field): boolean =>
    name === "Path Identifier"
      ? Number(value) >= LIKELY_PATH_IDS
      : !!children && !isLikely(children);
  const hasPathIds: boolean = fields.some(({ name }: Field): boolean => name === "Path Identifier");
  return (hasPathIds || fields.filter(isDefault).length < 2) && !fields.some(isOdd);
}

/** How far a reading came before its fault, or 0 if it read nonsense on the way. */
function progress({ fields, message }: Reading): number {
  const last: Field | undefined = fields.at(-1);
  if (!last || !isLikely(fields)) return 0;
  return message ? Number.POSITIVE_INFINITY : last.offset + last.length;
}

/** The formats that agree with what is known, beginning with the one that fitted last. */
function candidates(known: WireFormat, last: WireFormat): WireFormat[] {
  const width: boolean = last.fourOctetAs ?? true;
  const widths: boolean[] = known.fourOctetAs === undefined ? [width, !width] : [known.fourOctetAs];
  const addPaths: readonly (readonly Family[])[] = known.addPath
    ? [known.addPath]
    : [...(last.addPath ? [last.addPath] : []), ...ADD_PATH_CHOICES];
  return addPaths.flatMap((addPath: readonly Family[]): WireFormat[] =>
    widths.map(
      (fourOctetAs: boolean): WireFormat => ({
        fourOctetAs,
        ...(addPath.length > 0 && { addPath }),
        ...(known.extendedMessages && { extendedMessages: true }),
      }),
    ),
  );
}

/** Reads a BGP-4 UPDATE in the format that fits best, of those that `known` leaves open. */
export function inferFormat(
  protocol: Protocol,
  octets: Uint8Array,
  known: WireFormat,
  last: WireFormat,
): Reading {
  const failures: Reading[] = [];
  for (const format of candidates(known, last)) {
    const reading: Reading = read(protocol, octets, format);
    if (!reading.error && isLikely(reading.fields)) return reading;
    failures.push(reading);
  }
  return failures.reduce(
    (best: Reading, next: Reading): Reading => (progress(next) > progress(best) ? next : best),
  );
}

/** Whether a bad reading of an UPDATE should give way to an older version's. */
export function yieldsTo(newer: Reading, older: Reading): boolean {
  const foundAttributes = (reading: Reading): boolean =>
    hasRole(reading, "origin") || hasRole(reading, "as-path");
  return !older.error || (foundAttributes(older) && !foundAttributes(newer));
}
