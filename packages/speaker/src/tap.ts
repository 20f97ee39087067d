import type { Agreement, Closure, Family, RouteChange } from "@polybgp/core";
import type { TransportEndpoints } from "@polybgp/negotiation";
import type { SpeakerEvents } from "./types.js";

/** An established connection. It is the same object from `up` to `down`. */
export interface TappedConnection {
  /** The peer's name, which a reload can change. */
  readonly name: string;
  readonly address: string;
  readonly as: number;
  /** Our AS, as this peer knows it. */
  readonly localAs: number;
  readonly agreement: Agreement;
  readonly endpoints: TransportEndpoints;
}

/**
 * Sees what passes between a speaker and its peers, as octets and as it happens. Its methods run in
 * the middle of the speaker's work: they must copy the octets that they keep, and change nothing.
 */
export interface Tap {
  /** Also called when the tap is added, for each peer that is established already. */
  up?(connection: TappedConnection): void;
  down?(connection: TappedConnection, closure: Closure): void;
  state?(change: SpeakerEvents["peer-state"]): void;
  /** Routes before import policy, in BGP-4's form whichever version they came in. */
  received?(connection: TappedConnection, changes: readonly RouteChange[]): void;
  endOfRib?(connection: TappedConnection, family: Family): void;
  /** Changes to the speaker's own routes. */
  originated?(change: RouteChange): void;
  /** Whole UPDATEs, in the peer's own version. */
  sent?(connection: TappedConnection, octets: Uint8Array): void;
}

/** The taps of one speaker. One that throws is reported, and harms no peer. */
export class Taps {
  /** Replaced and never changed, so that a tap may remove itself. */
  private all: readonly Tap[] = [];
  private readonly connections: Set<TappedConnection> = new Set();
  private readonly onThrow: (error: unknown) => void;

  constructor(onThrow: (error: unknown) => void) {
    this.onThrow = onThrow;
  }

  get isEmpty(): boolean {
    return this.all.length === 0;
  }

  /** Gives the way to remove the tap again. */
  add(tap: Tap): () => void {
    this.all = [...this.all, tap];
    for (const connection of this.connections) this.tell((): void => tap.up?.(connection), [tap]);
    return (): void => {
      this.all = this.all.filter((other: Tap): boolean => other !== tap);
    };
  }

  up(connection: TappedConnection): void {
    this.connections.add(connection);
    this.tell((tap: Tap): void => tap.up?.(connection));
  }

  down(connection: TappedConnection, closure: Closure): void {
    this.connections.delete(connection);
    this.tell((tap: Tap): void => tap.down?.(connection, closure));
  }

  tell(call: (tap: Tap) => void, taps: readonly Tap[] = this.all): void {
    for (const tap of taps) {
      try {
        call(tap);
      } catch (error: unknown) {
        this.onThrow(error);
      }
    }
  }
}
