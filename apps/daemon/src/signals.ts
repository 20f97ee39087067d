const STOP_SIGNALS: readonly NodeJS.Signals[] = ["SIGTERM", "SIGINT"];
const EXIT_GRACE_MS: number = 2000;

/** The first signal to stop. Later ones are ignored, as npm and a terminal each pass one on. */
export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve: (signal: NodeJS.Signals) => void): void => {
    for (const signal of STOP_SIGNALS) process.on(signal, resolve);
  });
}

/** Lets the last output go out, but does not wait long for a reader that has stopped reading. */
export function exitSoon(): void {
  setTimeout((): void => process.exit(), EXIT_GRACE_MS).unref();
}
