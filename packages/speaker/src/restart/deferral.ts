import type { Family } from "@polybgp/core";
import type { Context } from "../context.js";
import type { Tap, TappedConnection } from "../tap.js";
import { Timers } from "../timers.js";

/** The seconds without a route after which a peer that promises no End-of-RIB has sent its table. */
const QUIET = 5;
const LEAST = "least";
const LIMIT = "limit";

/** Whom a restarted speaker waits for, and how long. */
export interface Expectation {
  /** The names of the peers that should come up. */
  peers(): string[];
  /** The seconds to wait in any case. */
  readonly least: number;
  /** The seconds that a peer has to connect. */
  readonly connectTime: number;
  /** RFC 4724 §4.1: Selection_Deferral_Timer. */
  readonly limit: number;
}

/** After our own restart, waits until every peer has sent its table (RFC 4724 §4.1). */
export class Deferral implements Tap {
  private readonly expected: Expectation;
  private readonly onEnd: (unheard: string[]) => void;
  private readonly timers: Timers;
  private readonly untap: () => void;
  /** For each established peer, the families that it has yet to complete. */
  private readonly pending: Map<TappedConnection, Set<Family>> = new Map();
  private awaitsConnections = true;

  /** `onEnd` is given the peers whose tables did not arrive in time. */
  constructor(context: Context, expected: Expectation, onEnd: (unheard: string[]) => void) {
    this.expected = expected;
    this.onEnd = onEnd;
    this.timers = new Timers(context.clock);
    this.untap = context.taps.add(this);
    this.timers.set(LIMIT, expected.limit, (): void => this.end());
    this.timers.set("connect", expected.connectTime, (): void => {
      this.awaitsConnections = false;
      this.review();
    });
    this.timers.set(LEAST, expected.least, (): void => this.review());
    this.reviewSoon();
  }

  up(connection: TappedConnection): void {
    const { families, gracefulRestart } = connection.agreement;
    // One that is restarting too is waiting for us.
    this.pending.set(connection, new Set(gracefulRestart?.restarting ? [] : families));
    this.received(connection);
    this.reviewSoon();
  }

  down(connection: TappedConnection): void {
    this.pending.delete(connection);
    this.reviewSoon();
  }

  received(connection: TappedConnection): void {
    if (connection.agreement.gracefulRestart) return;
    this.timers.set(`quiet ${connection.name}`, QUIET, (): void => {
      this.pending.get(connection)?.clear();
      this.review();
    });
  }

  endOfRib(connection: TappedConnection, family: Family): void {
    this.pending.get(connection)?.delete(family);
    this.reviewSoon();
  }

  /** Looks again at who is missing, once the work at hand is done. */
  reviewSoon(): void {
    if (this.timers.has(LIMIT)) this.timers.set("review", 0, (): void => this.review());
  }

  cancel(): void {
    this.untap();
    this.timers.clearAll();
  }

  private get unheard(): string[] {
    const names: Set<string> = new Set(this.expected.peers());
    for (const [{ name }, families] of this.pending) {
      if (families.size === 0) names.delete(name);
      else names.add(name);
    }
    return [...names];
  }

  private review(): void {
    const isLoading: boolean = [...this.pending.values()].some(
      ({ size }: Set<Family>): boolean => size > 0,
    );
    const isMissing: boolean = this.unheard.length > 0 || this.timers.has(LEAST);
    if (!isLoading && !(isMissing && this.awaitsConnections)) this.end();
  }

  private end(): void {
    this.cancel();
    this.onEnd(this.unheard);
  }
}
