import type { Family, Role, UpdateWriter } from "@polybgp/core";
import { AttributeCode, concat, familyOf, parseAddress } from "@polybgp/core/toolkit";
import { AttributeEditor } from "../policy/attribute-editor.js";
import { type Change, type NextHopChange, readChange } from "../policy/changes.js";
import { Edit } from "../policy/edit.js";
import { DEFAULT_LOCAL_PREF, SetFlag } from "../store/attribute-sets.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { PeerSession } from "../types.js";
import type { Offer } from "./offer.js";
import { PathRewriter, withoutOwnPrepending } from "./path-rewriter.js";
import type { ExportSettings } from "./types.js";

/** Our roles toward the peers that may pass a route on only to customers (RFC 9234 §5). */
const MARKING_ROLES: readonly (Role | undefined)[] = ["provider", "peer", "rs"];

const editor: AttributeEditor = new AttributeEditor();

const serials: WeakMap<object, number> = new WeakMap();
let lastSerial = 0;

/** A number that no other object has, so that an object can be part of a key. */
function serialOf(object: object): number {
  const serial: number = serials.get(object) ?? ++lastSerial;
  serials.set(object, serial);
  return serial;
}

function ownNextHops(session: PeerSession): Record<Family, Uint8Array | undefined> {
  const { localAddresses, linkLocalAddress, writer, address } = session;
  const octetsOf = (...addresses: (string | undefined)[]): Uint8Array | undefined =>
    addresses[0]
      ? concat(...addresses.flatMap((each?: string) => (each ? [parseAddress(each)] : [])))
      : undefined;
  const ipv4: Uint8Array | undefined = octetsOf(localAddresses.ipv4);
  const ipv6: Uint8Array | undefined = octetsOf(localAddresses.ipv6, linkLocalAddress);
  if (!writer.extendedNextHop) return { ipv4, ipv6 };
  // RFC 8950: the connection's own family is the one that the peer is sure to reach.
  return { ipv4: familyOf(address) === "ipv6" ? (ipv6 ?? ipv4) : (ipv4 ?? ipv6), ipv6 };
}

/** RFC 8326 §4. */
function drainChange(): Change {
  const changes = { addCommunities: "graceful-shutdown", localPref: 0 };
  return readChange(changes, { side: "export", localAs: 0 });
}

/** Changes a route's attributes as passing it to a peer requires (RFC 4271 §5.1). */
export class Rewriter {
  /** Equal for rewriters that do the same, on links with equal writers. */
  readonly key: string;
  readonly path: PathRewriter;
  /** The peer is a route server's client (RFC 7947 §2.2). */
  readonly isTransparent: boolean;
  private readonly table: RouteTable;
  private readonly writer: UpdateWriter;
  private readonly internal: boolean;
  private readonly external: boolean;
  private readonly nextHopSelf: boolean | "external";
  /** Set if the peer may be given a third party's next hop. */
  private readonly sharesSubnet: PeerSession["sharesSubnet"];
  /** The AS to put in OTC, if any. */
  private readonly onlyToCustomer: number | undefined;
  private readonly self: Readonly<Record<Family, Uint8Array | undefined>>;
  private readonly drain: Change | undefined;
  /** Each edit with the drain's changes after it. The drain is its own key for no edit. */
  private readonly drained: WeakMap<Edit | Change, Edit> = new WeakMap();

  constructor(table: RouteTable, session: PeerSession, peer: Source, settings: ExportSettings) {
    this.table = table;
    this.writer = session.writer;
    this.internal = peer.internal;
    this.external = peer.external;
    this.isTransparent = peer.external && (session.routeServerClient ?? false);
    this.nextHopSelf = settings.nextHopSelf ?? false;
    this.sharesSubnet = settings.thirdPartyNextHop ? session.sharesSubnet : undefined;
    this.path = new PathRewriter(peer, settings);
    const marks: boolean = peer.external && MARKING_ROLES.includes(session.role);
    this.onlyToCustomer = marks ? peer.localAs : undefined;
    this.self = ownNextHops(session);
    this.drain = settings.drain ? drainChange() : undefined;
    this.key = JSON.stringify([
      [this.internal, this.external, this.isTransparent, this.nextHopSelf, marks, !!this.drain],
      [this.path.key, `${this.self.ipv4}`, `${this.self.ipv6}`],
      // Which next hops are on its subnet is this peer's own affair.
      this.sharesSubnet && serialOf(this.sharesSubnet),
    ]);
  }

  /** Whether the route's own next hop is passed on in place of our address (§5.1.3). */
  keepsNextHop(offer: Offer, edit: Edit | undefined): boolean {
    const { nextHop, source, family } = offer;
    const { rules, extendedNextHop } = this.writer;
    const choice: NextHopChange["choice"] | undefined = edit?.nextHopChoice(family, nextHop.family);
    if (nextHop.unspecified || choice) return !nextHop.unspecified && choice === "unchanged";
    if (this.isTransparent) return this.nextHopSelf !== true;
    const isPassedOn: boolean = source.internal || source.member;
    // We can stand in for a next hop that the peer cannot take, if the route enters the AS here.
    const isForeign: boolean = family !== nextHop.family && !extendedNextHop;
    if (isForeign && (this.external || !isPassedOn)) return false;
    // A link-local address means nothing to a peer on another link.
    if (nextHop.address.startsWith("fe80:")) return false;
    if (!this.external) {
      const wanted: boolean = this.nextHopSelf === "external" ? !isPassedOn : this.nextHopSelf;
      return !wanted && !rules.alwaysNextHopSelf;
    }
    if (!this.sharesSubnet || rules.thirdPartyNextHop === "none") return false;
    const inOurAs: boolean =
      this.isOurs(offer) || (source.internal && nextHop.address === source.address);
    if (rules.thirdPartyNextHop === "internal" && !inOurAs) return false;
    return this.sharesSubnet(nextHop.address);
  }

  /**
   * The attributes to send, valid until the next call; or nothing if we have no next hop to give.
   * Only a unicast route needs one, and gets OTC. Throws a `ValueError` if an attribute outgrows
   * its length field.
   */
  rewrite(
    offer: Offer,
    octets: Uint8Array,
    edit: Edit | undefined,
    isUnicast = true,
  ): Uint8Array | undefined {
    const { sets, identity } = this.table;
    const { set, source, family } = offer;
    const edited: Uint8Array = this.withDrain(edit)?.apply(octets, family) ?? octets;
    const mayLoop: boolean = !this.external && source.kind === "local" && sets.pathLength(set) > 0;
    editor.begin(mayLoop ? withoutOwnPrepending(edited, identity) : edited);
    const isTransparent: boolean = this.isTransparent && !this.isOurs(offer);
    if (this.external) this.path.toOutsider(editor, identity.members.size > 0, isTransparent);
    else if (!this.internal) this.path.toMember(editor);
    if (isUnicast && !this.writeNextHop(offer, edit)) return undefined;
    if (this.external) {
      // §5.1.4: a neighbour's MED goes to no other neighbour.
      const keepsMed: boolean = isTransparent || edit?.setsMed === true || this.isOurs(offer);
      if (!keepsMed) editor.take(AttributeCode.MULTI_EXIT_DISC);
      editor.take(AttributeCode.LOCAL_PREF);
    } else {
      this.writeLocalPref();
    }
    if (this.internal && source.internal) {
      this.writeReflection(offer);
    } else {
      editor.take(AttributeCode.ORIGINATOR_ID);
      editor.take(AttributeCode.CLUSTER_LIST);
    }
    if (isUnicast && this.onlyToCustomer !== undefined && !sets.has(set, SetFlag.HAS_OTC)) {
      editor.replaceUint32(AttributeCode.OTC, this.onlyToCustomer);
    }
    return editor.finish();
  }

  /** Whether the route was made in our AS, or in our confederation. */
  private isOurs({ source, set }: Offer): boolean {
    return source.kind !== "peer" || (!source.external && this.table.sets.pathLength(set) === 0);
  }

  private withDrain(edit: Edit | undefined): Edit | undefined {
    const { drain, drained } = this;
    if (!drain) return edit;
    if (!drained.has(edit ?? drain)) drained.set(edit ?? drain, Edit.after(edit, drain));
    return drained.get(edit ?? drain);
  }

  private writeNextHop(offer: Offer, edit: Edit | undefined): boolean {
    editor.take(AttributeCode.NEXT_HOP);
    const { octets, valueStart, length } = editor.cursor;
    const isChosen: boolean = edit?.nextHopChoice(offer.family, offer.nextHop.family) === "address";
    if (isChosen || this.keepsNextHop(offer, edit)) {
      // Only a route server's clients are sure to share the link of a link-local next hop.
      const size: number = this.isTransparent ? length : Math.min(length, 16);
      editor.put(AttributeCode.NEXT_HOP, size).octets(octets, valueStart, valueStart + size);
      return true;
    }
    const self: Uint8Array | undefined = this.self[offer.family];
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
  private writeReflection({ set, source }: Offer): void {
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
