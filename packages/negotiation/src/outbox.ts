import type { MessageCounts } from "@polybgp/core";
import type { Note, PeeringAction } from "./types.js";

/** Adds message counts to a sum. */
export function addCounts(sum: Record<string, number>, counts: MessageCounts = {}): void {
  for (const [type, count] of Object.entries(counts)) sum[type] = (sum[type] ?? 0) + count;
}

/** Collects a peering's actions, and remembers what each running timer is for. */
export class Outbox {
  downgrades = 0;
  private readonly actions: PeeringAction[] = [];
  private readonly timers: Map<string, () => void> = new Map();

  emit(action: PeeringAction): void {
    this.actions.push(action);
  }

  note(note: Note): void {
    if (note.kind === "downgrade") this.downgrades++;
    this.emit({ type: "note", note });
  }

  /** The actions since the last call. */
  take(): PeeringAction[] {
    return this.actions.splice(0);
  }

  setTimer(key: string, seconds: number, expire: () => void): void {
    this.timers.set(key, expire);
    this.emit({ type: "set-timer", key, seconds });
  }

  clearTimer(key: string): void {
    if (this.timers.delete(key)) this.emit({ type: "clear-timer", key });
  }

  /** Clears the timers whose keys start so. */
  clearTimers(prefix: string): void {
    for (const key of this.timers.keys()) if (key.startsWith(prefix)) this.clearTimer(key);
  }

  isRunning(key: string): boolean {
    return this.timers.has(key);
  }

  expire(key: string): void {
    const expire: (() => void) | undefined = this.timers.get(key);
    this.timers.delete(key);
    expire?.();
  }
}
