import type { Agreement, CeaseReason, Closure } from "@polybgp/core";
import {
  Peering,
  type PeeringAction,
  type PeeringEvent,
  type PeeringStatus,
  type TransportEndpoints,
  type TransportId,
} from "@polybgp/negotiation";
import { needsReset } from "../config/difference.js";
import type { PeerPlan } from "../config/plan.js";
import type { Context } from "../context.js";
import { messageOf } from "../errors.js";
import type { Arrival, Stream, StreamHandler } from "../platform.js";
import { Timers } from "../timers.js";
import { Channel, type ChannelOwner } from "./channel.js";
import { Exchange } from "./exchange.js";
import { Journal, type News } from "./journal.js";
import { NextHops } from "./next-hops.js";

/** The seconds that a peer stays down after an exception. */
const RECOVERY_TIME: number = 5;
const RECOVERY: string = "recovery";

/** Who hears of a peer's turns. */
export interface PeerWatcher {
  established(peer: Peer): void;
  /** It has no transport connection left. */
  vacated(peer: Peer): void;
}

/** Runs one peer's `Peering`: gives it events, and carries out its actions. */
export class Peer implements ChannelOwner {
  readonly journal: Journal;
  readonly timers: Timers;
  enabled = true;
  /** Set while it is established. */
  exchange: Exchange | undefined;
  private readonly context: Context;
  private readonly watcher: PeerWatcher;
  private readonly channels: Map<TransportId, Channel> = new Map();
  private peering: Peering;
  private nextHops: NextHops | undefined;
  private lastId: TransportId = 0;
  private running = false;
  /** Set from an exception until the peering has been replaced. */
  private failure: Closure | undefined;

  constructor(context: Context, plan: PeerPlan, watcher: PeerWatcher) {
    this.context = context;
    this.watcher = watcher;
    this.journal = new Journal(context, plan);
    this.timers = new Timers(context.clock, (): void => {
      for (const channel of this.channels.values()) context.scheduler.release(channel);
    });
    this.peering = this.newPeering();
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

  start(): void {
    this.running = true;
    this.timers.clear(RECOVERY);
    if (this.enabled) this.handle({ type: "start" });
  }

  stop(reason: CeaseReason, text?: string): void {
    this.running = false;
    this.timers.clear(RECOVERY);
    this.handle({ type: "stop", reason, text });
  }

  /** Follows a new plan, and says whether that took a reset. */
  configure(plan: PeerPlan): boolean {
    const reset: boolean = needsReset(this.plan, plan);
    const { running } = this;
    if (reset) this.stop("reconfigured");
    this.journal.plan = plan;
    if (reset) {
      this.replacePeering();
      if (running) this.start();
    } else {
      this.exchange?.tune(plan.tuning);
      this.checkOverflow();
    }
    return reset;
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
    this.exchange?.watchBacklog();
    if (event.type === "data") this.checkOverflow();
    if (this.exchange) return;
    this.journal.closed(this.status.lastClosure);
    if (this.isVacant) this.watcher.vacated(this);
  }

  wrote(channel: Channel): void {
    if (this.exchange?.connection.channel === channel) this.exchange.wrote();
  }

  private prepare(event: PeeringEvent): void {
    switch (event.type) {
      case "connected":
      case "accepted":
        // The interfaces may have changed since the last connection.
        if (!this.exchange) this.nextHops = undefined;
        break;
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
      case "established":
        this.establish(action.id, action.agreement, action.endpoints);
        break;
      case "down":
        this.end(action.closure);
        break;
      case "routes":
        this.exchange?.receive(action.changes);
        break;
      case "refresh-requested":
        this.exchange?.refreshRequested(action.family);
        break;
      default:
        this.journal.tell(action as News);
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

  private establish(id: TransportId, agreement: Agreement, endpoints: TransportEndpoints): void {
    const channel: Channel | undefined = this.channels.get(id);
    if (!channel) return;
    this.exchange = new Exchange(this.context, {
      plan: this.plan,
      agreement,
      localAddress: endpoints.localAddress,
      channel,
      nextHops: this.currentNextHops(),
      timers: this.timers,
      handle: (event: PeeringEvent): void => this.handle(event),
    });
    this.journal.up(agreement);
    this.watcher.established(this);
  }

  private end(closure: Closure): void {
    if (!this.exchange) return;
    this.exchange.end();
    this.exchange = undefined;
    this.journal.down(closure);
  }

  private checkOverflow(): void {
    const stop: PeeringEvent | undefined = this.exchange?.overflow();
    if (stop) this.handle(stop);
  }

  private currentNextHops(): NextHops {
    const { address, internal, peering } = this.plan;
    const strict: boolean = peering.strict ?? false;
    this.nextHops ??= new NextHops(this.context.interfaces, { address, internal, strict });
    return this.nextHops;
  }

  private newPeering(): Peering {
    return new Peering({
      ...this.plan.peering,
      random: this.context.random,
      isOnLink: (nextHop: string): boolean => this.currentNextHops().isOnLink(nextHop),
    });
  }

  private replacePeering(): void {
    const { failure, status } = this;
    for (const id of this.channels.keys()) this.close(id);
    if (failure) this.end(failure);
    this.journal.closed(failure);
    if (status.state !== "Idle") this.journal.moved(status.state, "Idle");
    this.journal.retire(status);
    this.timers.clearAll();
    this.peering = this.newPeering();
    this.failure = undefined;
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
      if (this.running) this.timers.set(RECOVERY, RECOVERY_TIME, (): void => this.start());
    });
  }
}
