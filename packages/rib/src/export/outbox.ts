import type { WithheldReason } from "@polybgp/core";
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
} as const;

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
];

/** The outcome of a route that is not sent. Only a withheld one is counted. */
export function outcomeOf(reason: string): number {
  for (let index = 0; index < WITHHELD_REASONS.length; index++) {
    if (WITHHELD_REASONS[index] === reason) return Mark.WITHHELD + index;
  }
  return Mark.NOTHING;
}

/** The block that holds a prefix id. */
export function blockOf(prefix: number): number {
  return prefix >>> BLOCK_BITS;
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

  mark(prefix: number): number {
    const block: number = blockOf(prefix);
    const marks: Uint8Array | undefined =
      block < this.blocks.length ? this.blocks[block] : undefined;
    return marks ? marks[prefix & (BLOCK_SIZE - 1)] : Mark.NOTHING;
  }

  outcome(prefix: number): number {
    return this.mark(prefix) & Mark.OUTCOME;
  }

  owedIn(block: number): number {
    return this.owedCounts[block] ?? 0;
  }

  owe(prefix: number, flags = 0): void {
    const block: number = blockOf(prefix);
    const marks: Uint8Array = this.marksOf(block);
    const mark: number = marks[prefix & (BLOCK_SIZE - 1)];
    marks[prefix & (BLOCK_SIZE - 1)] = mark | Mark.OWED | flags;
    if (mark === Mark.NOTHING) this.prefixes.hold(prefix);
    if (!(mark & Mark.OWED) && this.owedCounts[block]++ === 0) this.owedBlocks.add(block);
    if (flags & Mark.URGENT) this.urgentBlocks.add(block);
  }

  /** Records what a prefix came to. */
  settle(prefix: number, outcome: number): void {
    const mark: number = this.mark(prefix);
    if (mark === outcome) return;
    if (mark === Mark.NOTHING) this.prefixes.hold(prefix);
    const block: number = blockOf(prefix);
    this.marksOf(block)[prefix & (BLOCK_SIZE - 1)] = outcome;
    this.counts[mark & Mark.OUTCOME]--;
    this.counts[outcome]++;
    if (mark & Mark.OWED && --this.owedCounts[block] === 0) this.owedBlocks.delete(block);
    if (outcome === Mark.NOTHING) this.prefixes.letGo(prefix);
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
      if (marks[at] !== Mark.NOTHING) this.prefixes.letGo(first + at);
    }
    return true;
  }

  private marksOf(block: number): Uint8Array {
    while (this.blocks.length <= block) {
      this.blocks.push(undefined);
      this.owedCounts.push(0);
    }
    this.blocks[block] ??= new Uint8Array(BLOCK_SIZE);
    return this.blocks[block];
  }
}
