import type { WithheldReason } from "@polybgp/core";
import type { PrefixId } from "../store/ids.js";
import type { PrefixTable } from "../store/prefix-table.js";

const BLOCK_BITS = 12;

/** Prefix ids are marked, and their UPDATEs built, in blocks of this many. */
export const BLOCK_SIZE: number = 1 << BLOCK_BITS;

/** The parts of a mark: what the peer was last told of a prefix, and what it is owed. */
export const Mark = {
  NOTHING: 0,
  ADVERTISED: 1,
  /** From here up to the mask, the reasons for withholding. */
  WITHHELD: 2,
  OUTCOME: 0x0f,
  OWED: 0x10,
  /** The advertised route became unreachable, and must be reported so. */
  LOST: 0x20,
  /** The advertisement interval does not hold it back. */
  URGENT: 0x40,
  /** A route server's client was sent another path than the best. */
  ALTERNATE: 0x80,
  /** With ADD-PATH, which has no use for `ALTERNATE`: even unchanged paths are owed. */
  RESEND: 0x80,
} as const;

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

/** The block that holds a prefix id. */
export function blockOf(prefix: number): number {
  return prefix >>> BLOCK_BITS;
}

/** The place of a prefix id within its block. */
export function offsetOf(prefix: number): number {
  return prefix & (BLOCK_SIZE - 1);
}

/** One peer's Adj-RIB-Out, at one octet for each prefix however far the peer lags. */
export class Outbox {
  /** How many prefixes have each outcome. That of `NOTHING` means nothing. */
  readonly counts: Int32Array = new Int32Array(Mark.OUTCOME + 1);
  /** The blocks with something owed, oldest first, and those with something urgent. */
  readonly owedBlocks: Set<number> = new Set();
  readonly urgentBlocks: Set<number> = new Set();
  private readonly prefixes: PrefixTable;
  private readonly blocks: (Uint8Array | undefined)[] = [];
  private readonly owedCounts: number[] = [];

  constructor(prefixes: PrefixTable) {
    this.prefixes = prefixes;
  }

  mark(prefix: PrefixId): number {
    const block: number = blockOf(prefix);
    const marks: Uint8Array | undefined =
      block < this.blocks.length ? this.blocks[block] : undefined;
    return marks ? marks[offsetOf(prefix)] : Mark.NOTHING;
  }

  outcome(prefix: PrefixId): number {
    return this.mark(prefix) & Mark.OUTCOME;
  }

  owedIn(block: number): number {
    return this.owedCounts[block] ?? 0;
  }

  /** The marks of a block, by offset. Only this class changes them. */
  marksOf(block: number): Uint8Array {
    while (this.blocks.length <= block) {
      this.blocks.push(undefined);
      this.owedCounts.push(0);
    }
    this.blocks[block] ??= new Uint8Array(BLOCK_SIZE);
    return this.blocks[block];
  }

  owe(prefix: PrefixId, flags = 0): void {
    const block: number = blockOf(prefix);
    const marks: Uint8Array = this.marksOf(block);
    const mark: number = marks[offsetOf(prefix)];
    marks[offsetOf(prefix)] = mark | Mark.OWED | flags;
    if (mark === Mark.NOTHING) this.prefixes.hold(prefix);
    if (!(mark & Mark.OWED) && this.owedCounts[block]++ === 0) this.owedBlocks.add(block);
    if (flags & Mark.URGENT) this.urgentBlocks.add(block);
  }

  /** Records what a prefix came to. */
  settle(prefix: PrefixId, outcome: number): void {
    const mark: number = this.mark(prefix);
    if (mark === outcome) return;
    if (mark === Mark.NOTHING) this.prefixes.hold(prefix);
    const block: number = blockOf(prefix);
    this.marksOf(block)[offsetOf(prefix)] = outcome;
    this.counts[mark & Mark.OUTCOME]--;
    this.counts[outcome & Mark.OUTCOME]++;
    if (mark & Mark.OWED && --this.owedCounts[block] === 0) this.owedBlocks.delete(block);
    if (outcome === Mark.NOTHING) this.prefixes.letGo(prefix);
  }

  /** Settles the first `size` of a block's prefixes. Those that are not deferred must be owed. */
  settleAll(block: number, prefixes: Int32Array, outcomes: Uint8Array, size: number): void {
    const { counts } = this;
    const marks: Uint8Array = this.marksOf(block);
    let settled = 0;
    let fresh = 0;
    for (let place = 0; place < size; place++) {
      const outcome: number = outcomes[place];
      if (outcome === DEFERRED) continue;
      const offset: number = offsetOf(prefixes[place]);
      const before: number = marks[offset] & Mark.OUTCOME;
      marks[offset] = outcome;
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
    this.owedCounts[block] -= settled;
    if (this.owedCounts[block] === 0) this.owedBlocks.delete(block);
  }

  /** Lists the prefixes of a block whose marks have a flag, and gives their number. */
  collect(block: number, flag: number, into: Int32Array): number {
    if (this.owedIn(block) === 0) return 0;
    const marks: Uint8Array = this.marksOf(block);
    const words: Int32Array = new Int32Array(marks.buffer);
    const owed: number = this.owedIn(block);
    let count = 0;
    // Four marks at a time, since mostly few are set.
    for (let word = 0; word < words.length && count < owed; word++) {
      if ((words[word] & (flag * 0x01010101)) === 0) continue;
      for (let at: number = word * 4; at < word * 4 + 4; at++) {
        if (marks[at] & flag) into[count++] = block * BLOCK_SIZE + at;
      }
    }
    return count;
  }

  /** Lets go of the prefixes of one more block. False once none is left. */
  dropBlock(): boolean {
    if (this.blocks.length === 0) return false;
    const marks: Uint8Array | undefined = this.blocks.pop();
    const first: number = this.blocks.length * BLOCK_SIZE;
    for (let at = 0; marks && at < BLOCK_SIZE; at++) {
      if (marks[at] !== Mark.NOTHING) this.prefixes.letGo((first + at) as PrefixId);
    }
    return true;
  }
}
