// What the schema, the types and the manual all need to know of the declarations.

import type { Declarations, Shape } from "@polybgp/speaker/toolkit";

/** A set of declared keys. */
export type Mapping = Extract<Shape, { readonly form: "mapping" }>;

/** One option under its name in the library. */
export type Entry = readonly [name: string, declaration: Declarations[string]];

/** The options of a mapping that the file has, or that the library has. */
export function entriesOf({ keys }: Mapping, medium: "file" | "library"): Entry[] {
  return Object.entries(keys).filter(([, { only = medium }]: Entry): boolean => only === medium);
}

/** Every mapping within a shape by its name, outer ones first. */
export function mappingsIn(
  shape: Shape,
  medium: "file" | "library",
  found: Map<string, Mapping> = new Map(),
): Map<string, Mapping> {
  if (shape.form === "choice") {
    for (const one of shape.of) mappingsIn(one, medium, found);
  } else if (shape.form === "list" || shape.form === "names") {
    mappingsIn(shape.item, medium, found);
  } else if (shape.form === "mapping" && !found.has(shape.name)) {
    // What another package's type describes, it describes in full.
    if (medium === "library" && (shape.type || entriesOf(shape, medium).length === 0)) return found;
    found.set(shape.name, shape);
    for (const [, { kind }] of entriesOf(shape, medium)) mappingsIn(kind.shape, medium, found);
  }
  return found;
}

/** An option's default in words, if it has one. */
export function defaultOf({ default: value, otherwise }: Entry[1]): string | undefined {
  if (otherwise || value === undefined) return otherwise;
  if (Array.isArray(value)) return value.length > 0 ? `\`[${value.join(", ")}]\`` : undefined;
  return typeof value === "number" ? `${value}` : `\`${value}\``;
}

/** An option's description with its default, as an editor shows it. */
export function hintOf(declaration: Entry[1]): string {
  const fallback: string | undefined = defaultOf(declaration);
  return fallback ? `${declaration.about} Default: ${fallback}.` : declaration.about;
}
