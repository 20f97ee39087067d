import type { Closure } from "@polybgp/core";
import {
  Peering,
  type PeeringAction,
  type PeeringEvent,
  type PeeringOptions,
  type PeeringStatus,
  type TransportId,
} from "@polybgp/negotiation";
import type { PeerPlan } from "../config/plan.js";
import type { Context } from "../context.js";
import { messageOf } from "../errors.js";
import type { Arrival, Stream, StreamHandler } from "../platform.js";
import { Timers } from "../timers.js";
import { Channel, type ChannelOwner } from "./channel.js";
import { Journal } from "./journal.js";

/** The actions that concern routes, or only tell something. */
export type Report = Exclude<
  PeeringAction,
  { readonly type: "dial" | "send" | "close" | "set-timer" | "clear-timer" }
>;

/** Runs one peer's `Peering`: gives it events, and keeps the sockets and timers that it asks for. */
export abstract class Driver implements ChannelOwner {
  readonly journal: Journal;
  readonly timers: Timers;
  protected readonly context: Context;
  protected readonly channels: Map<TransportId, Channel> = new Map();
  private peering: Peering;
  private lastId: TransportId = 0;
  /** Set from an exception until the peering has been replaced. */
  private failure: Closure | undefined;

  constructor(context: Context, plan: PeerPlan) {
    this.context = context;
    this.journal = new Journal(context, plan);
    this.timers = new Timers(context.clock, (): void => {
      for (const channel of this.channels.values()) context.scheduler.release(channel);
    });
    this.peering = new Peering(this.peeringOptions());
  }

  get plan(): PeerPlan {
    return this.journal.plan;
  }

  get status(): PeeringStatus {
    return this.peering.status;
  }

  /** Whether it has no transport connection. */
  get isVacant(): boolean {
    return this.channels.size === 0;
  }

  /** Whether a transport connection is up, as against being opened. */
  protected get isTalking(): boolean {
    return [...this.channels.values()].some(({ isUp }: Channel): boolean => isUp);
  }

  accept(arrival: Arrival): void {
    const id: TransportId = ++this.lastId;
    if (this.failure) {
      arrival.refuse();
      return;
    }
    if (this.plan.peering.trackTcpState) this.handle({ type: "requested" });
    this.open(
      id,
      (handler: StreamHandler): Stream => arrival.accept(handler, this.plan.protection),
    );
    this.handle({ type: "accepted", id, ...arrival.endpoints });
  }

  handle(event: PeeringEvent): void {
    if (this.failure) return;
    try {
      this.prepare(event);
      for (const action of this.peering.handle(event)) this.carryOut(action, event);
    } catch (error: unknown) {
      this.fail(error);
      return;
    }
    this.handled(event);
  }

  abstract wrote(channel: Channel): void;

  /** Called from the constructor too, so it can use only the plan and the context at once. */
  protected abstract peeringOptions(): PeeringOptions;

  protected abstract take(report: Report): void;

  /** Every action of an event has been carried out. */
  protected abstract handled(event: PeeringEvent): void;

  /** The peering has been replaced after an exception, and is Idle. */
  protected abstract recovered(): void;

  /** Ends every transport connection as if the network had broken it. */
  protected sever(cause: string): void {
    for (const channel of [...this.channels.values()]) channel.closed(cause);
  }

  protected replacePeering(): void {
    const { failure, status } = this;
    for (const id of this.channels.keys()) this.close(id);
    if (failure) this.take({ type: "down", id: 0, closure: failure });
    this.journal.closed(failure);
    if (status.state !== "Idle") this.journal.moved(status.state, "Idle");
    this.journal.retire(status);
    this.timers.clearAll();
    this.peering = new Peering(this.peeringOptions());
    this.failure = undefined;
  }

  private prepare(event: PeeringEvent): void {
    switch (event.type) {
      case "connect-failed":
      case "closed":
      case "transport-error":
        this.close(event.id);
        break;
    }
  }

  private carryOut(action: PeeringAction, cause: PeeringEvent): void {
    switch (action.type) {
      case "dial":
        this.dial(action.id);
        break;
      case "send":
        // UPDATEs are bounded by the marks on the backlog.
        if (cause.type === "send") this.channels.get(action.id)?.stream.write(action.octets);
        else this.channels.get(action.id)?.offer(action.octets);
        break;
      case "close":
        this.close(action.id);
        break;
      case "set-timer":
        this.timers.set(action.key, action.seconds, (): void =>
          this.handle({ type: "timer", key: action.key }),
        );
        break;
      case "clear-timer":
        this.timers.clear(action.key);
        break;
      default:
        this.take(action);
    }
  }

  private dial(id: TransportId): void {
    const { address, port, localAddress, protection } = this.plan;
    this.open(
      id,
      (handler: StreamHandler): Stream =>
        this.context.transport.dial({ address, port, localAddress, ...protection }, handler),
    );
  }

  private open(id: TransportId, open: (handler: StreamHandler) => Stream): void {
    this.channels.set(id, new Channel(id, this, this.context.scheduler, open));
  }

  private close(id: TransportId): void {
    const channel: Channel | undefined = this.channels.get(id);
    if (!channel) return;
    this.channels.delete(id);
    channel.finish();
    this.context.close(channel.stream);
  }

  /** After an exception the machine cannot be trusted, so this peer alone begins again. */
  private fail(error: unknown): void {
    this.failure = { by: "local", reason: `internal error: ${messageOf(error)}` };
    this.context.reportFailure("handling a peer", error, this.plan.name);
    for (const id of this.channels.keys()) this.close(id);
    // The table may be in the middle of a step.
    this.context.clock.defer((): void => {
      if (!this.failure) return;
      this.replacePeering();
      this.recovered();
    });
  }
}
