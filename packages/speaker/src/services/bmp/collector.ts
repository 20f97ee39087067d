import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import { jitter } from "../../clock.js";
import type { BmpSettings } from "../../config/keys/services.js";
import type { Context } from "../../context.js";
import { messageOf } from "../../errors.js";
import type { Stream, StreamHandler } from "../../platform.js";
import { Timers } from "../../timers.js";
import type { LogLevel } from "../../types.js";
import { Feed, type Router } from "./feed.js";
import type { CollectorStatus } from "./status.js";

/** A collector that has more than this to read is cut off, and starts again with a dump. */
const MAX_BACKLOG: number = 32 * 1024 * 1024;
/** The wait before connecting again doubles from the first to the last (RFC 7854 §3.2). */
const FIRST_RETRY = 1;
const LAST_RETRY = 30;
const CONNECT_TIME = 10;
const RETRY = "retry";
const STATISTICS = "statistics";

/** The connection to one collector, which is made again whenever it is lost. */
export class Collector implements StreamHandler {
  readonly settings: BmpSettings;
  /** Set while it is connected. */
  feed: Feed | undefined;
  private readonly context: Context;
  private readonly router: Router;
  private readonly report: (feed: Feed) => void;
  private readonly timers: Timers;
  private stream: Stream | undefined;
  private connectedAt = 0;
  private failures = 0;
  private connections = 0;
  private overruns = 0;
  private sentBytes = 0;
  private error: string | undefined;
  private stopped = false;

  /** `report` sends a feed the statistics. */
  constructor(
    context: Context,
    settings: BmpSettings,
    router: Router,
    report: (feed: Feed) => void,
  ) {
    this.context = context;
    this.settings = settings;
    this.router = router;
    this.report = report;
    this.timers = new Timers(context.clock);
    void this.connect();
  }

  get status(): CollectorStatus {
    const { feed, stream, connections, overruns, sentBytes, error } = this;
    const connected: CollectorStatus["state"] = feed?.isDumping ? "dumping" : "up";
    const waiting: CollectorStatus["state"] = error === undefined ? "connecting" : "down";
    return {
      address: this.name,
      state: feed ? connected : waiting,
      monitor: this.settings.monitor,
      connections,
      overruns,
      sentBytes,
      queuedBytes: stream?.backlog ?? 0,
      error,
    };
  }

  stop(): void {
    this.stopped = true;
    this.close(true);
  }

  connected(): void {
    const { context, stream, settings } = this;
    if (!stream) return;
    this.timers.clear(RETRY);
    this.connections++;
    this.connectedAt = context.clock.now();
    this.error = undefined;
    this.log("info", `connected to the BMP collector ${this.name}`);
    this.feed = new Feed(context, stream, settings.monitor, this.router, (length: number): void =>
      this.queued(length),
    );
    this.scheduleStatistics();
  }

  /** A collector sends nothing, and what it does send is dropped (RFC 7854 §3.2). */
  data(): void {}

  wrote(): void {
    if (this.feed?.isDumping) this.feed.wake();
  }

  closed(cause = "it closed the connection"): void {
    const { clock, random } = this.context;
    if (this.stopped) return;
    if (this.feed && clock.now() - this.connectedAt > LAST_RETRY) this.failures = 0;
    if (cause !== this.error) this.log("warn", `the BMP collector ${this.name} is down: ${cause}`);
    this.error = cause;
    this.close(false);
    const seconds: number = Math.min(FIRST_RETRY * 2 ** this.failures++, LAST_RETRY);
    this.timers.set(RETRY, jitter(seconds, random), (): void => void this.connect());
  }

  private get name(): string {
    const { host, port } = this.settings.address;
    return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
  }

  private async connect(): Promise<void> {
    const { host, port } = this.settings.address;
    try {
      const address: string = isIP(host) ? host : (await lookup(host)).address;
      if (this.stopped) return;
      this.stream = this.context.transport.dial({ address, port }, this);
      this.timers.set(RETRY, CONNECT_TIME, (): void => this.closed("the connection timed out"));
    } catch (error: unknown) {
      this.closed(messageOf(error));
    }
  }

  private queued(length: number): void {
    this.sentBytes += length;
    if ((this.stream?.backlog ?? 0) <= MAX_BACKLOG) return;
    this.overruns++;
    this.closed(
      `it fell ${MAX_BACKLOG / 2 ** 20} MiB behind, and will be sent the whole state anew`,
    );
  }

  private scheduleStatistics(): void {
    if (this.settings.statisticsEvery === 0) return;
    this.timers.set(STATISTICS, this.settings.statisticsEvery, (): void => {
      this.scheduleStatistics();
      if (this.feed) this.report(this.feed);
    });
  }

  private close(planned: boolean): void {
    const { feed, stream } = this;
    this.feed = undefined;
    this.stream = undefined;
    this.timers.clearAll();
    feed?.end(planned);
    if (stream) this.context.close(stream);
  }

  private log(level: LogLevel, message: string): void {
    this.context.log.limited(this.name, { level, event: "bmp", message });
  }
}
