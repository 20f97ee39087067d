import { parseAddress, parseIpv4, toHex, uint32At } from "@polybgp/core/toolkit";
import { IdSet } from "../store/id-set.js";
import type { PeerSession, TableRoute } from "../types.js";

/**
 * Where paths come from: ourselves, or one connection of a peer. A peer that returns is a new
 * source, so the paths of its last connection can be swept away at leisure.
 */
export class Source {
  readonly id: number;
  readonly kind: TableRoute["source"];
  readonly name: string;
  readonly address: string;
  readonly internal: boolean;
  readonly reflectorClient: boolean;
  readonly identifier: number;
  /** Sorts as the address does, and then by name, since peers may share an address. */
  readonly sortKey: string;
  /** The place of `sortKey` among all sources. */
  rank = 0;
  down = false;
  received = 0;
  accepted = 0;
  /** The prefixes that it has a path for, which spares a new path the search for an old one. */
  readonly prefixes: IdSet = new IdSet();

  constructor(id: number, origin: PeerSession | "local" | "aggregate", localAs: number) {
    const peer: PeerSession | undefined = typeof origin === "string" ? undefined : origin;
    this.id = id;
    this.kind = typeof origin === "string" ? origin : "peer";
    this.name = peer?.name ?? this.kind;
    this.address = peer?.address.replace(/%.*/, "") ?? "0.0.0.0";
    this.internal = peer?.as === localAs;
    this.reflectorClient = this.internal && (peer?.reflectorClient ?? false);
    const address: Uint8Array = parseAddress(this.address);
    this.identifier = peer?.identifier
      ? parseIpv4(peer.identifier)
      : uint32At(address, address.length - 4);
    this.sortKey = `${toHex(address).padStart(32, "0")} ${this.name}`;
  }
}

/** The sources that have paths in the table, or may get some. */
export class Sources {
  private readonly localAs: number;
  private readonly byId: Source[] = [];
  private readonly freeIds: number[] = [];
  private readonly sorted: Source[] = [];

  constructor(localAs: number) {
    this.localAs = localAs;
  }

  get(id: number): Source {
    return this.byId[id];
  }

  create(origin: PeerSession | "local" | "aggregate"): Source {
    const source: Source = new Source(this.freeIds.pop() ?? this.byId.length, origin, this.localAs);
    this.byId[source.id] = source;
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
