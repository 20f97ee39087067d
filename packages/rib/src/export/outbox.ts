import type { WithheldReason } from "@polybgp/core";
import type { PrefixId } from "../store/ids.js";
import type { PrefixTable } from "../store/prefix-table.js";
import { BLOCK_SIZE, blockOf, Mark, Marks, offsetOf } from "./marks.js";

/** In place of an outcome: the prefix stays as it is, for another batch. */
export const DEFERRED = 0xff;

/** The reasons, in the order of their outcomes. */
export const WITHHELD_REASONS: readonly WithheldReason[] = [
  "subnet",
  "supernet",
  "atomic-aggregate",
  "family",
  "four-octet-as",
  "empty-path",
  "too-large",
  "loop",
  "next-hop",
  "stale",
  "refused",
];

const OUTCOMES: ReadonlyMap<string, number> = new Map(
  WITHHELD_REASONS.map((reason: string, index: number) => [reason, Mark.WITHHELD + index]),
);

/** The outcome of a route that is not sent. Only a withheld one is counted. */
export function outcomeOf(reason: string): number {
  return OUTCOMES.get(reason) ?? Mark.NOTHING;
}

/** Whether a reason is one for withholding. */
export function isWithheld(reason: string): reason is WithheldReason {
  return OUTCOMES.has(reason);
}

/** One peer's Adj-RIB-Out, at a mark for each prefix however far the peer lags. */
export class Outbox {
  /** How many prefixes have each outcome. That of `NOTHING` means nothing. */
  readonly counts: Int32Array = new Int32Array(Mark.OUTCOME + 1);
  /** The blocks with something owed, oldest first, and those with something urgent. */
  readonly owedBlocks: Set<number> = new Set();
  readonly urgentBlocks: Set<number> = new Set();
  private readonly prefixes: PrefixTable;
  private readonly blocks: (Marks | undefined)[] = [];

  constructor(prefixes: PrefixTable) {
    this.prefixes = prefixes;
  }

  mark(prefix: PrefixId): number {
    const block: number = blockOf(prefix);
    const marks: Marks | undefined = block < this.blocks.length ? this.blocks[block] : undefined;
    return marks ? marks.get(offsetOf(prefix)) : Mark.NOTHING;
  }

  outcome(prefix: PrefixId): number {
    return this.mark(prefix) & Mark.OUTCOME;
  }

  owedIn(block: number): number {
    return this.blocks[block]?.owed ?? 0;
  }

  /** The marks of a block. Only this class changes them. */
  marksOf(block: number): Marks {
    while (this.blocks.length <= block) this.blocks.push(undefined);
    this.blocks[block] ??= new Marks();
    return this.blocks[block];
  }

  owe(prefix: PrefixId, flags = 0): void {
    const block: number = blockOf(prefix);
    const marks: Marks = this.marksOf(block);
    const mark: number = marks.get(offsetOf(prefix));
    marks.set(offsetOf(prefix), mark | Mark.OWED | flags);
    if (mark === Mark.NOTHING) this.prefixes.hold(prefix);
    if (!(mark & Mark.OWED) && marks.owed++ === 0) this.owedBlocks.add(block);
    if (flags & Mark.URGENT) this.urgentBlocks.add(block);
  }

  /** Owes a stretch of a list of prefixes, which mostly lie in one block. */
  oweEach(prefixes: Int32Array, start: number, end: number): void {
    for (let at: number = start; at < end; ) {
      const block: number = blockOf(prefixes[at]);
      const marks: Marks = this.marksOf(block);
      let added = 0;
      for (; at < end && blockOf(prefixes[at]) === block; at++) {
        const before: number = marks.get(offsetOf(prefixes[at]));
        marks.addOwed(offsetOf(prefixes[at]));
        if (before === Mark.NOTHING) this.prefixes.hold(prefixes[at] as PrefixId);
        if (!(before & Mark.OWED)) added++;
      }
      if (marks.owed === 0) this.owedBlocks.add(block);
      marks.owed += added;
    }
  }

  /** Records what a prefix came to. */
  settle(prefix: PrefixId, outcome: number): void {
    const mark: number = this.mark(prefix);
    if (mark === outcome) return;
    if (mark === Mark.NOTHING) this.prefixes.hold(prefix);
    const marks: Marks = this.marksOf(blockOf(prefix));
    marks.set(offsetOf(prefix), outcome);
    this.counts[mark & Mark.OUTCOME]--;
    this.counts[outcome & Mark.OUTCOME]++;
    if (mark & Mark.OWED && --marks.owed === 0) this.finish(blockOf(prefix), marks);
    if (outcome === Mark.NOTHING) this.prefixes.letGo(prefix);
  }

  /** Settles the first `size` of a block's prefixes. Those that are not deferred must be owed. */
  settleAll(block: number, prefixes: Int32Array, outcomes: Uint8Array, size: number): void {
    const { counts } = this;
    const marks: Marks = this.marksOf(block);
    let settled = 0;
    let fresh = 0;
    for (let place = 0; place < size; place++) {
      const outcome: number = outcomes[place];
      if (outcome === DEFERRED) continue;
      const offset: number = offsetOf(prefixes[place]);
      const before: number = marks.get(offset) & Mark.OUTCOME;
      marks.set(offset, outcome);
      settled++;
      if (before === Mark.NOTHING && outcome === Mark.ADVERTISED) {
        fresh++;
      } else {
        counts[before]--;
        counts[outcome & Mark.OUTCOME]++;
        if (outcome === Mark.NOTHING) this.prefixes.letGo(prefixes[place] as PrefixId);
      }
    }
    counts[Mark.ADVERTISED] += fresh;
    marks.owed -= settled;
    if (marks.owed === 0) this.finish(block, marks);
  }

  /** Lists the owed prefixes of a block whose marks have a flag, and gives their number. */
  collect(block: number, flag: number, into: Int32Array): number {
    if (this.owedIn(block) === 0) return 0;
    return this.marksOf(block).collect(block * BLOCK_SIZE, flag, into);
  }

  /** Lets go of the prefixes of one more block. False once none is left. */
  dropBlock(): boolean {
    if (this.blocks.length === 0) return false;
    const marks: Marks | undefined = this.blocks.pop();
    const first: number = this.blocks.length * BLOCK_SIZE;
    for (let at = 0; marks && at < BLOCK_SIZE; at++) {
      if (marks.get(at) !== Mark.NOTHING) this.prefixes.letGo((first + at) as PrefixId);
    }
    marks?.release(true);
    return true;
  }

  private finish(block: number, marks: Marks): void {
    this.owedBlocks.delete(block);
    marks.release(false);
  }
}
