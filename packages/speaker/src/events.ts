import { ValueError } from "@polybgp/core";
import type { SpeakerEvents } from "./types.js";

/** The name of an event. */
export type EventName = keyof SpeakerEvents;

/** What is called for an event. */
export type EventListener<E extends EventName> = (event: SpeakerEvents[E]) => void;

const NAMES: Readonly<Record<EventName, true>> = {
  "peer-up": true,
  "peer-down": true,
  "peer-state": true,
  "end-of-rib": true,
  route: true,
  update: true,
  "restart-complete": true,
  log: true,
};

function checkSubscription(name: string, listener: unknown): void {
  if (!Object.hasOwn(NAMES, name)) {
    const known: string = Object.keys(NAMES).join(", ");
    throw new ValueError(`there is no event ${JSON.stringify(name)}; the events are ${known}`);
  }
  if (typeof listener !== "function") {
    throw new ValueError(`the listener of "${name}" must be a function`);
  }
}

interface Subscription {
  readonly listener: EventListener<never>;
  readonly once: boolean;
}

/**
 * Holds events until the speaker is between two pieces of work. A listener may therefore call
 * any of its methods, or throw, and find nothing half done.
 */
export class Events {
  private readonly subscriptions: Map<EventName, readonly Subscription[]> = new Map();
  private readonly onChange: () => void;
  private readonly onThrow: (name: EventName, error: unknown) => void;
  private queue: [EventName, unknown][] = [];

  constructor(onChange: () => void, onThrow: (name: EventName, error: unknown) => void) {
    this.onChange = onChange;
    this.onThrow = onThrow;
  }

  add<E extends EventName>(name: E, listener: EventListener<E>, once: boolean): void {
    checkSubscription(name, listener);
    this.subscriptions.set(name, [...(this.subscriptions.get(name) ?? []), { listener, once }]);
    this.onChange();
  }

  remove<E extends EventName>(name: E, listener: EventListener<E>): void {
    checkSubscription(name, listener);
    const rest: Subscription[] = (this.subscriptions.get(name) ?? []).filter(
      (subscription: Subscription): boolean => subscription.listener !== listener,
    );
    if (rest.length > 0) this.subscriptions.set(name, rest);
    else this.subscriptions.delete(name);
    this.onChange();
  }

  isHeard(name: EventName): boolean {
    return this.subscriptions.has(name);
  }

  emit<E extends EventName>(name: E, event: SpeakerEvents[E]): void {
    if (!this.isHeard(name)) return;
    if (this.queue.push([name, event]) === 1) queueMicrotask((): void => this.deliver());
  }

  deliver(): void {
    const { queue } = this;
    if (queue.length === 0) return;
    this.queue = [];
    for (const [name, event] of queue) {
      for (const { listener, once } of this.subscriptions.get(name) ?? []) {
        if (once) this.remove<never>(name as never, listener);
        try {
          listener(event as never);
        } catch (error: unknown) {
          this.onThrow(name, error);
        }
      }
    }
  }
}
