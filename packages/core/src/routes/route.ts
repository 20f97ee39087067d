import { listed } from "../errors.js";
import type { Family } from "./address.js";
import type { PathAttributes } from "./attributes.js";
import { decodeAttributes } from "./canonical.js";
import { decodePrefixes } from "./nlri.js";

/** A prefix with its attributes. */
export interface Route extends PathAttributes {
  readonly prefix: string;
  /** Tells it from its sender's other paths to this prefix (RFC 7911). */
  readonly pathId?: number;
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
  /** With ADD-PATH: the path identifier of each prefix, in order (RFC 7911). */
  readonly pathIds?: ArrayLike<number>;
}

/** Changes in readable form. */
export interface ReadableChanges {
  readonly announced: Route[];
  readonly withdrawn: string[];
  /** With ADD-PATH: which paths of those prefixes were withdrawn. */
  readonly withdrawnPaths?: { readonly prefix: string; readonly pathId: number }[];
}

type Path = Pick<Route, "prefix" | "pathId">;

/** What a list of changes comes to: the last change of each path, as plain objects. */
export function readChanges(changes: readonly RouteChange[]): ReadableChanges {
  const last: Map<string, [Path, PathAttributes | undefined]> = new Map();
  for (const { family, prefixes, attributes, pathIds } of listed("changes", changes)) {
    const readable: PathAttributes | undefined = attributes && decodeAttributes(attributes);
    for (const [index, prefix] of decodePrefixes(family, prefixes).entries()) {
      if (!pathIds) last.set(prefix, [{ prefix }, readable]);
      else last.set(`${prefix} ${pathIds[index]}`, [{ prefix, pathId: pathIds[index] }, readable]);
    }
  }
  const announced: Route[] = [];
  const withdrawn: Set<string> = new Set();
  const withdrawnPaths: Required<Path>[] = [];
  for (const [path, attributes] of last.values()) {
    const { prefix, pathId } = path;
    if (attributes) announced.push({ ...path, ...attributes });
    else withdrawn.add(prefix);
    if (!attributes && pathId !== undefined) withdrawnPaths.push({ prefix, pathId });
  }
  return {
    announced,
    withdrawn: [...withdrawn],
    ...(withdrawnPaths.length > 0 && { withdrawnPaths }),
  };
}
