import { getSystemErrorMap } from "node:util";
import type { Clock } from "../../platform.js";
import type { Probe } from "./probes.js";

/** The times of a check, in seconds. */
export interface Schedule {
  readonly interval: number;
  readonly timeout: number;
  readonly rise: number;
}

function causeOf({ errno, path, message }: NodeJS.ErrnoException): string {
  const [, words]: (string | undefined)[] = getSystemErrorMap().get(errno ?? 0) ?? [];
  if (!words) return message;
  return path === undefined ? words : `cannot run ${path}: ${words}`;
}

/** Runs one probe again and again, never twice at once. A try that outlasts the timeout fails. */
export class Checker {
  /** Resolves once it has failed, or has passed `rise` times. */
  readonly decided: Promise<void>;
  private readonly probe: Probe;
  private readonly schedule: Schedule;
  private readonly clock: Clock;
  private readonly onResult: (error: string | undefined) => void;
  private cancel: (() => void) | undefined;
  private stopped = false;

  constructor(
    probe: Probe,
    schedule: Schedule,
    clock: Clock,
    onResult: (error: string | undefined) => void,
  ) {
    this.probe = probe;
    this.schedule = schedule;
    this.clock = clock;
    this.onResult = onResult;
    this.decided = this.begin();
  }

  stop(): void {
    this.stopped = true;
    this.cancel?.();
  }

  /** The first tries follow each other at once, so that a restart leaves a healthy route no gap. */
  private async begin(): Promise<void> {
    for (let passes = 0; passes < this.schedule.rise && (await this.attempt()); ) passes++;
    this.repeatAfter(this.schedule.interval);
  }

  private repeatAfter(seconds: number): void {
    if (this.stopped) return;
    this.cancel = this.clock.after(Math.max(seconds, 0), async (): Promise<void> => {
      const due: number = this.clock.now() + this.schedule.interval;
      await this.attempt();
      this.repeatAfter(due - this.clock.now());
    });
  }

  private async attempt(): Promise<boolean> {
    if (this.stopped) return false;
    const { timeout } = this.schedule;
    const giveUp: AbortController = new AbortController();
    // Deferred, so that an answer which came while we were busy is read first.
    const clear: () => void = this.clock.after(timeout, (): void =>
      this.clock.defer((): void => giveUp.abort()),
    );
    this.cancel = (): void => giveUp.abort();
    const error: string | undefined = await this.probe(giveUp.signal).then(
      (): undefined => undefined,
      (thrown: Error): string =>
        giveUp.signal.aborted ? `no answer within ${timeout} s` : causeOf(thrown),
    );
    clear();
    if (!this.stopped) this.onResult(error);
    return error === undefined;
  }
}
