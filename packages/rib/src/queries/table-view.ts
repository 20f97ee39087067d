import { decodeAttributes, OctetWriter, type PathAttributes } from "@polybgp/core";
import { PrefixKey } from "../store/prefix-key.js";
import { NONE } from "../store/records.js";
import type { RouteTable } from "../table/route-table.js";
import type {
  Candidate,
  DecisionStep,
  Explanation,
  IneligibleReason,
  PrefixPaths,
  RouteQuery,
  TableRoute,
} from "../types.js";
import { search } from "./prefix-search.js";

/** Reads the table as plain objects. */
export class TableView {
  private readonly table: RouteTable;

  constructor(table: RouteTable) {
    this.table = table;
  }

  route(prefix: number, path: number): TableRoute {
    const { prefixes, paths, sets } = this.table;
    const set: number = paths.verdict(path) > 0 ? paths.verdict(path) : paths.received(path);
    const attributes: PathAttributes = decodeAttributes(sets.octets(set));
    const { name, kind } = paths.source(path);
    const ineligible: IneligibleReason | undefined = paths.ineligibility(path);
    return {
      prefix: prefixes.format(prefix),
      ...attributes,
      from: name,
      source: kind,
      best: path === this.table.best(prefix),
      ...(ineligible && { ineligible }),
    };
  }

  *routes({ target, from }: RouteQuery): Generator<TableRoute | undefined> {
    const { table } = this;
    const pathsTo = (prefix: number): number[] =>
      table
        .pathsTo(prefix)
        .filter((path: number): boolean => !from || table.paths.source(path).name === from);
    const wanted = (prefix: number): boolean =>
      from ? pathsTo(prefix).length > 0 : table.prefixes.firstPath(prefix) !== NONE;
    for (const prefix of search(table.prefixes, target, wanted)) {
      if (prefix === undefined) yield undefined;
      else yield* pathsTo(prefix).map((path: number): TableRoute => this.route(prefix, path));
    }
  }

  *paths(): Generator<PrefixPaths | undefined> {
    const { table } = this;
    const key: PrefixKey = new PrefixKey();
    const out: OctetWriter = new OctetWriter();
    const inUse = (prefix: number): boolean => table.best(prefix) !== NONE;
    const octetsOf = (path: number): PrefixPaths["paths"][number] => {
      const { name, kind } = table.paths.source(path);
      return { from: name, source: kind, attributes: table.sets.octets(table.paths.verdict(path)) };
    };
    for (const prefix of search(table.prefixes, undefined, inUse)) {
      const eligible: number[] = prefix
        ? table.pathsTo(prefix).filter(table.isEligible, table)
        : [];
      if (prefix && eligible.length > 0) {
        table.prefixes.load(prefix, key).write(out);
        yield { family: key.family, prefix: out.take(), paths: eligible.map(octetsOf) };
      } else {
        yield undefined;
      }
    }
  }

  /** The decision for a prefix, replayed. */
  decision(prefix: number): Omit<Explanation, "deliveries"> {
    const { table } = this;
    const paths: number[] = table.pathsTo(prefix);
    const eligible: number[] = paths.filter(table.isEligible, table);
    const losses: Map<number, DecisionStep> = new Map();
    let decidedBy: DecisionStep | undefined;
    if (eligible.length > 0) {
      decidedBy = "only-route";
      table.decision.select(eligible, (path: number, step: DecisionStep): void => {
        losses.set(path, step);
        decidedBy = step;
      });
    }
    const candidates: Candidate[] = paths.map(
      (path: number): Candidate => ({
        ...this.route(prefix, path),
        ...(losses.has(path) && { lostAt: losses.get(path) }),
      }),
    );
    return { prefix: table.prefixes.format(prefix), candidates, ...(decidedBy && { decidedBy }) };
  }
}
