import type { SpeakerEvents } from "@polybgp/speaker";

/** The name of an event. */
export type EventType = keyof SpeakerEvents;

/** What is watched unless others are asked for. */
export const USUAL_EVENT_TYPES: readonly EventType[] = [
  "peer-up",
  "peer-down",
  "peer-state",
  "end-of-rib",
  "restart-complete",
  "route",
  "log",
];

/** Every event that can be watched. */
export const EVENT_TYPES: readonly EventType[] = [...USUAL_EVENT_TYPES, "update"];
