import { ValueError } from "@polybgp/core";
import type { OctetReader } from "@polybgp/core/toolkit";

/** Reads one item after another until no octets are left. */
export function readAll<T>(reader: OctetReader, read: () => T): T[] {
  const items: T[] = [];
  while (reader.remaining > 0) items.push(read());
  return items;
}

/** A list that a caller supplied, perhaps from JSON. Throws a `ValueError`. */
export function listed<T>(what: string, items: readonly T[]): readonly T[] {
  if (!Array.isArray(items)) throw new ValueError(`${what} must be a list`);
  return items;
}
