import type { Protocol } from "@polybgp/core";
import { concat, NO_OCTETS } from "@polybgp/core/toolkit";
import type { TransportEndpoints } from "@polybgp/negotiation";
import type { Clock, DialTarget, Stream, StreamHandler, Transport } from "../platform.js";
import { MAX_UNREADABLE, type Sighting, sight } from "../sighting.js";

/** One connection of a probe, read a message at a time. */
export class Call implements StreamHandler {
  readonly stream: Stream;
  /** Why it is over, once it is. */
  ending: string | undefined;
  private readonly clock: Clock;
  private endpoints: TransportEndpoints | undefined;
  private input: Uint8Array = NO_OCTETS;
  private wake: () => void = (): void => {};

  constructor(transport: Transport, clock: Clock, target: DialTarget) {
    this.clock = clock;
    this.stream = transport.dial(target, this);
  }

  /** Whether the peer has sent something that is no message of our protocols. */
  get hasUnreadInput(): boolean {
    return this.input.length > 0;
  }

  connected(endpoints: TransportEndpoints): void {
    this.endpoints = endpoints;
    this.wake();
  }

  data(octets: Uint8Array): void {
    if (this.input.length < 2 * MAX_UNREADABLE) this.input = concat(this.input, octets);
    this.wake();
  }

  wrote(): void {}

  closed(cause = "the connection was closed"): void {
    this.ending = cause;
    this.wake();
  }

  /** The two ends, once it is up. */
  up(seconds: number): Promise<TransportEndpoints | undefined> {
    return this.until(seconds, (): TransportEndpoints | undefined => this.endpoints);
  }

  /** The next message, unless the time runs out or the connection ends. */
  async next(protocols: readonly Protocol[], seconds: number): Promise<Sighting | undefined> {
    const message: Sighting | undefined = await this.until(seconds, (): Sighting | undefined =>
      sight(protocols, this.input),
    );
    this.input = this.input.subarray(message?.octets.length ?? 0);
    return message;
  }

  private async until<T>(seconds: number, look: () => T | undefined): Promise<T | undefined> {
    let late = false;
    const cancel: () => void = this.clock.after(seconds, (): void => {
      late = true;
      this.wake();
    });
    while (!look() && !late && !this.ending) {
      await new Promise<void>((resolve: () => void): void => {
        this.wake = resolve;
      });
    }
    cancel();
    return look();
  }
}
