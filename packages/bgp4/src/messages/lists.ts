import type { OctetReader } from "@polybgp/core/toolkit";

/** Reads one item after another until no octets are left. */
export function readAll<T>(reader: OctetReader, read: () => T): T[] {
  const items: T[] = [];
  while (reader.remaining > 0) items.push(read());
  return items;
}
