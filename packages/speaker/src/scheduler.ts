import type { Clock, Stream } from "./platform.js";

/** The seconds that one kind of work may take before the event loop gets its turn. */
const SLICE: number = 0.005;
/** A read this short, such as a KEEPALIVE, does not queue behind other peers' tables. */
const SHORT_READ: number = 256;
/** The most turns in a row that end before the table's work. */
const MAX_CUTS: number = 4;

/** The most octets in one read: a few milliseconds of work, which cannot be interrupted. */
export const READ_SIZE: number = 16 * 1024;

/** A stream, and what its octets are for. */
export interface Reader {
  readonly stream: Stream;
  consume(octets: Uint8Array): void;
}

/** Shares each turn of the event loop between the peers' input, in order, and the table's work. */
export class Scheduler {
  private readonly clock: Clock;
  private readonly step: () => boolean;
  private readonly isSwamped: () => boolean;
  /** One read of each paused stream, oldest first. */
  private readonly parked: Map<Reader, Uint8Array> = new Map();
  private spare: ArrayBufferLike[] = [];
  private spentReading = 0;
  /** By how much the last step outlasted the table's share, which the next share makes up for. */
  private overrun = 0;
  private cuts = 0;
  private catchingUp = false;
  private awake = false;
  private holds = 0;
  private onSettled: (() => void)[] = [];

  /**
   * `step` does a little work, and says whether there is more. While there is, and `isSwamped`,
   * input waits.
   */
  constructor(clock: Clock, step: () => boolean, isSwamped: () => boolean) {
    this.clock = clock;
    this.step = step;
    this.isSwamped = isSwamped;
  }

  /** Something has changed, so there may be work. */
  wake(): void {
    if (this.awake) return;
    this.awake = true;
    this.clock.defer((): void => this.turn());
  }

  settled(): Promise<void> {
    this.wake();
    return new Promise((resolve: () => void): void => void this.onSettled.push(resolve));
  }

  /** Lets all input wait, until the function that this gives is called once. */
  holdInput(): () => void {
    this.holds++;
    return (): void => {
      this.holds--;
      this.wake();
    };
  }

  /** Handles a read now if this turn has time left. Otherwise the stream waits in line. */
  read(reader: Reader, octets: Uint8Array): void {
    this.release(reader);
    const hasTime: boolean =
      octets.length <= SHORT_READ
        ? this.spentReading < 3 * SLICE
        : this.spentReading < SLICE && this.parked.size === 0;
    if (hasTime && this.takesInput) this.consume(reader, octets);
    else this.park(reader, octets);
    this.wake();
  }

  /** Handles a stream's waiting read, if it has one, out of turn. */
  release(reader: Reader): void {
    const octets: Uint8Array | undefined = this.parked.get(reader);
    if (!octets) return;
    this.parked.delete(reader);
    reader.stream.resume();
    this.consume(reader, octets);
    if (octets.buffer.byteLength === READ_SIZE) this.spare.push(octets.buffer);
  }

  /** Walks a long list in slices. The list offers a pause with `undefined`. */
  async *paced<T>(items: Iterable<T | undefined>): AsyncIterable<T> {
    let end: number = this.clock.now() + SLICE;
    for (const item of items) {
      if (item !== undefined) yield item;
      if (this.clock.now() >= end) end = await this.nextSlice();
    }
  }

  /** Runs a long task in slices, and gives its result. The task offers a pause with each `yield`. */
  async complete<T>(task: Iterator<unknown, T>): Promise<T> {
    let end: number = this.clock.now() + SLICE;
    for (;;) {
      const step: IteratorResult<unknown, T> = task.next();
      if (step.done) return step.value;
      if (this.clock.now() >= end) end = await this.nextSlice();
    }
  }

  /** Lets the event loop have its turn, and gives the end of the slice that follows. */
  private async nextSlice(): Promise<number> {
    await new Promise<void>((resolve: () => void): void => this.clock.defer(resolve));
    return this.clock.now() + SLICE;
  }

  private get takesInput(): boolean {
    return !this.catchingUp && this.holds === 0;
  }

  private consume(reader: Reader, octets: Uint8Array): void {
    const start: number = this.clock.now();
    reader.consume(octets);
    this.spentReading += this.clock.now() - start;
  }

  private park(reader: Reader, octets: Uint8Array): void {
    const pooled: boolean = octets.length > SHORT_READ && octets.length <= READ_SIZE;
    const copy: Uint8Array = pooled
      ? new Uint8Array(this.spare.pop() ?? new ArrayBuffer(READ_SIZE), 0, octets.length)
      : new Uint8Array(octets.length);
    copy.set(octets);
    this.parked.set(reader, copy);
    reader.stream.pause();
  }

  /** Ends a turn whose reading has run far over, as it does until the code is compiled. */
  private cutShort(): boolean {
    const isLate: boolean = this.spentReading > 3 * SLICE && ++this.cuts <= MAX_CUTS;
    this.spentReading = 0;
    if (isLate) this.clock.defer((): void => this.turn());
    return isLate;
  }

  private turn(): void {
    if (this.cutShort()) return;
    for (const reader of this.parked.keys()) {
      if (this.spentReading >= SLICE || !this.takesInput) break;
      this.release(reader);
    }
    if (this.cutShort()) return;
    this.cuts = 0;
    this.awake = false;

    // While input waits, output gets less: what it would send may be about to change, and UPDATEs
    // pack better the more has come in (RFC 4271, F.1).
    const favoursInput: boolean = this.parked.size > 0 && this.takesInput;
    const more: boolean = this.work(favoursInput ? SLICE / 5 - this.overrun : SLICE);
    this.catchingUp = more && this.isSwamped();
    if (more || (this.parked.size > 0 && this.takesInput)) this.wake();
    if (this.awake) return;
    this.spare = this.spare.slice(0, 1);
    for (const resolve of this.onSettled.splice(0)) resolve();
  }

  /** Takes steps for some seconds, and says whether there are more. */
  private work(seconds: number): boolean {
    const end: number = this.clock.now() + seconds;
    let more: boolean = seconds <= 0 || this.step();
    while (more && this.clock.now() < end) more = this.step();
    this.overrun = Math.min(Math.max(0, this.clock.now() - end), SLICE);
    return more;
  }
}
