// Every route that each peer announces or withdraws, as plain objects.

import {
  decodeAttributes,
  decodePrefixes,
  type PathAttributes,
  type RouteChange,
} from "@polybgp/core";
import type { Scheduler } from "./scheduler.js";
import type { Tap, TappedConnection, Taps } from "./tap.js";
import type { PeerEvent, RouteUpdate } from "./types.js";

/** With this many octets unread, the peers' input waits until the reader has caught up. */
const HIGH_MARK: number = 256 * 1024;
/** A peer is still read whenever one of its timers is due, so a reader that never returns is cut off. */
const MAX_UNREAD: number = 16 * 1024 * 1024;
/** What a waiting change costs beside its octets. */
const OVERHEAD = 256;

type Waiting = readonly [from: PeerEvent, change: RouteChange];

function subjectOf({ name, address, as }: TappedConnection): PeerEvent {
  return { peer: name, address, as };
}

function sizeOf({ prefixes, attributes }: RouteChange): number {
  return OVERHEAD + prefixes.length + (attributes?.length ?? 0);
}

function copyOf({ family, prefixes, attributes, pathIds }: RouteChange): RouteChange {
  return {
    family,
    prefixes: Uint8Array.from(prefixes),
    attributes: attributes && Uint8Array.from(attributes),
    pathIds: pathIds && Array.from(pathIds),
  };
}

function updatesOf(from: PeerEvent, change: RouteChange): RouteUpdate[] {
  const { family, prefixes, attributes, pathIds } = change;
  const readable: PathAttributes | undefined = attributes && decodeAttributes(attributes);
  return decodePrefixes(family, prefixes).map((prefix: string, index: number): RouteUpdate => {
    const key: Pick<RouteUpdate, "prefix" | "pathId"> = pathIds
      ? { prefix, pathId: pathIds[index] }
      : { prefix };
    return { ...from, ...key, ...(readable && { route: { ...key, ...readable } }) };
  });
}

/** A tap that reports each prefix that arrives. */
export function updateTap(report: (update: RouteUpdate) => void): Tap {
  return {
    received(connection: TappedConnection, changes: readonly RouteChange[]): void {
      for (const change of changes) {
        for (const update of updatesOf(subjectOf(connection), change)) report(update);
      }
    },
  };
}

/** What one reader of updates has yet to take. It is kept as octets. */
export class UpdateQueue implements Tap {
  private readonly taps: Taps;
  private readonly scheduler: Scheduler;
  private readonly waiting: Waiting[] = [];
  private unread = 0;
  private ended = false;
  private untap: (() => void) | undefined;
  private resumeInput: (() => void) | undefined;
  private wakeReader: (() => void) | undefined;

  constructor(taps: Taps, scheduler: Scheduler) {
    this.taps = taps;
    this.scheduler = scheduler;
  }

  received(connection: TappedConnection, changes: readonly RouteChange[]): void {
    for (const change of changes) {
      this.waiting.push([subjectOf(connection), copyOf(change)]);
      this.unread += sizeOf(change);
    }
    if (this.unread > MAX_UNREAD) this.end();
    else if (this.unread > HIGH_MARK) this.resumeInput ??= this.scheduler.holdInput();
    this.wakeReader?.();
  }

  /** Nothing more is added, and the peers no longer wait for the reader. */
  end(): void {
    this.ended = true;
    this.untap?.();
    this.letInputFlow();
    this.wakeReader?.();
  }

  async *read(): AsyncGenerator<RouteUpdate, void> {
    if (this.ended) return;
    this.untap = this.taps.add(this);
    try {
      while (this.waiting.length > 0 || !this.ended) {
        if (this.waiting.length === 0) await this.arrival();
        if (this.unread > MAX_UNREAD)
          throw new RangeError("the updates were not read for too long");
        for (const [from, change] of this.waiting.splice(0)) {
          yield* updatesOf(from, change);
          if (this.unread <= MAX_UNREAD) this.unread -= sizeOf(change);
        }
        if (this.unread <= HIGH_MARK) this.letInputFlow();
      }
    } finally {
      this.end();
    }
  }

  private arrival(): Promise<void> {
    return new Promise((resolve: () => void): void => {
      this.wakeReader = resolve;
    });
  }

  private letInputFlow(): void {
    this.resumeInput?.();
    this.resumeInput = undefined;
  }
}
