import { uint32At } from "@polybgp/core/toolkit";
import type { PathId, PrefixId } from "../store/ids.js";
import { pathIn } from "../store/path-octets.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { RouteTable } from "./route-table.js";
import type { Validator } from "./validator.js";

const key: PrefixKey = new PrefixKey();

function crossesCustomer(attributes: Uint8Array, records: Validator): boolean {
  const { valueStart, end } = pathIn(attributes);
  for (let at: number = valueStart; at < end; ) {
    const next: number = at + 2 + attributes[at + 1] * 4;
    for (at += 2; at < next; at += 4)
      if (records.hasProviders(uint32At(attributes, at))) return true;
  }
  return false;
}

/** Whether some records that came or went can have changed the state of a route to a prefix. */
export function isTouchedBy(table: RouteTable, prefix: PrefixId, changed: Validator): boolean {
  if (changed.covers(table.prefixes.load(prefix, key))) return true;
  if (changed.size.aspas === 0) return false;
  const { sets, paths } = table;
  return table
    .pathsTo(prefix)
    .some((path: PathId): boolean => crossesCustomer(sets.octets(paths.shown(path)), changed));
}
