import type { Clock } from "./platform.js";

interface Timer {
  deadline: number;
  /** When the clock will next call. */
  alarm: number;
  cancel: () => void;
  task: () => void;
}

/** Less than this before a deadline is a rounding error. */
const SLACK: number = 1e-6;

/** Named timers. Putting one off costs no call to the clock, as every read puts off a hold timer. */
export class Timers {
  private readonly clock: Clock;
  private readonly readInput: () => void;
  private readonly running: Map<string, Timer> = new Map();

  /** `readInput` handles input that is waiting, which may put a timer off. */
  constructor(clock: Clock, readInput: () => void = (): void => {}) {
    this.clock = clock;
    this.readInput = readInput;
  }

  set(key: string, seconds: number, task: () => void): void {
    const deadline: number = this.clock.now() + seconds;
    const timer: Timer | undefined = this.running.get(key);
    if (timer && timer.alarm <= deadline) {
      timer.deadline = deadline;
      timer.task = task;
    } else {
      timer?.cancel();
      this.arm(key, deadline, task);
    }
  }

  has(key: string): boolean {
    return this.running.has(key);
  }

  clear(key: string): void {
    this.running.get(key)?.cancel();
    this.running.delete(key);
  }

  clearAll(): void {
    for (const key of this.running.keys()) this.clear(key);
  }

  /** The seconds left on each. */
  remaining(): [key: string, seconds: number][] {
    const now: number = this.clock.now();
    return [...this.running].map(([key, { deadline }]: [string, Timer]): [string, number] => [
      key,
      Math.max(0, deadline - now),
    ]);
  }

  private arm(key: string, deadline: number, task: () => void): void {
    const cancel: () => void = this.clock.after(deadline - this.clock.now(), (): void => {
      // If it is we who were late, the peer's KEEPALIVE is lying in a socket: poll once more.
      this.readInput();
      this.clock.defer((): void => this.expire(key, timer));
    });
    const timer: Timer = { deadline, alarm: deadline, cancel, task };
    this.running.set(key, timer);
  }

  private expire(key: string, timer: Timer): void {
    this.readInput();
    if (this.running.get(key) !== timer) return;
    if (timer.deadline - this.clock.now() > SLACK) {
      this.arm(key, timer.deadline, timer.task);
    } else {
      this.running.delete(key);
      timer.task();
    }
  }
}
