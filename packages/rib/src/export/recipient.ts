import type { Family, WithheldReason } from "@polybgp/core";
import { classLength, nlriSize } from "@polybgp/core/toolkit";
import type { Way } from "../policy/filter.js";
import { NONE, type PathId, type PrefixId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { PeerSession, RibWarning, RouteCounts } from "../types.js";
import type { ExportRules, RuleBook } from "./export-rules.js";
import { BLOCK_SIZE, blockOf, Mark } from "./marks.js";
import type { News } from "./news.js";
import { Outbox, outcomeOf, WITHHELD_REASONS } from "./outbox.js";
import { Rounds } from "./rounds.js";
import { SentPaths } from "./sent-paths.js";
import type { ExportSettings } from "./types.js";

/** What the recipients of one table have in common. */
export interface RecipientHost {
  readonly table: RouteTable;
  readonly ruleBook: RuleBook;
  warn(warning: RibWarning): void;
  /** A recipient has other rules now. */
  regroup(): void;
}

const key: PrefixKey = new PrefixKey();

/** A peer as export sees it: turns changes of the table into marks in its outbox. */
export class Recipient {
  readonly source: Source;
  readonly outbox: Outbox;
  readonly rounds: Rounds;
  /** With ADD-PATH, the paths that it holds. */
  readonly sentPaths: SentPaths | undefined;
  session: PeerSession;
  rules: ExportRules;
  private readonly host: RecipientHost;
  private readonly table: RouteTable;
  /** Its address, unless that is on loopback, where every speaker may have the same. */
  private readonly ownAddress: string;
  /** The flag that has unchanged paths sent again. */
  private readonly resend: number;
  /** Blocks that are owed whole. They are marked when their turn comes, to keep steps short. */
  private readonly unmarked: Map<number, Family | "all"> = new Map();

  /** Throws a `ValueError`. */
  constructor(host: RecipientHost, session: PeerSession, source: Source, settings: ExportSettings) {
    const { address } = source;
    this.host = host;
    this.table = host.table;
    this.session = session;
    this.source = source;
    this.rules = host.ruleBook.rulesFor(session, source, settings);
    this.ownAddress = address.startsWith("127.") || address === "::1" ? "" : address;
    this.outbox = new Outbox(host.table.prefixes);
    this.sentPaths = this.rules.addPath.length > 0 ? new SentPaths(host.table.sets) : undefined;
    this.resend = this.sentPaths ? Mark.RESEND : 0;
    this.rounds = new Rounds(this.outbox.owedBlocks, this.unmarked);
    this.rounds.paced = settings.paced ?? false;
  }

  get counts(): Pick<RouteCounts, "advertised" | "withheld" | "withheldBy"> {
    const { counts } = this.outbox;
    const withheldBy: Partial<Record<WithheldReason, number>> = {};
    let withheld = 0;
    for (const reason of WITHHELD_REASONS) {
      const count: number = counts[outcomeOf(reason)];
      if (count > 0) withheldBy[reason] = count;
      withheld += count;
    }
    return { advertised: this.sentPaths?.size ?? counts[Mark.ADVERTISED], withheld, withheldBy };
  }

  /** Whether paths other than the best can be sent to it. */
  get seesOthers(): boolean {
    return this.sentPaths !== undefined || this.rules.fallsBack;
  }

  /** Sends again if that would now differ. Throws a `ValueError`, and then changes nothing. */
  configure(session: PeerSession, settings: ExportSettings): void {
    const rules: ExportRules = this.host.ruleBook.rulesFor(session, this.source, settings);
    this.session = session;
    if (rules !== this.rules) {
      this.rules = rules;
      this.host.regroup();
      this.oweAll();
    }
    this.rounds.paced = settings.paced ?? false;
    if (!settings.paced) this.nextRound();
  }

  /** The advertisement interval has passed. */
  nextRound(): void {
    this.rounds.waiting = false;
  }

  isAt(address: string): boolean {
    return address === this.ownAddress;
  }

  isPending(prefix: PrefixId): boolean {
    return (this.outbox.mark(prefix) & Mark.OWED) !== 0 || this.unmarked.has(blockOf(prefix));
  }

  /** Hands whole messages to the peer. Urgent ones belong to no round. */
  write(octets: Uint8Array, flag: number): void {
    if (flag !== Mark.URGENT) this.rounds.hasSent = true;
    this.session.sink.write(octets);
  }

  /** Owes the peer the whole table, or one family of it. */
  oweAll(family: Family | "all" = "all"): void {
    const { prefixes } = this.table;
    for (const each of this.rules.group.defaultRoutes) {
      if (family !== "all" && family !== each) continue;
      const everything: PrefixKey = PrefixKey.parse(each === "ipv4" ? "0.0.0.0/0" : "::/0");
      this.outbox.owe(prefixes.intern(everything), this.resend);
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
    const { filter, group } = this.rules;
    const end: number = Math.min((block + 1) * BLOCK_SIZE, table.prefixes.end);
    for (let prefix = (block * BLOCK_SIZE) as PrefixId; prefix < end; prefix++) {
      const inUse: boolean = !filter.rejectsAll && table.best(prefix) !== NONE;
      if (!inUse && outbox.mark(prefix) === Mark.NOTHING) continue;
      if (family !== "all" && table.prefixes.family(prefix) !== family) continue;
      outbox.owe(prefix, this.resend);
      if (inUse && group.splitter) this.oweNetworks(prefix, false, undefined);
    }
  }

  /** Does what `notice` would for each change. Those that are simply owed go in runs. */
  noticeAll({ prefixes, sources, lost, size }: News): void {
    const { defaultRoutes, splitter, writer } = this.rules.group;
    const hasFlags: boolean = writer.rules.unreachableFirst || !writer.rules.pacesWithdrawals;
    const isPlain: boolean = defaultRoutes.length === 0 && !splitter && !hasFlags;
    let start = 0;
    for (let at = 0; at < size; at++) {
      const source: Source | undefined = sources[at];
      if (isPlain && source !== undefined && source !== this.source) continue;
      if (start < at) this.outbox.oweEach(prefixes, start, at);
      this.notice(prefixes[at] as PrefixId, source, lost[at] === 1);
      start = at + 1;
    }
    if (start < size) this.outbox.oweEach(prefixes, start, size);
  }

  /** Notes that the best route to a prefix is now from `source`, or that there is none. */
  notice(prefix: PrefixId, source: Source | undefined, lost: boolean): void {
    const { outbox } = this;
    const { group } = this.rules;
    let derivable = false;
    if (group.defaultRoutes.length > 0 || group.splitter) {
      if (group.getsDefaultRoute(this.table.prefixes.load(prefix, key))) return;
      derivable = group.splitter?.maySupply(key) ?? false;
      if (group.splitter) this.oweNetworks(prefix, lost, source);
    }
    const nothingToSay: boolean =
      !derivable && (!source || (source === this.source && !this.mayGetAnother(prefix)));
    // A prefix that came and went unseen must not stay marked for a peer that has stalled.
    if (nothingToSay && outbox.outcome(prefix) !== Mark.ADVERTISED) {
      outbox.settle(prefix, Mark.NOTHING);
    } else {
      outbox.owe(prefix, this.flagsFor(lost, source));
    }
  }

  /** Notes that a path other than the best has changed. The best is from `source`. */
  noticeOther(prefix: PrefixId, source: Source | undefined): void {
    const hasBest: boolean = !this.sentPaths && this.outbox.mark(prefix) === Mark.ADVERTISED;
    if (!hasBest) this.notice(prefix, source, false);
  }

  /** Has policy look at a prefix again, though its paths are as they were. */
  reconsider(prefix: PrefixId): void {
    const best: PathId = this.table.best(prefix);
    if (best === NONE) return;
    this.notice(prefix, this.table.paths.source(best), false);
    if (this.resend) this.outbox.owe(prefix, this.resend);
  }

  /**
   * A BGP-1 peer stopped reading an UPDATE at a network that it refused, and so missed those after
   * it. The refused one is withheld until its route changes. Both are given as NLRI.
   */
  refuse(refused: Uint8Array, missed: Uint8Array): void {
    const { outbox } = this;
    const { prefixes } = this.table;
    for (let at = 0; at < refused.length; at += nlriSize(refused[at])) {
      const prefix: PrefixId = prefixes.find(key.read("ipv4", refused, at));
      if (prefix === NONE || outbox.mark(prefix) !== Mark.ADVERTISED) continue;
      outbox.settle(prefix, outcomeOf("refused"));
    }
    for (let at = 0; at < missed.length; at += nlriSize(missed[at])) {
      const prefix: PrefixId = prefixes.intern(key.read("ipv4", missed, at));
      if (outbox.outcome(prefix) === outcomeOf("refused")) continue;
      // It may have missed a withdrawal, so it is taken to hold the route.
      outbox.settle(prefix, Mark.ADVERTISED);
      outbox.owe(prefix, this.rounds.paced ? Mark.URGENT : 0);
    }
  }

  reportTooLarge(prefix: PrefixId): void {
    const reason = `the route to ${this.table.prefixes.format(prefix)} does not fit in a message`;
    this.host.warn({ peer: this.source.name, kind: "too-large", reason });
  }

  /** Warns if a rule could not be decided. */
  reportFailure(way: Way | undefined): void {
    if (way?.failure)
      this.host.warn({ peer: this.source.name, kind: "policy", reason: way.failure });
  }

  /** Lets go of some of what it held, once the peer has left. False when nothing is left. */
  dropBlock(): boolean {
    return this.sentPaths?.dropBlock() || this.outbox.dropBlock();
  }

  private mayGetAnother(prefix: PrefixId): boolean {
    return this.seesOthers && this.table.paths.next(this.table.best(prefix)) !== NONE;
  }

  private flagsFor(lost: boolean, source: Source | undefined): number {
    const { rules } = this.rules.group.writer;
    // Before RFC 4271, only better routes from other ASes wait (RFC 1267, appendix 5.5).
    const exempt: boolean = !rules.pacesWithdrawals && (lost || source?.internal === true);
    return (
      (lost && rules.unreachableFirst ? Mark.LOST : 0) |
      (exempt && this.rounds.paced ? Mark.URGENT : 0)
    );
  }

  /** Owes the networks that a supernet may supply: those without a route of their own. */
  private oweNetworks(supernet: PrefixId, lost: boolean, source: Source | undefined): void {
    const { table } = this;
    const { splitter } = this.rules.group;
    const networks: number[] | undefined = splitter?.networksOf(table.prefixes.load(supernet, key));
    const { length } = key;
    for (const network of networks ?? []) {
      const prefix: PrefixId = table.prefixes.intern(
        key.setIpv4(network, classLength(network) ?? 0),
      );
      if (table.best(prefix) !== NONE) continue;
      const supplier: PrefixId = splitter?.supplierOf(key) ?? NONE;
      const shadowed: boolean =
        supplier !== NONE && table.prefixes.load(supplier, key).length > length;
      if (shadowed) table.prefixes.collect(prefix);
      else this.outbox.owe(prefix, this.flagsFor(lost, source));
    }
  }
}
