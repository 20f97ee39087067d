import type { LogEntry } from "@polybgp/speaker";
import type { Log } from "../log.js";

const INTERVAL_MS: number = 10_000;

/** One kind of log entry: the first at once, and then the latest of each interval, with a count. */
export class Complaint {
  private readonly log: Log;
  private readonly kind: Pick<LogEntry, "level" | "event">;
  private timer: NodeJS.Timeout | undefined;
  private latest: (() => string) | undefined;
  private count = 0;

  constructor(log: Log, level: LogEntry["level"], event: string) {
    this.log = log;
    this.kind = { level, event };
  }

  /** `words` is called only for an entry that is written. */
  make(words: () => string): void {
    this.latest = words;
    this.count++;
    if (!this.timer) this.flush();
  }

  /** Writes what is held back. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!this.latest) return;
    const suppressed: number = this.count - 1;
    this.log({ ...this.kind, message: this.latest(), ...(suppressed > 0 && { suppressed }) });
    [this.latest, this.count] = [undefined, 0];
    this.timer = setTimeout((): void => this.flush(), INTERVAL_MS).unref();
  }
}
