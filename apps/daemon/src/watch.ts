import type { Speaker } from "@polybgp/speaker";
import type { ControlRequest } from "./control/server.js";
import { EVENT_TYPES, type EventType, USUAL_EVENT_TYPES } from "./event-types.js";

/** The most events that wait for one reader. */
const MAX_WAITING: number = 10_000;

/**
 * A speaker's events until the client leaves. The speaker never waits for the reader: what does
 * not fit is left out, and a `dropped` event stands in its place.
 */
export async function* watchEvents(
  speaker: Speaker,
  { params: { events }, signal }: ControlRequest,
): AsyncGenerator<object> {
  const types: readonly EventType[] = Array.isArray(events)
    ? EVENT_TYPES.filter((type: EventType): boolean => events.includes(type))
    : USUAL_EVENT_TYPES;
  const stamp = (type: string, event: object): object => ({ time: new Date(), type, ...event });
  let waiting: object[] = [stamp("watching", { events: types })];
  let dropped = 0;
  let wake: (() => void) | undefined;
  signal.addEventListener("abort", (): void => wake?.());

  const listeners: [EventType, (event: object) => void][] = types.map(
    (type: EventType): [EventType, (event: object) => void] => [
      type,
      (event: object): void => {
        if (waiting.length < MAX_WAITING) waiting.push(stamp(type, event));
        else dropped++;
        wake?.();
      },
    ],
  );
  for (const [type, listener] of listeners) speaker.on(type, listener);
  try {
    while (!signal.aborted) {
      const batch: object[] = waiting;
      if (dropped > 0) batch.push(stamp("dropped", { count: dropped }));
      [waiting, dropped] = [[], 0];
      yield* batch;
      if (waiting.length > 0 || signal.aborted) continue;
      await new Promise((resolve: (value: undefined) => void): void => {
        wake = (): void => resolve(undefined);
      });
    }
  } finally {
    for (const [type, listener] of listeners) speaker.off(type, listener);
  }
}
