import type { UpdateWriter } from "@polybgp/core";
import { CompiledPolicy } from "../policy/policy.js";
import { SetFlag } from "../store/attribute-sets.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { FilteredReason, PeerPolicy, PeerSession } from "../types.js";
import { Rewriter } from "./rewriter.js";
import { Splitter } from "./splitter.js";

/** All that shapes the octets sent to a peer. Peers with equal keys form a group. */
function groupKey(session: PeerSession, policy: PeerPolicy, localAs: number): string {
  return JSON.stringify([
    session.writer.key,
    { ...session.writer.rules, thirdPartyNextHop: undefined },
    session.as === localAs,
    session.families,
    session.localAddresses,
    session.linkLocalAddress,
    session.reflectorClient ?? false,
    policy.export,
    policy.nextHopSelf ?? false,
    // Which next hops are on its subnet is this peer's own affair.
    policy.thirdPartyNextHop ? session.name : false,
    policy.defaultRoute ?? false,
    policy.split ?? [],
    policy.splitLimit,
  ]);
}

/** The export rules that the peers of one group share. */
export class UpdateGroup {
  readonly key: string;
  readonly writer: UpdateWriter;
  readonly policy: CompiledPolicy;
  readonly rewriter: Rewriter;
  readonly splitter: Splitter | undefined;
  readonly defaultRoute: boolean;
  /** The version lacks prefixes, and neither policy nor splitting has a say about them. */
  readonly refusesOutright: boolean;
  private readonly table: RouteTable;
  private readonly internal: boolean;
  private readonly reflectorClient: boolean;

  /** Throws a `ValueError`. */
  constructor(table: RouteTable, session: PeerSession, policy: PeerPolicy) {
    const { as } = table.identity;
    this.key = groupKey(session, policy, as);
    this.table = table;
    this.writer = session.writer;
    this.internal = session.as === as;
    this.reflectorClient = session.reflectorClient ?? false;
    this.defaultRoute = policy.defaultRoute ?? false;
    this.policy = new CompiledPolicy(policy.export, {
      prependAs: this.internal ? undefined : as,
      self: Object.values(session.localAddresses).filter(Boolean),
    });
    this.rewriter = new Rewriter(table, session, policy);
    const classful: boolean = this.writer.refuse("ipv4", 0x80000000, 1) === "supernet";
    this.splitter =
      classful && policy.split?.length
        ? new Splitter(table, policy.split, policy.splitLimit)
        : undefined;
    this.refusesOutright = classful && this.policy.acceptsAll && !this.splitter;
  }

  /** Why the rules of BGP keep a route from these peers, before any policy. */
  filter(set: number, source: Source): FilteredReason | undefined {
    const { sets } = this.table;
    if (this.internal && source.internal && !this.reflects(source)) return "internal";
    const barred: number = SetFlag.NO_ADVERTISE | (this.internal ? 0 : SetFlag.NO_EXPORT);
    return sets.has(set, barred) ? "community" : undefined;
  }

  /**
   * RFC 4456 §6. A version that cannot carry the attributes which stop reflection loops is
   * reflected to only as a client, since a non-client may be a reflector itself.
   */
  private reflects(source: Source): boolean {
    return this.reflectorClient || (source.reflectorClient && this.writer.rules.reflection);
  }
}
