import { setImmediate } from "node:timers/promises";

const SLICE_MS: number = 4;

/** Repeats a short step until it returns false, and lets peers be served between slices. */
export async function inSlices(step: () => boolean): Promise<void> {
  for (;;) {
    await setImmediate();
    const end: number = performance.now() + SLICE_MS;
    do {
      if (!step()) return;
    } while (performance.now() < end);
  }
}
