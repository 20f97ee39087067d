const INTERVAL_MS: number = 250;
const CLEAR_LINE: string = "\r\x1b[K";

/** One line on standard error that shows how far long work has come, on a terminal only. */
export class Progress {
  private readonly enabled: boolean;
  private due: number = performance.now() + INTERVAL_MS;
  private shown = false;

  constructor(wanted = true) {
    this.enabled = wanted && process.stderr.isTTY && process.env.TERM !== "dumb";
  }

  show(describe: () => string): void {
    if (!this.enabled || performance.now() < this.due) return;
    this.due = performance.now() + INTERVAL_MS;
    this.shown = true;
    process.stderr.write(CLEAR_LINE + describe());
  }

  /** Makes way for other output. */
  clear(): void {
    if (this.shown) process.stderr.write(CLEAR_LINE);
    this.shown = false;
  }
}
