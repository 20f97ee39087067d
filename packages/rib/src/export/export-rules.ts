import { type Family, ValueError } from "@polybgp/core";
import type { PolicyContext } from "../policy/context.js";
import { Filter } from "../policy/filter.js";
import { Shared } from "../policy/shared.js";
import type { Rule } from "../policy/types.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { PeerSession } from "../types.js";
import type { ExportSettings } from "./types.js";
import { UpdateGroup } from "./update-group.js";

/** All that decides what a peer is sent. Peers with the same rules share one object. */
export interface ExportRules {
  readonly group: UpdateGroup;
  readonly filter: Filter;
  /** Makes the changes of `defaultRoute`. */
  readonly defaultFilter: Filter;
  /** The families of which the peer takes several paths (RFC 7911), and how many. */
  readonly addPath: readonly Family[];
  readonly pathsLimit: number;
  /** If the best path is not for this peer, it gets the next best (RFC 7947 §2.3). */
  readonly fallsBack: boolean;
  /** The version lacks prefixes, and neither policy nor splitting has a say about them. */
  readonly refusesOutright: boolean;
}

function contextOf(
  table: RouteTable,
  session: PeerSession,
  peer: Source,
  { rewriter }: UpdateGroup,
): PolicyContext {
  const { as, localAs, external } = peer;
  const repeated: number | "first" = rewriter.isTransparent ? "first" : localAs;
  return {
    side: "export",
    localAs: external ? localAs : table.identity.publicAs,
    peerAs: as,
    prependAs: external ? repeated : undefined,
    self: Object.values(session.localAddresses).filter(Boolean),
    outgoingPath: rewriter.path,
    validator: table.validation,
  };
}

/** The groups and the rules that the peers of one table use. */
export class RuleBook {
  private readonly table: RouteTable;
  private readonly groups: Shared<UpdateGroup> = new Shared();
  private readonly rules: Shared<ExportRules> = new Shared();

  constructor(table: RouteTable) {
    this.table = table;
  }

  /** Throws a `ValueError`. */
  rulesFor(session: PeerSession, peer: Source, settings: ExportSettings): ExportRules {
    const { defaultRoute, addPathsLimit: pathsLimit = Number.POSITIVE_INFINITY } = settings;
    if (!(pathsLimit >= 1)) throw new ValueError(`addPathsLimit is ${pathsLimit}; use 1 or more`);
    const own: UpdateGroup = new UpdateGroup(this.table, session, peer, settings);
    const group: UpdateGroup = this.groups.get(own.key, (): UpdateGroup => own);
    const context: PolicyContext = contextOf(this.table, session, peer, own);
    const filter: Filter = Filter.of(settings.export, context);
    const set: Rule["set"] = typeof defaultRoute === "object" ? defaultRoute : undefined;
    const defaultFilter: Filter = Filter.of(
      set ? [{ name: "default-route", set, action: "accept" }] : "accept",
      context,
    );
    const { addPath = [] } = session.writer;
    const key = [group.key, filter.key, defaultFilter.key, addPath, addPath[0] && pathsLimit];
    return this.rules.get(key.join("\n"), (): ExportRules => {
      const fallsBack: boolean = group.rewriter.isTransparent;
      const refusesOutright: boolean =
        group.isClassful && filter.acceptsAll && !group.splitter && !fallsBack;
      return { group, filter, defaultFilter, addPath, pathsLimit, fallsBack, refusesOutright };
    });
  }
}
