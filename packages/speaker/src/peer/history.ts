import type { HistoryEntry } from "../types.js";

const MAX_ENTRIES = 32;

interface Occurrences {
  readonly at: number;
  readonly count: number;
}

/** The latest things that happened to a peer. One that happens again moves up, with a count. */
export class History {
  /** By message, oldest first. */
  private readonly entries: Map<string, Occurrences> = new Map();

  add(message: string, at: number): void {
    const count: number = (this.entries.get(message)?.count ?? 0) + 1;
    this.entries.delete(message);
    this.entries.set(message, { at, count });
    const [oldest] = this.entries.keys();
    if (this.entries.size > MAX_ENTRIES) this.entries.delete(oldest);
  }

  list(now: number): HistoryEntry[] {
    return [...this.entries].map(
      ([message, { at, count }]: [string, Occurrences]): HistoryEntry => ({
        age: now - at,
        message,
        ...(count > 1 && { count }),
      }),
    );
  }
}
