import { OctetWriter } from "@polybgp/core";
import { PrefixFlag } from "../store/prefix-table.js";
import { NONE } from "../store/records.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import { Batch } from "./batch.js";
import { BLOCK_SIZE, Mark, type Outbox, outcomeOf } from "./outbox.js";
import type { Planner } from "./planner.js";
import type { Recipient } from "./recipient.js";

/** How many marks a step makes, over all peers. */
const MARKS_PER_STEP: number = 32768;
/** A step that tells a listener of each change makes far fewer. */
const EVENTS_PER_STEP: number = 256;

/** The Update-Send process: marks every peer for each change, and writes to those that can take it. */
export class Dissemination {
  onChange: ((prefix: number) => void) | undefined;
  private readonly table: RouteTable;
  private readonly planner: Planner;
  private readonly batch: Batch;
  private readonly recipients: Recipient[] = [];
  private turn = 0;
  /** Peers that have yet to be sent End-of-RIB (RFC 4724 §2). */
  private readonly starting: Set<Recipient> = new Set();
  private readonly abandoned: Outbox[] = [];

  constructor(table: RouteTable, planner: Planner) {
    this.table = table;
    this.planner = planner;
    this.batch = new Batch(table.prefixes, planner);
  }

  add(recipient: Recipient): void {
    this.recipients.push(recipient);
    this.starting.add(recipient);
    recipient.oweAll();
  }

  remove(recipient: Recipient): void {
    this.recipients.splice(this.recipients.indexOf(recipient), 1);
    this.starting.delete(recipient);
    this.abandoned.push(recipient.outbox);
  }

  /** Marks the peers for some of the changes that wait. */
  distribute(): boolean {
    const { table } = this;
    if (table.changed.size === 0) return false;
    const audience: Recipient[] = this.recipients.filter(
      ({ group }: Recipient): boolean => !group.policy.rejectsAll,
    );
    const budget: number = Math.ceil(MARKS_PER_STEP / (audience.length + 3));
    let left: number = Math.min(
      table.changed.size,
      budget,
      this.onChange ? EVENTS_PER_STEP : BLOCK_SIZE,
    );
    for (; left > 0; left--) {
      const prefix: number = table.changed.shift();
      const best: number = table.best(prefix);
      const source: Source | undefined = best === NONE ? undefined : table.paths.source(best);
      const lost: boolean = table.prefixes.has(prefix, PrefixFlag.LOST);
      for (const recipient of audience) {
        if (!this.refuse(recipient, prefix, best)) recipient.notice(prefix, source, lost);
      }
      this.onChange?.(prefix);
      table.acknowledge(prefix);
    }
    return true;
  }

  /** Lets go of some of what the peers that left were holding. */
  tidy(): boolean {
    if (this.abandoned.length === 0) return false;
    if (!this.abandoned[0].dropBlock()) this.abandoned.shift();
    return true;
  }

  /** Sends one batch to the next peer that can take one, and to all that are owed the same. */
  send(): boolean {
    const { recipients } = this;
    for (let tried = 0; tried < recipients.length; tried++) {
      this.turn = (this.turn + 1) % recipients.length;
      const recipient: Recipient = recipients[this.turn];
      const block: number | undefined = recipient.rounds.next();
      const { urgentBlocks } = recipient.outbox;
      if (block === undefined && urgentBlocks.size === 0) continue;
      if (!recipient.session.sink.isReady()) continue;
      if (block === undefined) this.sendUrgent(recipient);
      else this.sendBlock(recipient, block);
      return true;
    }
    return false;
  }

  /** Most of a full table ends here for a classful peer, without ever being owed. */
  private refuse(recipient: Recipient, prefix: number, best: number): boolean {
    const { group, outbox } = recipient;
    if (!group.refusesOutright || best === NONE) return false;
    const reason: string | undefined = this.planner.refusal(recipient, prefix, best);
    if (reason) outbox.settle(prefix, outcomeOf(reason));
    return reason !== undefined;
  }

  private sendBlock(leader: Recipient, block: number): void {
    const { batch } = this;
    leader.markBlock(block);
    const octets: Uint8Array = batch.build(leader, block, Mark.OWED);
    const cohort: Recipient[] = batch.isImpersonalFor(leader)
      ? this.recipients.filter(
          (other: Recipient): boolean => other === leader || this.follows(other, leader, block),
        )
      : [leader];
    for (const recipient of cohort) {
      batch.settle(recipient);
      if (octets.length > 0) {
        recipient.rounds.hasSent = true;
        recipient.session.sink.write(octets);
      }
      if (recipient.outbox.owedIn(block) === 0) this.finishBlock(recipient, block);
    }
  }

  private follows(other: Recipient, leader: Recipient, block: number): boolean {
    if (other.group !== leader.group || !other.rounds.allows(block)) return false;
    if (!other.session.sink.isReady()) return false;
    other.markBlock(block);
    return this.batch.suits(other);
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
    const octets: Uint8Array = this.batch.build(recipient, block, Mark.URGENT);
    this.batch.settle(recipient);
    if (!this.batch.isPartial) urgentBlocks.delete(block);
    if (octets.length > 0) recipient.session.sink.write(octets);
  }
}
