import { setImmediate } from "node:timers/promises";

const SLICE_MS = 4;

/** Runs work that pauses often to its end, and lets peers be served between slices. */
export async function inSlices<T>(work: Iterator<undefined, T>): Promise<T> {
  for (;;) {
    await setImmediate();
    const end: number = performance.now() + SLICE_MS;
    do {
      const step: IteratorResult<undefined, T> = work.next();
      if (step.done) return step.value;
    } while (performance.now() < end);
  }
}
