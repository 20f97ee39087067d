import type {
  Clock,
  InterfaceAddress,
  InterfaceState,
  InterfaceWatch,
  Transport,
} from "../platform.js";
import { linkOfZone } from "./interfaces.js";

/** The seconds for which a list that is not followed is trusted, as hundreds of peers ask at once. */
const LIST_AGE = 1;

/** A speaker's view of the host's interfaces. It is live for as long as anything follows it. */
export class Links {
  readonly clock: Clock;
  private readonly transport: Transport;
  private readonly onFailure: (error: unknown) => void;
  private readonly followers: Set<() => void> = new Set();
  private watch: InterfaceWatch | undefined;
  private listed: readonly InterfaceAddress[] = [];
  private listedAt: number = Number.NEGATIVE_INFINITY;

  constructor(transport: Transport, clock: Clock, onFailure: (error: unknown) => void) {
    this.transport = transport;
    this.clock = clock;
    this.onFailure = onFailure;
  }

  /** Whether changes are reported. */
  get isLive(): boolean {
    return this.watch !== undefined;
  }

  /** None unless it is live. */
  get states(): readonly InterfaceState[] {
    return this.watch?.links ?? [];
  }

  /** It is the same array until something may have changed. */
  get addresses(): readonly InterfaceAddress[] {
    if (this.watch) return this.watch.addresses;
    if (this.clock.now() - this.listedAt > LIST_AGE) {
      this.attempt((): void => {
        this.listed = this.transport.interfaces();
      });
      this.listedAt = this.clock.now();
    }
    return this.listed;
  }

  /** The interface of a name or an index. */
  find(zone: string): InterfaceState | undefined {
    return linkOfZone(this.states, zone);
  }

  /** Calls `follower` after each change, and gives the way to stop that. */
  follow(follower: () => void): () => void {
    this.followers.add(follower);
    this.attempt((): void => {
      this.watch ??= this.transport.watch?.((): void => {
        for (const each of [...this.followers]) if (this.followers.has(each)) this.attempt(each);
      });
    });
    return (): void => {
      this.followers.delete(follower);
      if (this.followers.size > 0) return;
      this.watch?.close();
      this.watch = undefined;
    };
  }

  private attempt(task: () => void): void {
    try {
      task();
    } catch (error: unknown) {
      this.onFailure(error);
    }
  }
}
