import type { SpeakerEvents } from "@polybgp/speaker";

/** The name of an event. */
export type EventType = keyof SpeakerEvents;

/** Every event that can be watched. */
export const EVENT_TYPES: readonly EventType[] = [
  "peer-up",
  "peer-down",
  "peer-state",
  "end-of-rib",
  "route",
  "log",
];
