import { OctetWriter } from "@polybgp/core";
import { NONE, type PathId, type PrefixId } from "../store/ids.js";
import { PrefixFlag } from "../store/prefix-table.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { PeerSession, RibWarning } from "../types.js";
import { Batch } from "./batch.js";
import { RuleBook } from "./export-rules.js";
import { BLOCK_SIZE, Mark } from "./marks.js";
import { News } from "./news.js";
import { outcomeOf } from "./outbox.js";
import { PathBatch } from "./path-batch.js";
import type { Planner } from "./planner.js";
import { Recipient, type RecipientHost } from "./recipient.js";
import type { ExportSettings } from "./types.js";

/** How many marks a step makes, over all peers. */
const MARKS_PER_STEP = 32768;
/** A step that tells a listener of each change makes far fewer. */
const EVENTS_PER_STEP = 256;

/** The Update-Send process: marks every peer for each change, and writes to those that can take it. */
export class Dissemination implements RecipientHost {
  readonly table: RouteTable;
  readonly ruleBook: RuleBook;
  /** Hears of every queued prefix, before its flags are cleared. */
  onChange: ((prefix: PrefixId) => void) | undefined;
  private readonly planner: Planner;
  private readonly onWarning: ((warning: RibWarning) => void) | undefined;
  private readonly batch: Batch;
  private readonly news: News = new News();
  private readonly taken: Int32Array = new Int32Array(BLOCK_SIZE);
  private pathBatch: PathBatch | undefined;
  private readonly recipients: Recipient[] = [];
  /** Those whose policy accepts anything; and of them, those that see more than the best path. */
  private audience: Recipient[] = [];
  private watchers: Recipient[] = [];
  private turn = 0;
  /** How many changes have been distributed. */
  private distributed = 0;
  /** Peers whose first round has not begun, and once they are ready, the count that it waits for. */
  private readonly waiting: Map<Recipient, number | undefined> = new Map();
  /** Peers that have yet to be sent End-of-RIB (RFC 4724 §2). */
  private readonly starting: Set<Recipient> = new Set();
  private readonly abandoned: Recipient[] = [];

  constructor(table: RouteTable, planner: Planner, onWarning?: (warning: RibWarning) => void) {
    this.table = table;
    this.ruleBook = new RuleBook(table);
    this.planner = planner;
    this.onWarning = onWarning;
    this.batch = new Batch(table.prefixes, planner);
  }

  /** Whether some export policy has the condition `rpki` or `aspa`. */
  get usesValidation(): boolean {
    return this.audience.some(({ rules }: Recipient): boolean => rules.filter.usesValidation);
  }

  /** Adds a peer, which is owed the whole table. Throws a `ValueError`, and then changes nothing. */
  attach(session: PeerSession, source: Source, settings: ExportSettings): Recipient {
    const recipient: Recipient = new Recipient(this, session, source, settings);
    this.recipients.push(recipient);
    this.waiting.set(recipient, undefined);
    this.starting.add(recipient);
    this.regroup();
    recipient.oweAll();
    return recipient;
  }

  remove(recipient: Recipient): void {
    this.recipients.splice(this.recipients.indexOf(recipient), 1);
    this.waiting.delete(recipient);
    this.starting.delete(recipient);
    this.abandoned.push(recipient);
    this.regroup();
  }

  /** A peer as it would be under other settings, to plan for. Nothing if it would be the same. */
  supposed(
    recipient: Recipient,
    settings: ExportSettings,
    session: PeerSession = recipient.session,
  ): Recipient | undefined {
    const twin: Recipient = new Recipient(this, session, recipient.source, settings);
    return twin.rules === recipient.rules ? undefined : twin;
  }

  regroup(): void {
    this.audience = this.recipients.filter(({ rules }: Recipient) => !rules.filter.rejectsAll);
    this.table.pathWatchers -= this.watchers.length;
    this.watchers = this.audience.filter(({ seesOthers }: Recipient): boolean => seesOthers);
    this.table.pathWatchers += this.watchers.length;
  }

  warn(warning: RibWarning): void {
    this.onWarning?.(warning);
  }

  /** The RPKI or ASPA state of some path to a prefix may have changed. */
  revalidated(prefix: PrefixId): void {
    for (const recipient of this.audience) {
      if (recipient.rules.filter.usesValidation) recipient.reconsider(prefix);
    }
  }

  /** A source has another name, or other groups. */
  relabel(): void {
    for (const recipient of this.audience) if (recipient.rules.filter.usesNames) recipient.oweAll();
  }

  /** Marks the peers for some of the changes that wait. */
  distribute(): boolean {
    const { table, audience } = this;
    if (table.changed.size === 0) return false;
    const count: number = Math.min(
      table.changed.size,
      Math.ceil(MARKS_PER_STEP / (audience.length + 3)),
      this.onChange ? EVENTS_PER_STEP : BLOCK_SIZE,
    );
    // A listener may change the table, so it hears of each prefix before the next is taken.
    if (!this.onChange) this.mark(count);
    else for (let left: number = count; left > 0; left--) this.mark(1);
    this.distributed += count;
    return true;
  }

  /** Lets go of some of what the peers that left were holding. */
  tidy(): boolean {
    if (this.abandoned.length === 0) return false;
    if (!this.abandoned[0].dropBlock()) this.abandoned.shift();
    return true;
  }

  /** Sends one batch to the next peer that can take one, and to those that are owed part of it. */
  send(): boolean {
    const { recipients } = this;
    for (let tried = 0; tried < recipients.length; tried++) {
      this.turn = (this.turn + 1) % recipients.length;
      const recipient: Recipient = recipients[this.turn];
      if (!recipient.rounds.hasWork && recipient.outbox.urgentBlocks.size === 0) continue;
      if (!this.isReady(recipient)) continue;
      const block: number | undefined = recipient.rounds.next();
      if (block === undefined) this.sendUrgent(recipient);
      else this.sendBlock(recipient, block);
      return true;
    }
    return false;
  }

  /**
   * End-of-RIB follows the first round, so that must hold the whole table, though sending was held
   * back while we restarted. It begins once the changes that waited by then are marked.
   */
  private isReady(recipient: Recipient): boolean {
    if (!recipient.session.sink.isReady()) return false;
    if (!this.waiting.has(recipient)) return true;
    const due: number = this.waiting.get(recipient) ?? this.distributed + this.table.changed.size;
    this.waiting.set(recipient, due);
    return this.distributed >= due && this.waiting.delete(recipient);
  }

  private mark(count: number): void {
    const { table, news, taken } = this;
    news.size = 0;
    for (let at = 0; at < count; at++) {
      const prefix: PrefixId = table.changed.shift();
      const best: PathId = table.best(prefix);
      taken[at] = prefix;
      if (table.prefixes.has(prefix, PrefixFlag.BEST_CHANGED)) {
        news.add(table, prefix, best);
      } else {
        const source: Source | undefined = best === NONE ? undefined : table.paths.source(best);
        for (const recipient of this.watchers) recipient.noticeOther(prefix, source);
      }
    }
    for (const recipient of this.audience) {
      if (recipient.rules.refusesOutright) this.markClassful(recipient);
      else recipient.noticeAll(news);
    }
    for (let at = 0; at < count; at++) {
      this.onChange?.(taken[at] as PrefixId);
      table.acknowledge(taken[at] as PrefixId);
    }
  }

  /** Most of a full table ends here for a classful peer, without ever being owed. */
  private markClassful(recipient: Recipient): void {
    const { prefixes, sources, lost, size } = this.news;
    for (let at = 0; at < size; at++) {
      const prefix = prefixes[at] as PrefixId;
      const reason: string | undefined =
        sources[at] && this.planner.refusal(recipient, prefix, this.table.best(prefix));
      if (reason) recipient.outbox.settle(prefix, outcomeOf(reason));
      else recipient.notice(prefix, sources[at], lost[at] === 1);
    }
  }

  private sendBlock(leader: Recipient, block: number): void {
    const cohort: Recipient[] = [leader];
    leader.markBlock(block);
    if (leader.sentPaths) {
      this.sendAlone(leader, block, Mark.OWED);
    } else if (leader.outbox.owedIn(block) > 0) {
      this.batch.begin(leader, block, Mark.OWED);
      for (const other of this.recipients) {
        if (other !== leader && this.follows(other, leader, block)) cohort.push(other);
      }
      this.batch.send(leader.rules.group);
    }
    for (const each of cohort) if (each.outbox.owedIn(block) === 0) this.finishBlock(each, block);
  }

  private follows(other: Recipient, leader: Recipient, block: number): boolean {
    if (other.rules.group !== leader.rules.group || other.sentPaths) return false;
    if (!other.rounds.hasWork || !this.isReady(other) || !other.rounds.allows(block)) return false;
    other.markBlock(block);
    return other.outbox.owedIn(block) > 0 && this.batch.join(other);
  }

  private finishBlock(recipient: Recipient, block: number): void {
    const { rounds, session } = recipient;
    rounds.served(block);
    if (!rounds.isOver) return;
    if (this.starting.delete(recipient)) {
      const out: OctetWriter = new OctetWriter();
      for (const family of session.families) session.writer.endOfRib(out, family);
      if (out.length > 0) session.sink.write(out.take());
    }
    rounds.waiting = rounds.paced && rounds.hasSent;
    rounds.hasSent = false;
    if (rounds.waiting) session.sink.roundEnded();
  }

  private sendUrgent(recipient: Recipient): void {
    const { urgentBlocks } = recipient.outbox;
    const [block] = urgentBlocks;
    if (this.sendAlone(recipient, block, Mark.URGENT)) urgentBlocks.delete(block);
  }

  /** False if some of the block's prefixes with this flag were left for another batch. */
  private sendAlone(recipient: Recipient, block: number, flag: number): boolean {
    if (recipient.sentPaths) {
      this.pathBatch ??= new PathBatch(this.table.prefixes, this.planner);
      return this.pathBatch.send(recipient, recipient.sentPaths, block, flag);
    }
    this.batch.begin(recipient, block, flag);
    this.batch.send(recipient.rules.group);
    return !this.batch.isPartial;
  }
}
