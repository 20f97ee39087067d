import type { Role } from "@polybgp/core";
import { parseAddress, parseIpv4, toHex, uint32At } from "@polybgp/core/toolkit";
import type { Identity } from "../store/attribute-sets.js";
import { IdSet } from "../store/id-set.js";
import type { PrefixId } from "../store/ids.js";
import type { PeerSession, TableRoute } from "../types.js";

/** What a source has in the table of one family. */
export class Tally {
  received = 0;
  accepted = 0;
  damped = 0;
  /** They have come with Path Identifiers (RFC 7911). */
  hasPathIds = false;
  /** The paths of earlier generations. */
  stale = 0;
  /** Paths of the generations before this are ineligible, and wait to be swept away. */
  keptFrom = 0;
  /** Paths of the generations before this are long-lived stale (RFC 9494). */
  longLivedBefore = 0;
}

/**
 * Where paths come from: ourselves, or a peer. A peer that returns is a new source, so the paths of
 * its last connection can be swept away at leisure; only a graceful restart keeps the source.
 */
export class Source {
  readonly id: number;
  readonly kind: TableRoute["source"];
  readonly address: string;
  readonly as: number;
  /** The AS that it knows us by. */
  readonly localAs: number;
  /** A peer in our own AS. */
  readonly internal: boolean;
  /** A peer in another AS of our confederation. */
  readonly member: boolean;
  /** A peer that is neither. */
  readonly external: boolean;
  reflectorClient = false;
  name: string;
  groups: readonly string[] = [];
  version: number | undefined;
  /** Ours toward it. */
  role: Role | undefined;
  routeServerClient = false;
  identifier = 0;
  /** Sorts as the address does, and then by name, since peers may share an address. */
  readonly sortKey: string;
  /** The place of `sortKey` among all sources. */
  rank = 0;
  down = false;
  /** How often it has restarted gracefully. A path of an earlier generation is stale. */
  generation = 0;
  /** Some family has Path Identifiers, so it may have several paths to one prefix. */
  hasPathIds = false;
  readonly ipv4: Tally = new Tally();
  readonly ipv6: Tally = new Tally();
  /** The prefixes that it has a path for, which spares a new path the search for an old one. */
  readonly prefixes: IdSet<PrefixId> = new IdSet();

  constructor(id: number, origin: PeerSession | "local" | "aggregate", identity: Identity) {
    const peer: PeerSession | undefined = typeof origin === "string" ? undefined : origin;
    this.id = id;
    this.kind = typeof origin === "string" ? origin : "peer";
    this.name = peer?.name ?? this.kind;
    this.address = peer?.address.replace(/%.*/, "") ?? "0.0.0.0";
    this.as = peer?.as ?? identity.as;
    const inside: boolean = this.as === identity.as || identity.members.has(this.as);
    this.localAs = peer?.localAs ?? (inside ? identity.as : identity.publicAs);
    this.internal = peer !== undefined && this.as === this.localAs;
    this.member = !this.internal && this.as !== identity.as && inside;
    this.external = peer !== undefined && !this.internal && !this.member;
    this.sortKey = `${toHex(parseAddress(this.address)).padStart(32, "0")} ${this.name}`;
    if (peer) this.describe(peer);
  }

  get received(): number {
    return this.ipv4.received + this.ipv6.received;
  }

  /** Takes what may differ from one connection of the peer to the next, or change during one. */
  describe(session: PeerSession): void {
    const address: Uint8Array = parseAddress(this.address);
    this.name = session.name;
    this.groups = session.groups ?? [];
    this.version = session.version;
    this.role = session.role;
    this.reflectorClient = this.internal && (session.reflectorClient ?? false);
    this.routeServerClient = session.routeServerClient ?? false;
    this.identifier = session.identifier
      ? parseIpv4(session.identifier)
      : uint32At(address, address.length - 4);
  }

  /** Makes all its paths stale. */
  restart(): void {
    this.generation++;
    for (const tally of [this.ipv4, this.ipv6]) tally.stale = tally.received;
  }

  /** Whether a connection is of the same peer, and in the same relation to us. */
  continuesIn(session: PeerSession, identity: Identity): boolean {
    const next: Source = new Source(this.id, session, identity);
    return (["address", "as", "localAs"] as const).every(
      (field: keyof Source): boolean => next[field] === this[field],
    );
  }
}

/** The sources that have paths in the table, or may get some. */
export class Sources {
  private readonly identity: Identity;
  private readonly byId: Source[] = [];
  private readonly freeIds: number[] = [];
  private readonly sorted: Source[] = [];

  constructor(identity: Identity) {
    this.identity = identity;
  }

  get(id: number): Source {
    return this.byId[id];
  }

  create(origin: PeerSession | "local" | "aggregate"): Source {
    const id: number = this.freeIds.pop() ?? this.byId.length;
    const source: Source = new Source(id, origin, this.identity);
    this.byId[id] = source;
    const place: number = this.sorted.findLastIndex(
      ({ sortKey }: Source): boolean => sortKey <= source.sortKey,
    );
    this.sorted.splice(place + 1, 0, source);
    for (const [rank, each] of this.sorted.entries()) each.rank = rank;
    return source;
  }

  /** Forgets a source that has no paths left. */
  delete(source: Source): void {
    this.sorted.splice(this.sorted.indexOf(source), 1);
    this.freeIds.push(source.id);
  }
}
