import type { Clock } from "./platform.js";

/** Node runs a longer timeout at once. */
const LONGEST_TIMEOUT: number = 0x7fffffff;

/** The process's own clock, which a step of the wall clock does not move. */
export const systemClock: Clock = {
  now: (): number => performance.now() / 1000,
  after(seconds: number, task: () => void): () => void {
    const milliseconds: number = Math.min(Math.ceil(seconds * 1000), LONGEST_TIMEOUT);
    const timeout: NodeJS.Timeout = setTimeout(task, milliseconds);
    return (): void => clearTimeout(timeout);
  },
  defer(task: () => void): void {
    setImmediate(task);
  },
};

/** A time less up to a quarter (RFC 4271 §10). */
export function jitter(seconds: number, random: () => number): number {
  return seconds * (1 - random() / 4);
}
