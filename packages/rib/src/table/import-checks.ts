import type { Family } from "@polybgp/core";
import { AttributeCode, AttributeCursor, uint32At } from "@polybgp/core/toolkit";
import { SetFlag } from "../store/attribute-sets.js";
import type { SetId } from "../store/ids.js";
import type { NextHop } from "../store/next-hops.js";
import { countAs, firstAsOf, pathIn } from "../store/path-octets.js";
import type { ImportSettings, PeerSession, RibWarning } from "../types.js";
import { withOtc } from "./import-edits.js";
import { Rejected, type Rejection } from "./paths.js";
import type { RouteTable } from "./route-table.js";
import type { Source } from "./sources.js";

/** Reports something about the routes of one source. */
export type Warn = (kind: RibWarning["kind"], reason: string) => void;

const cursor: AttributeCursor = new AttributeCursor();

function otcOf(attributes: Uint8Array): number | undefined {
  const isPresent: boolean = cursor.over(attributes).seek(AttributeCode.OTC);
  return isPresent ? uint32At(attributes, cursor.valueStart) : undefined;
}

/** What BGP itself demands of one source's routes, whatever the policy. */
export class ImportChecks {
  private readonly table: RouteTable;
  private readonly source: Source;
  private readonly allowasIn: number;
  private readonly enforcesFirstAs: boolean;
  private readonly warn: Warn;
  private acceptsNextHop: PeerSession["acceptsNextHop"];
  private acceptedNextHop: NextHop | undefined;

  constructor(table: RouteTable, source: Source, settings: ImportSettings, warn: Warn) {
    this.table = table;
    this.source = source;
    this.allowasIn = settings.allowasIn ?? 0;
    this.enforcesFirstAs = source.external && (settings.enforceFirstAs ?? false);
    this.warn = warn;
  }

  judgeNextHopsBy(session: PeerSession): void {
    this.acceptsNextHop = session.acceptsNextHop?.bind(session);
    this.acceptedNextHop = undefined;
  }

  /** The checks of what the peer sent, which no rule can get around. */
  beforePolicy(attributes: Uint8Array): Rejection | undefined {
    const { as, role, external } = this.source;
    if (this.enforcesFirstAs && firstAsOf(attributes) !== as) {
      this.warn("first-as", `routes whose path does not start with AS ${as} are rejected`);
      return Rejected.FIRST_AS;
    }
    if (role === undefined || !external) return undefined;
    // RFC 9234 §5, ingress steps 1 and 2. The role is ours.
    const otc: number | undefined = otcOf(attributes);
    if (otc === undefined || role === "customer" || role === "rs-client") return undefined;
    if (role === "peer" && otc === as) return undefined;
    this.warn("route-leak", `routes that AS ${otc} meant only for customers are rejected as leaks`);
    return Rejected.ROUTE_LEAK;
  }

  /** The attributes that the policy sees (RFC 9234 §5, ingress step 3). */
  prepare(attributes: Uint8Array): Uint8Array {
    const { as, role, external } = this.source;
    if (role === undefined || role === "provider" || role === "rs" || !external) return attributes;
    return otcOf(attributes) === undefined ? withOtc(attributes, as) : attributes;
  }

  /** The checks of what the policy made, so that a rule can repair a next hop. */
  afterPolicy(set: SetId, family: Family, isNextHopChosen: boolean): Rejection | undefined {
    const { sets } = this.table;
    const isPeer: boolean = this.source.kind === "peer";
    // In a route of our own, our AS is prepending.
    if (isPeer && this.hasLoop(set)) return Rejected.AS_LOOP;
    if (sets.has(set, SetFlag.REFLECTION_LOOP)) return Rejected.REFLECTION_LOOP;
    const nextHop: NextHop = sets.nextHop(set);
    // An IPv4 route may have an IPv6 next hop (RFC 8950), but not the other way round.
    if (family === "ipv6" && nextHop.family === "ipv4") return Rejected.NEXT_HOP;
    if (nextHop === this.acceptedNextHop) return undefined;
    if (nextHop.multicast || (isPeer && nextHop.unspecified)) return this.refuse(nextHop);
    if (isNextHopChosen) return undefined;
    if (this.acceptsNextHop?.(nextHop.address) === false) return this.refuse(nextHop);
    this.acceptedNextHop = nextHop;
    return undefined;
  }

  private refuse({ address }: NextHop): Rejection {
    this.warn("next-hop", `routes with the next hop ${address} are ignored`);
    return Rejected.NEXT_HOP;
  }

  /** The AS that `local-as` shows to this peer is ours as well (RFC 7705 §3.3). */
  private hasLoop(set: SetId): boolean {
    const { sets, identity } = this.table;
    const { localAs } = this.source;
    const hasAlias: boolean = localAs !== identity.as && localAs !== identity.publicAs;
    if (sets.has(set, SetFlag.MEMBER_LOOP)) return true;
    if (!hasAlias && !sets.has(set, SetFlag.AS_LOOP)) return false;
    const { octets, valueStart, end } = pathIn(sets.octets(set));
    const ours: number = countAs(octets, valueStart, end, identity.publicAs);
    return ours + (hasAlias ? countAs(octets, valueStart, end, localAs) : 0) > this.allowasIn;
  }
}
