import { useEffect, useState } from "preact/hooks";
import { reasonOf } from "../attempt.js";

const INTERVAL_MS: number = 2000;

/** The last answer, and the error if the latest request failed. */
export interface Polled<T> {
  readonly value?: T | null;
  readonly error?: string;
}

/** Asks again and again while the page is in sight, until the answer is null. */
export function usePolling<T>(ask: () => Promise<T | null>): Polled<T> {
  const [polled, setPolled] = useState<Polled<T>>({});
  useEffect((): (() => void) => {
    let isWanted = true;
    const poll = async (): Promise<void> => {
      if (!isWanted) return;
      try {
        const value: T | null | undefined = document.hidden ? undefined : await ask();
        if (value !== undefined) setPolled({ value });
        if (value === null) return;
      } catch (thrown: unknown) {
        setPolled(({ value }: Polled<T>): Polled<T> => ({ value, error: reasonOf(thrown) }));
      }
      setTimeout(poll, INTERVAL_MS);
    };
    poll();
    return (): void => {
      isWanted = false;
    };
  }, [ask]);
  return polled;
}
