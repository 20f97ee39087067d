import type { Family } from "@polybgp/core";
import { addressSize, nlriSize } from "@polybgp/core/toolkit";
import { malformed } from "../errors.js";

/** The octets of a Path Identifier (RFC 7911 §3). */
export const PATH_ID_LENGTH: number = 4;

/** A well-formed list of prefixes. */
export interface PrefixList {
  readonly family: Family;
  readonly multicast: boolean;
  readonly nlri: Uint8Array;
  /** Whether a Path Identifier stands before each prefix. */
  readonly addPath: boolean;
}

/** How often the default route stands in NLRI, or nothing if the NLRI is malformed. */
function defaultRoutes(family: Family, nlri: Uint8Array, addPath: boolean): number | undefined {
  const longest: number = addressSize(family) * 8;
  let count = 0;
  let at = 0;
  while (at < nlri.length) {
    if (addPath) at += PATH_ID_LENGTH;
    if (at >= nlri.length || nlri[at] > longest) return undefined;
    if (nlri[at] === 0) count++;
    at += nlriSize(nlri[at]);
  }
  return at === nlri.length ? count : undefined;
}

/** Whether NLRI without Path Identifiers is well formed. */
export function isNlri(family: Family, nlri: Uint8Array): boolean {
  return defaultRoutes(family, nlri, false) !== undefined;
}

/**
 * Whether NLRI has Path Identifiers. Before RFC 8050, BIRD recorded them under the plain subtypes,
 * where their leading zeros read as one default route after another. Throws an `MrtError`.
 */
export function hasPathIds(family: Family, nlri: Uint8Array, declared: boolean): boolean {
  const plain: number | undefined = declared ? undefined : defaultRoutes(family, nlri, false);
  if (plain !== undefined && plain <= 1) return false;
  if ((declared || nlri[0] === 0) && defaultRoutes(family, nlri, true) !== undefined) return true;
  if (plain !== undefined) return false;
  throw malformed("a prefix is too long for its family, or runs past the end of its list");
}
