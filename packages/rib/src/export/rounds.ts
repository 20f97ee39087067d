/**
 * Serves a peer's blocks in rounds, each block once. A paced peer waits between rounds, which
 * keeps two UPDATEs for one prefix an interval apart (RFC 4271 §9.2.1.1).
 */
export class Rounds {
  paced = false;
  waiting = false;
  /** Whether the round under way has sent anything. */
  hasSent = false;
  private readonly owed: ReadonlySet<number>;
  private readonly unmarked: ReadonlyMap<number, unknown>;
  private due: Set<number> = new Set();

  constructor(owed: ReadonlySet<number>, unmarked: ReadonlyMap<number, unknown>) {
    this.owed = owed;
    this.unmarked = unmarked;
  }

  get isOver(): boolean {
    return this.due.size === 0;
  }

  /** Whether `next` has a block to give. Asking starts no round. */
  get hasWork(): boolean {
    return !this.isOver || (!this.waiting && this.owed.size + this.unmarked.size > 0);
  }

  /** The block to serve next, in a new round if need be. */
  next(): number | undefined {
    if (this.isOver && this.hasWork) {
      this.due = new Set([...this.unmarked.keys(), ...this.owed]);
    }
    return this.due.values().next().value;
  }

  /** Whether a block may be served now, out of turn. */
  allows(block: number): boolean {
    return this.next() !== undefined && (!this.paced || this.due.has(block));
  }

  served(block: number): void {
    this.due.delete(block);
  }
}
