import { ValueError } from "@polybgp/core";
import {
  type RecordChanges,
  type RecordSet,
  type RtrAction,
  RtrClient,
  type RtrEvent,
} from "@polybgp/rpki";
import type { Context } from "../../context.js";
import { messageOf } from "../../errors.js";
import type { SocketAddress, Stream } from "../../platform.js";
import type { Reader } from "../../scheduler.js";
import { Timers } from "../../timers.js";
import { NO_RECORDS, RecordSource } from "./source.js";
import type { RpkiSourceStatus } from "./status.js";

/** The socket and timers around one RTR client. */
export class Cache extends RecordSource {
  private readonly target: SocketAddress;
  private readonly client: RtrClient = new RtrClient();
  private readonly timers: Timers;
  private reader: Reader | undefined;
  private confirmedAt: number | undefined;
  /** Counts the flushes, so that an update which one overtook is dropped. */
  private flushes = 0;
  private isApplying = false;
  private isStopped = false;

  constructor(context: Context, name: string, target: SocketAddress, onChange: () => void) {
    super(context, "cache", name, onChange);
    this.target = target;
    this.timers = new Timers(context.clock);
  }

  start(): void {
    this.handle({ type: "start" });
  }

  stop(): void {
    this.isStopped = true;
    this.timers.clearAll();
    this.close();
  }

  protected progress(): Omit<RpkiSourceStatus, "name" | "kind" | "roas" | "aspas"> {
    const { state, version, serial } = this.client;
    const { confirmedAt } = this;
    const expiresIn: number | undefined = new Map(this.timers.remaining()).get("expire");
    return {
      state: state === "ready" && this.isApplying ? "syncing" : state,
      ...(version !== undefined && { version }),
      ...(serial !== undefined && { serial }),
      ...(confirmedAt !== undefined && { age: Math.floor(this.context.clock.now() - confirmedAt) }),
      ...(expiresIn !== undefined && { expiresIn: Math.ceil(expiresIn) }),
    };
  }

  private handle(event: RtrEvent): void {
    if (this.isStopped) return;
    this.context.attempt(`the RPKI cache ${this.name}`, (): void => {
      for (const action of this.client.handle(event)) this.perform(action);
    });
  }

  private perform(action: RtrAction): void {
    switch (action.type) {
      case "connect":
        this.connect();
        break;
      case "close":
        this.close();
        break;
      case "send":
        this.reader?.stream.write(action.octets);
        break;
      case "timer": {
        const { timer, seconds } = action;
        if (seconds === undefined) this.timers.clear(timer);
        else this.timers.set(timer, seconds, (): void => this.handle({ type: "timer", timer }));
        break;
      }
      case "update":
        void this.update(action.changes, action.isWhole);
        break;
      case "flush":
        this.flushes++;
        this.log("warn", "rpki-expired", `loses its records, since ${action.reason}`);
        this.replace(NO_RECORDS);
        break;
      case "problem":
        this.complain(action.reason);
    }
  }

  /** Its input takes turns with the peers', so a flood from it holds none of them up. */
  private connect(): void {
    const { transport, scheduler } = this.context;
    const report = (event: RtrEvent): void => {
      if (this.reader === reader) this.handle(event);
    };
    const stream: Stream = transport.dial(this.target, {
      connected: (): void => report({ type: "connected" }),
      data: (octets: Uint8Array): void => scheduler.read(reader, octets),
      wrote: (): void => {},
      closed: (cause?: string): void => {
        scheduler.release(reader);
        report({ type: "closed", cause });
      },
    });
    const reader: Reader = {
      stream,
      consume: (octets: Uint8Array): void => report({ type: "data", octets }),
    };
    this.reader = reader;
  }

  private close(): void {
    if (this.reader) this.context.close(this.reader.stream);
    this.reader = undefined;
  }

  private async update(changes: RecordChanges, isWhole: boolean): Promise<void> {
    const { context, flushes } = this;
    this.isApplying = true;
    let outcome: RtrEvent;
    try {
      const base: RecordSet = isWhole ? NO_RECORDS : this.records;
      const { records, mismatch } = await context.scheduler.complete(base.apply(changes));
      if (!this.isStopped && flushes === this.flushes) {
        this.confirmedAt = context.clock.now();
        this.succeed(records);
      }
      outcome = { type: "applied", mismatch };
    } catch (error: unknown) {
      if (!(error instanceof ValueError))
        context.reportFailure(`the RPKI cache ${this.name}`, error);
      outcome = { type: "applied", failure: messageOf(error) };
    }
    this.isApplying = false;
    this.handle(outcome);
  }
}
