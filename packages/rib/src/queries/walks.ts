// The table as octets, in the order of its ids. Each change is true of the moment at which it is
// yielded, so a reader that also listens to a tap never gets an older word after a newer one.

import { OctetWriter, type RouteChange } from "@polybgp/core";
import { NONE, type PathId, type PrefixId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import { isAccepted } from "../table/paths.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import { IDS_PER_BREATH } from "./prefix-search.js";

/** Which paths a walk takes, and which of their attributes. */
interface View {
  /** The path to a prefix, or `NONE`. */
  pathTo(prefix: PrefixId, identifier?: number): PathId;
  octets(path: PathId): Uint8Array;
  /** With ADD-PATH, the Path Identifiers to ask for. */
  identifiers?(prefix: PrefixId): number[] | undefined;
}

const MAX_RUN_OCTETS = 4096;

function* walk(table: RouteTable, view: View): Generator<RouteChange | undefined> {
  const { prefixes, paths } = table;
  const key: PrefixKey = new PrefixKey();
  const nlri: OctetWriter = new OctetWriter();
  const changeOf = (prefix: PrefixId, path: PathId): RouteChange => ({
    family: prefixes.family(prefix),
    prefixes: nlri.take(),
    attributes: view.octets(path),
  });
  const joins = (prefix: PrefixId, first: PathId): boolean => {
    const path: PathId = prefix < prefixes.end ? view.pathTo(prefix) : NONE;
    if (path === NONE || prefixes.family(prefix) !== key.family) return false;
    return (
      paths.shown(path) === paths.shown(first) && paths.received(path) === paths.received(first)
    );
  };
  for (let prefix = 1 as PrefixId; prefix < prefixes.end; prefix++) {
    if (prefix % IDS_PER_BREATH === 0) yield undefined;
    const identifiers: number[] | undefined = view.identifiers?.(prefix);
    for (const identifier of identifiers ?? []) {
      const path: PathId = view.pathTo(prefix, identifier);
      if (path === NONE) continue;
      prefixes.load(prefix, key).write(nlri);
      yield { ...changeOf(prefix, path), pathIds: [identifier] };
    }
    const first: PathId = identifiers ? NONE : view.pathTo(prefix);
    if (first === NONE) continue;
    prefixes.load(prefix, key).write(nlri);
    while (nlri.length < MAX_RUN_OCTETS && joins((prefix + 1) as PrefixId, first)) {
      prefixes.load(++prefix as PrefixId, key).write(nlri);
    }
    yield changeOf(prefix, first);
  }
}

/** The routes in use. */
export function walkBest(table: RouteTable): Generator<RouteChange | undefined> {
  return walk(table, {
    pathTo: (prefix: PrefixId): PathId => table.best(prefix),
    octets: (path: PathId): Uint8Array => table.sets.octets(table.paths.accepted(path)),
  });
}

/** The routes of a peer's present connection, before or after import. */
export function walkSource(
  table: RouteTable,
  source: Source,
  side: "received" | "accepted",
): Generator<RouteChange | undefined> {
  const { paths, sets } = table;
  return walk(table, {
    pathTo(prefix: PrefixId, identifier?: number): PathId {
      const path: PathId = table.pathFrom(prefix, source, identifier);
      if (path === NONE || source.down || paths.isStale(path)) return NONE;
      return side === "received" || isAccepted(paths.verdict(path)) ? path : NONE;
    },
    octets: (path: PathId): Uint8Array =>
      side === "received" ? paths.receivedOctets(path).slice() : sets.octets(paths.accepted(path)),
    identifiers: (prefix: PrefixId): number[] | undefined =>
      source[table.prefixes.family(prefix)].hasPathIds
        ? table.chains.allFrom(prefix, source).map(paths.identifier, paths)
        : undefined,
  });
}
