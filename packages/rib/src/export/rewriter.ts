import type { Family } from "@polybgp/core";
import { AttributeCode, concat, parseAddress } from "@polybgp/core/toolkit";
import { AttributeEditor } from "../policy/attribute-editor.js";
import type { Draft } from "../policy/policy.js";
import { DEFAULT_LOCAL_PREF, SetFlag } from "../store/attribute-sets.js";
import type { NextHop } from "../store/next-hops.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { PeerPolicy, PeerSession } from "../types.js";

const editor: AttributeEditor = new AttributeEditor();

/** Changes a route's attributes as passing it to a peer requires (RFC 4271 §5.1). */
export class Rewriter {
  private readonly table: RouteTable;
  private readonly session: PeerSession;
  private readonly policy: PeerPolicy;
  private readonly internal: boolean;
  private readonly self: Readonly<Record<Family, Uint8Array | undefined>>;

  constructor(table: RouteTable, session: PeerSession, policy: PeerPolicy) {
    this.table = table;
    this.session = session;
    this.policy = policy;
    this.internal = session.as === table.identity.as;
    const { ipv4, ipv6 } = session.localAddresses;
    const octetsOf = (...addresses: (string | undefined)[]): Uint8Array =>
      concat(...addresses.filter((address): address is string => !!address).map(parseAddress));
    this.self = {
      ipv4: ipv4 ? octetsOf(ipv4) : undefined,
      ipv6: ipv6 ? octetsOf(ipv6, session.linkLocalAddress) : undefined,
    };
  }

  /** Whether the route's own next hop is passed on in place of our address (§5.1.3). */
  keepsNextHop(set: number, source: Source): boolean {
    const { sets } = this.table;
    const { rules } = this.session.writer;
    const nextHop: NextHop = sets.nextHop(set);
    // A link-local address means nothing to a peer on another link.
    if (nextHop.unspecified || nextHop.address.startsWith("fe80:")) return false;
    if (this.internal) return !this.policy.nextHopSelf && !rules.alwaysNextHopSelf;
    if (!this.policy.thirdPartyNextHop || rules.thirdPartyNextHop === "none") return false;
    const inOurAs: boolean =
      source.kind !== "peer" ||
      (source.internal && (nextHop.address === source.address || sets.pathLength(set) === 0));
    if (rules.thirdPartyNextHop === "internal" && !inOurAs) return false;
    return this.session.sharesSubnet?.(nextHop.address) ?? false;
  }

  /**
   * The attributes to send, valid until the next call; or nothing if we have no next hop to give.
   * Throws a `ValueError` if an attribute outgrows its length field.
   */
  rewrite(draft: Draft, source: Source, keepsNextHop: boolean): Uint8Array | undefined {
    const { sets, identity } = this.table;
    const nextHop: NextHop = sets.nextHop(draft.set);
    editor.begin(draft.octets);
    if (!this.internal) editor.prepend(identity.as, 1);
    if (!this.writeNextHop(nextHop.family, keepsNextHop || draft.hasChosenNextHop))
      return undefined;
    if (this.internal) {
      this.writeLocalPref();
    } else {
      // §5.1.4: a neighbour's MED goes to no other neighbour.
      const ours: boolean =
        source.kind !== "peer" || (source.internal && sets.pathLength(draft.set) === 0);
      if (!ours && !draft.hasChosenMed) editor.take(AttributeCode.MULTI_EXIT_DISC);
      editor.take(AttributeCode.LOCAL_PREF);
    }
    if (this.internal && source.internal) {
      this.writeReflection(draft.set, source);
    } else {
      editor.take(AttributeCode.ORIGINATOR_ID);
      editor.take(AttributeCode.CLUSTER_LIST);
    }
    return editor.finish();
  }

  private writeNextHop(family: Family, keep: boolean): boolean {
    editor.take(AttributeCode.NEXT_HOP);
    const { octets, valueStart, length } = editor.cursor;
    const size: number = Math.min(length, 16);
    if (keep) {
      editor.put(AttributeCode.NEXT_HOP, size).octets(octets, valueStart, valueStart + size);
      return true;
    }
    const self: Uint8Array | undefined = this.self[family];
    if (self) editor.put(AttributeCode.NEXT_HOP, self.length).octets(self);
    return self !== undefined;
  }

  private writeLocalPref(): void {
    const present: boolean = editor.take(AttributeCode.LOCAL_PREF);
    const { octets, valueStart, end } = editor.cursor;
    if (present) editor.put(AttributeCode.LOCAL_PREF, 4).octets(octets, valueStart, end);
    else editor.put(AttributeCode.LOCAL_PREF, 4).uint32(DEFAULT_LOCAL_PREF);
  }

  /** RFC 4456 §8. */
  private writeReflection(set: number, source: Source): void {
    const { sets, identity } = this.table;
    if (!sets.has(set, SetFlag.HAS_ORIGINATOR)) {
      editor.replaceUint32(AttributeCode.ORIGINATOR_ID, source.identifier);
    }
    const present: boolean = editor.take(AttributeCode.CLUSTER_LIST);
    const { octets, valueStart, end } = editor.cursor;
    const start: number = present ? valueStart : end;
    editor
      .put(AttributeCode.CLUSTER_LIST, 4 + end - start)
      .uint32(identity.clusterId)
      .octets(octets, start, end);
  }
}
