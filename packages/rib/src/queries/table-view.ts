import { decodeAttributes, OctetWriter, type PathAttributes } from "@polybgp/core";
import { NONE, type PathId, type PrefixId } from "../store/ids.js";
import type { NextHop } from "../store/next-hops.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { Importer } from "../table/importer.js";
import { isAccepted, Rejected } from "../table/paths.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { RpkiRecords } from "../table/validator.js";
import { search } from "./prefix-search.js";
import type { Selection } from "./selection.js";
import type {
  Candidate,
  DampingStatus,
  DecisionStep,
  Explanation,
  IneligibleReason,
  PrefixPaths,
  TableRoute,
} from "./types.js";

/** Reads the table as plain objects. */
export class TableView {
  private readonly table: RouteTable;
  private readonly importers: ReadonlyMap<Source, Importer>;
  private readonly key: PrefixKey = new PrefixKey();

  constructor(table: RouteTable, importers: ReadonlyMap<Source, Importer>) {
    this.table = table;
    this.importers = importers;
  }

  route(prefix: PrefixId, path: PathId): TableRoute {
    const { prefixes, paths, sets } = this.table;
    const attributes: PathAttributes = decodeAttributes(sets.octets(paths.shown(path)));
    const source: Source = paths.source(path);
    const pathId: number | undefined = paths.pathId(path);
    const ineligible: IneligibleReason | undefined = paths.ineligibility(path);
    const rule: string | undefined =
      paths.verdict(path) === Rejected.POLICY ? this.ruleOf(prefix, path) : undefined;
    const damping: DampingStatus | undefined = this.importers
      .get(source)
      ?.damper?.statusOf(prefix, paths.identifier(path));
    return {
      prefix: prefixes.format(prefix),
      ...(pathId !== undefined && { pathId }),
      ...attributes,
      from: source.name,
      source: source.kind,
      best: path === this.table.best(prefix),
      ...(ineligible && { ineligible }),
      ...(rule && { rule }),
      ...this.validity(prefix, path),
      ...(paths.isStale(path) && { stale: true }),
      ...(damping && { damping }),
    };
  }

  /** The routes in use for a prefix, the best first. */
  equalCost(prefix: PrefixId): TableRoute[] {
    const { table } = this;
    const best: PathId = table.best(prefix);
    if (best === NONE) return [];
    const routes: TableRoute[] = [this.route(prefix, best)];
    if (table.multipath === 1) return routes;
    // Taken in order of preference, so that the choice does not depend on the order of arrival.
    let left: PathId[] = table.decision.equalCost(table.eligible(prefix));
    for (let last: PathId = best; routes.length < table.multipath; ) {
      left = left.filter((path: PathId): boolean => !this.leadsAlike(path, last));
      if (left.length === 0) break;
      last = table.decision.select(left);
      routes.push(this.route(prefix, last));
    }
    return routes;
  }

  *routes(selection: Selection, target: string | undefined): Generator<TableRoute | undefined> {
    for (const prefix of search(this.table.prefixes, target, selection.wants)) {
      if (prefix === undefined) yield undefined;
      else
        yield* selection
          .pathsTo(prefix)
          .map((path: PathId): TableRoute => this.route(prefix, path));
    }
  }

  *paths(view: "eligible" | "received"): Generator<PrefixPaths | undefined> {
    const { table } = this;
    const { prefixes, paths, sets } = table;
    const key: PrefixKey = new PrefixKey();
    const out: OctetWriter = new OctetWriter();
    const hasPath = (prefix: PrefixId): boolean => prefixes.firstPath(prefix) !== NONE;
    const isListed = (path: PathId): boolean =>
      view === "eligible"
        ? table.isEligible(path)
        : paths.source(path).kind !== "aggregate" && !paths.isStale(path) && !paths.isGone(path);
    const octetsOf = (path: PathId): PrefixPaths["paths"][number] => {
      const { name: from, kind: source } = paths.source(path);
      const attributes: Uint8Array =
        view === "eligible"
          ? sets.octets(paths.accepted(path))
          : paths.receivedOctets(path).slice();
      const pathId: number | undefined = paths.pathId(path);
      return pathId === undefined
        ? { from, source, attributes }
        : { from, source, attributes, pathId };
    };
    for (const prefix of search(prefixes, undefined, hasPath)) {
      const listed: PathId[] = prefix ? table.pathsTo(prefix).filter(isListed) : [];
      if (prefix && listed.length > 0) {
        prefixes.load(prefix, key).write(out);
        yield { family: key.family, prefix: out.take(), paths: listed.map(octetsOf) };
      } else {
        yield undefined;
      }
    }
  }

  /** The decision for a prefix, replayed. */
  decision(prefix: PrefixId): Omit<Explanation, "deliveries"> {
    const { table } = this;
    const eligible: PathId[] = table.eligible(prefix);
    const losses: Map<PathId, DecisionStep> = new Map();
    let decidedBy: DecisionStep | undefined;
    if (eligible.length > 0) {
      decidedBy = "only-route";
      table.decision.select(eligible, (path: PathId, step: DecisionStep): void => {
        losses.set(path, step);
        decidedBy = step;
      });
    }
    const candidates: Candidate[] = table
      .pathsTo(prefix)
      .map((path: PathId): Candidate => this.candidate(prefix, path, losses.get(path)));
    return { prefix: table.prefixes.format(prefix), candidates, ...(decidedBy && { decidedBy }) };
  }

  private candidate(prefix: PrefixId, path: PathId, lostAt: DecisionStep | undefined): Candidate {
    const { prefixes, paths, validation } = this.table;
    const route: TableRoute = this.route(prefix, path);
    const rule: string | undefined = isAccepted(paths.verdict(path))
      ? this.ruleOf(prefix, path)
      : undefined;
    const records: RpkiRecords | undefined = validation.validator?.recordsOf(
      prefixes.load(prefix, this.key),
      route.asPath,
    );
    return {
      ...route,
      ...(rule && { rule }),
      ...(lostAt && { lostAt }),
      ...(records && { records }),
    };
  }

  private ruleOf(prefix: PrefixId, path: PathId): string | undefined {
    const { prefixes, paths } = this.table;
    return this.importers
      .get(paths.source(path))
      ?.admission.ruleFor(prefixes.load(prefix, this.key), paths.receivedOctets(path));
  }

  private validity(prefix: PrefixId, path: PathId): Pick<TableRoute, "rpki" | "aspa"> | undefined {
    const { prefixes, paths, validation } = this.table;
    if (!validation.validator) return undefined;
    const attributes: Uint8Array = paths.receivedOctets(path);
    const source: Source = paths.source(path);
    const isVerified: boolean = source.external && validation.validator.size.aspas > 0;
    return {
      rpki: validation.routeOf(prefixes.load(prefix, this.key), attributes),
      ...(isVerified && { aspa: validation.pathOf(attributes, source) }),
    };
  }

  /** Two paths by one next hop spread no traffic. A link-local one is on its peer's own link. */
  private leadsAlike(a: PathId, b: PathId): boolean {
    const { paths, sets } = this.table;
    const nextHop: NextHop = sets.nextHop(paths.accepted(a));
    if (nextHop !== sets.nextHop(paths.accepted(b))) return false;
    return !nextHop.address.startsWith("fe80:") || paths.source(a) === paths.source(b);
  }
}
