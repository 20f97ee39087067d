// Without the OPENs, an UPDATE is read in each possible way, and the likeliest reading is kept.

import type { Nlri, PathAttribute, UpdateMessage } from "@polybgp/bgp4";
import type { Family, Protocol, WireFormat } from "@polybgp/core";
import { hasRole, type Reading, read } from "./reading.js";

const ADD_PATH_CHOICES: readonly (readonly Family[])[] = [[], ["ipv4"], ["ipv6"], ["ipv4", "ipv6"]];

/** Speakers count their path identifiers from 0 or 1. A greater one is likelier a bad prefix. */
const LIKELY_PATH_IDS: number = 2 ** 24;

function prefixListsOf(update: UpdateMessage): (readonly Nlri[])[] {
  const inAttributes: (readonly Nlri[])[] = (update.attributes ?? []).map(
    (attribute: PathAttribute): readonly Nlri[] => {
      if (!("value" in attribute)) return [];
      if (attribute.code === 14) return attribute.value.nlri;
      return attribute.code === 15 ? attribute.value.withdrawn : [];
    },
  );
  return [update.withdrawn ?? [], update.nlri ?? [], ...inAttributes];
}

function isLikelyList(list: readonly Nlri[]): boolean {
  // The zeros of a path identifier, taken for prefixes, read as the default route over and over.
  const isDefault = (nlri: Nlri): boolean => typeof nlri === "string" && nlri.endsWith("/0");
  const isOdd = (nlri: Nlri): boolean =>
    typeof nlri !== "string" && (nlri.pathId ?? 0) >= LIKELY_PATH_IDS;
  return list.filter(isDefault).length < 2 && !list.some(isOdd);
}

function isLikely({ message }: Reading): boolean {
  return message !== undefined && prefixListsOf(message as UpdateMessage).every(isLikelyList);
}

/** How far a reading came before its fault. */
function progress(reading: Reading): number {
  if (isLikely(reading)) return Number.POSITIVE_INFINITY;
  return reading.format.addPath?.length ? 0 : (reading.error?.offset ?? 0);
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
    if (!reading.error && isLikely(reading)) return reading;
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
