import type { Family } from "./address.js";
import type { PathAttributes } from "./attributes.js";
import { decodeAttributes } from "./canonical.js";
import { decodePrefixes } from "./nlri.js";

/** A prefix with its attributes. */
export interface Route extends PathAttributes {
  readonly prefix: string;
}

/**
 * Prefixes that were announced with one attribute set, or withdrawn: the form in which routes
 * travel. The octets may be views of the input, so copy what must outlive it.
 */
export interface RouteChange {
  readonly family: Family;
  /** Well-formed BGP-4 NLRI. */
  readonly prefixes: Uint8Array;
  /** In canonical form; undefined for a withdrawal. */
  readonly attributes: Uint8Array | undefined;
}

/** Changes in readable form. */
export interface ReadableChanges {
  readonly announced: Route[];
  readonly withdrawn: string[];
}

/** What a list of changes comes to: the last word on each prefix, as plain objects. */
export function readChanges(changes: readonly RouteChange[]): ReadableChanges {
  const last: Map<string, PathAttributes | undefined> = new Map();
  for (const { family, prefixes, attributes } of changes) {
    const readable: PathAttributes | undefined = attributes && decodeAttributes(attributes);
    for (const prefix of decodePrefixes(family, prefixes)) last.set(prefix, readable);
  }
  const result: ReadableChanges = { announced: [], withdrawn: [] };
  for (const [prefix, attributes] of last) {
    if (attributes) result.announced.push({ prefix, ...attributes });
    else result.withdrawn.push(prefix);
  }
  return result;
}
