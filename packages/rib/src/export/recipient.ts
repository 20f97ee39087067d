import type { Family } from "@polybgp/core";
import { classLength } from "@polybgp/core/toolkit";
import { PrefixKey } from "../store/prefix-key.js";
import { NONE } from "../store/records.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { PeerSession, RibWarning } from "../types.js";
import { BLOCK_SIZE, blockOf, Mark, Outbox } from "./outbox.js";
import { Rounds } from "./rounds.js";
import type { UpdateGroup } from "./update-group.js";

const key: PrefixKey = new PrefixKey();

/** A peer as export sees it: turns changes of the table into marks in its outbox. */
export class Recipient {
  readonly session: PeerSession;
  readonly source: Source;
  readonly outbox: Outbox;
  readonly rounds: Rounds;
  group: UpdateGroup;
  private readonly table: RouteTable;
  private readonly onWarning: ((warning: RibWarning) => void) | undefined;
  /** Blocks that are owed whole. They are marked when their turn comes, to keep steps short. */
  private readonly unmarked: Map<number, Family | "all"> = new Map();

  constructor(
    table: RouteTable,
    session: PeerSession,
    source: Source,
    group: UpdateGroup,
    onWarning?: (warning: RibWarning) => void,
  ) {
    this.table = table;
    this.session = session;
    this.source = source;
    this.group = group;
    this.onWarning = onWarning;
    this.outbox = new Outbox(table.prefixes);
    this.rounds = new Rounds(this.outbox.owedBlocks, this.unmarked);
  }

  getsDefaultRoute({ length, family }: PrefixKey): boolean {
    return length === 0 && this.group.defaultRoute && this.session.families.includes(family);
  }

  /** On loopback, every speaker may have the same address. */
  isAt(address: string): boolean {
    return address === this.source.address && !address.startsWith("127.") && address !== "::1";
  }

  isPending(prefix: number): boolean {
    return (this.outbox.mark(prefix) & Mark.OWED) !== 0 || this.unmarked.has(blockOf(prefix));
  }

  /** Owes the peer the whole table, or one family of it. */
  oweAll(family: Family | "all" = "all"): void {
    const { prefixes } = this.table;
    for (const each of this.group.defaultRoute ? this.session.families : []) {
      const everything: PrefixKey = PrefixKey.parse(each === "ipv4" ? "0.0.0.0/0" : "::/0");
      if (family === "all" || family === each) this.outbox.owe(prefixes.intern(everything));
    }
    for (let block = 0; block <= blockOf(prefixes.end - 1); block++) {
      this.unmarked.set(block, (this.unmarked.get(block) ?? family) === family ? family : "all");
    }
  }

  /** Marks the prefixes of a block, if it is owed whole. */
  markBlock(block: number): void {
    const family: Family | "all" | undefined = this.unmarked.get(block);
    if (!family) return;
    this.unmarked.delete(block);
    const { table, outbox } = this;
    const end: number = Math.min((block + 1) * BLOCK_SIZE, table.prefixes.end);
    for (let prefix: number = block * BLOCK_SIZE; prefix < end; prefix++) {
      const inUse: boolean = !this.group.policy.rejectsAll && table.best(prefix) !== NONE;
      if (!inUse && outbox.mark(prefix) === Mark.NOTHING) continue;
      if (family !== "all" && table.prefixes.load(prefix, key).family !== family) continue;
      outbox.owe(prefix);
      if (inUse && this.group.splitter) this.oweNetworks(prefix, false, undefined);
    }
  }

  /** Notes that the best route to a prefix is now from `source`, or that there is none. */
  notice(prefix: number, source: Source | undefined, lost: boolean): void {
    const { group, outbox } = this;
    let derivable = false;
    if (group.defaultRoute || group.splitter) {
      if (this.getsDefaultRoute(this.table.prefixes.load(prefix, key))) return;
      derivable = group.splitter?.maySupply(key) ?? false;
      if (group.splitter) this.oweNetworks(prefix, lost, source);
    }
    const nothingToSay: boolean = !derivable && (!source || source === this.source);
    // A prefix that came and went unseen must not stay marked for a peer that has stalled.
    if (nothingToSay && outbox.outcome(prefix) !== Mark.ADVERTISED) {
      outbox.settle(prefix, Mark.NOTHING);
    } else {
      outbox.owe(prefix, this.flagsFor(lost, source));
    }
  }

  reportTooLarge(prefix: number): void {
    const reason: string = `the route to ${this.table.prefixes.format(prefix)} fits no message`;
    this.onWarning?.({ peer: this.source.name, kind: "too-large", reason });
  }

  private flagsFor(lost: boolean, source: Source | undefined): number {
    const { rules } = this.group.writer;
    // Before RFC 4271, only better routes from other ASes wait (RFC 1267, appendix 5.5).
    const exempt: boolean = !rules.pacesWithdrawals && (lost || source?.internal === true);
    return (
      (lost && rules.unreachableFirst ? Mark.LOST : 0) |
      (exempt && this.rounds.paced ? Mark.URGENT : 0)
    );
  }

  /** Owes the networks that a supernet may supply: those without a route of their own. */
  private oweNetworks(supernet: number, lost: boolean, source: Source | undefined): void {
    const { table } = this;
    const networks: number[] | undefined = this.group.splitter?.networksOf(
      table.prefixes.load(supernet, key),
    );
    const { length } = key;
    for (const network of networks ?? []) {
      const prefix: number = table.prefixes.intern(key.setIpv4(network, classLength(network) ?? 0));
      if (table.best(prefix) !== NONE) continue;
      const supplier: number = this.group.splitter?.supplierOf(key) ?? NONE;
      const shadowed: boolean =
        supplier !== NONE && table.prefixes.load(supplier, key).length > length;
      if (shadowed) table.prefixes.collect(prefix);
      else this.outbox.owe(prefix, this.flagsFor(lost, source));
    }
  }
}
