import type { Family, Role, UpdateWriter } from "@polybgp/core";
import { SetFlag } from "../store/attribute-sets.js";
import type { SetId } from "../store/ids.js";
import type { PrefixKey } from "../store/prefix-key.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { PeerSession } from "../types.js";
import { Rewriter } from "./rewriter.js";
import { Splitter } from "./splitter.js";
import type { ExportSettings, FilteredReason } from "./types.js";

/** Our roles toward the peers that are not our customers (RFC 9234 §5). */
const GUARDED_ROLES: readonly (Role | undefined)[] = ["customer", "peer", "rs-client"];

/** Peers for which a route, changed alike by their policies, comes to the same octets. */
export class UpdateGroup {
  /** All that shapes those octets. */
  readonly key: string;
  readonly writer: UpdateWriter;
  readonly rewriter: Rewriter;
  readonly splitter: Splitter | undefined;
  /** The version has networks, and no prefixes. */
  readonly isClassful: boolean;
  /** The families whose default route these peers get. */
  readonly defaultRoutes: readonly Family[];
  /** The peers are being drained and know no community for that, so they get no route. */
  readonly isEmptied: boolean;
  /** The peers offered long-lived graceful restart. */
  readonly takesStale: boolean;
  private readonly table: RouteTable;
  private readonly internal: boolean;
  private readonly reflectorClient: boolean;
  /** The flags of the communities that keep a route from these peers. */
  private readonly barred: number;
  private readonly isGuarded: boolean;

  /** Throws a `ValueError`. */
  constructor(table: RouteTable, session: PeerSession, peer: Source, settings: ExportSettings) {
    const { writer, families } = session;
    const { split = [], splitLimit } = settings;
    this.table = table;
    this.rewriter = new Rewriter(table, session, peer, settings);
    this.writer = (this.rewriter.isTransparent && writer.transparent?.()) || writer;
    this.isClassful = writer.refuse("ipv4", 0x80000000, 1) === "supernet";
    this.splitter =
      this.isClassful && split.length > 0 ? new Splitter(table, split, splitLimit) : undefined;
    this.defaultRoutes = settings.defaultRoute ? families : [];
    this.isEmptied = settings.drain === true && !writer.rules.gracefulShutdown;
    this.takesStale = session.longLived ?? false;
    this.internal = peer.internal;
    this.reflectorClient = peer.internal && (session.reflectorClient ?? false);
    this.barred =
      SetFlag.NO_ADVERTISE |
      (peer.internal ? 0 : SetFlag.NO_EXPORT_SUBCONFED) |
      (peer.external ? SetFlag.NO_EXPORT : 0);
    this.isGuarded = peer.external && GUARDED_ROLES.includes(session.role);
    this.key = JSON.stringify([
      [writer.key, { ...writer.rules, thirdPartyNextHop: undefined }, families, this.rewriter.key],
      [this.defaultRoutes, this.takesStale, this.reflectorClient, this.isGuarded],
      this.splitter && [split, splitLimit],
    ]);
  }

  getsDefaultRoute({ length, family }: PrefixKey): boolean {
    return length === 0 && this.defaultRoutes.includes(family);
  }

  /** Why the rules of BGP keep a route from these peers, before any policy. */
  filter(set: SetId, source: Source, isUnicast = true): FilteredReason | undefined {
    const { sets } = this.table;
    if (this.internal && source.internal && !this.reflects(source)) return "internal";
    if (sets.has(set, this.barred)) return "community";
    if (isUnicast && this.isGuarded && sets.has(set, SetFlag.HAS_OTC)) return "otc";
    return this.isEmptied ? "drain" : undefined;
  }

  /**
   * RFC 4456 §6. A version that cannot carry the attributes which stop reflection loops is
   * reflected to only as a client, since a non-client may be a reflector itself.
   */
  private reflects(source: Source): boolean {
    return this.reflectorClient || (source.reflectorClient && this.writer.rules.reflection);
  }
}
