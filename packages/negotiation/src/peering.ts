import type {
  Agreement,
  Closure,
  Connection,
  ConnectionOptions,
  Protocol,
  State,
} from "@polybgp/core";
import { Bidding, type Verdict } from "./bidding.js";
import { BGP1 } from "./framing.js";
import { NegotiatingTransport } from "./opening.js";
import { Outbox } from "./outbox.js";
import { isProtocolError, Schedule } from "./schedule.js";
import type { Host, Transport } from "./transport.js";
import { Transports } from "./transports.js";
import { retuned } from "./tuning.js";
import type {
  PeeringAction,
  PeeringEvent,
  PeeringOptions,
  PeeringStatus,
  TransportEndpoints,
  TransportId,
  Tuning,
} from "./types.js";
import { asTransWarning, Versions } from "./versions.js";

type Stop = Extract<PeeringEvent, { readonly type: "stop" | "reset" }>;

/** Everything between us and one peer, in every allowed version. It does no I/O and reads no clock. */
export class Peering {
  private options: PeeringOptions;
  private readonly host: Host;
  private readonly outbox: Outbox = new Outbox();
  private readonly schedule: Schedule;
  private readonly transports: Transports = new Transports();
  private bidding: Bidding;
  private established: Transport | undefined;
  private state: State = "Idle";
  private lastClosure: Closure | undefined;
  private lastDial: TransportId = 0;

  /** Throws a `ValueError` if no allowed version supports the options. */
  constructor(options: PeeringOptions) {
    const { outbox } = this;
    this.options = options;
    this.host = {
      options,
      versions: new Versions(options?.protocols, options),
      outbox,
      sent: {},
      received: {},
      memory: {},
      bidding: (): Bidding => this.bidding,
      rival: (transport: Transport): Transport | undefined => this.transports.rival(transport),
      losesCollision: (transport: Transport, agreement: Agreement): boolean =>
        this.transports.losesCollision(transport, agreement, this.host),
      established: this.establish.bind(this),
      ended: this.ended.bind(this),
    };
    this.schedule = new Schedule(options, outbox, (): void => this.dial());
    this.bidding = this.fromTheTop();
    for (const note of this.host.versions.leftOut) outbox.note(note);
  }

  /** How things stand now. */
  get status(): PeeringStatus {
    return {
      state: this.state,
      version: this.transports.furthest()?.exchange.bid?.version,
      agreement: this.established?.connection?.agreement,
      versions: this.host.versions.numbers,
      lastClosure: this.lastClosure,
      received: this.transports.counts("received", this.host),
      sent: this.transports.counts("sent", this.host),
      downgrades: this.outbox.downgrades,
      connectRetryCounter: this.schedule.failures,
    };
  }

  /** Takes one event, and gives the actions to carry out in order. */
  handle(event: PeeringEvent): PeeringAction[] {
    this.dispatch(event);
    const state: State =
      this.transports.furthest()?.state ?? (this.schedule.active ? "Active" : "Idle");
    if (state !== this.state) this.outbox.emit({ type: "state", from: this.state, to: state });
    this.state = state;
    return this.outbox.take();
  }

  private dispatch(event: PeeringEvent): void {
    switch (event.type) {
      case "data": {
        const transport: NegotiatingTransport | undefined = this.transports.get(event.id);
        if (transport?.connected) transport.receive(event.octets);
        break;
      }
      case "send":
      case "refresh":
      case "send-hold-expired":
        this.established?.run(event);
        break;
      case "timer":
        this.outbox.expire(event.key);
        break;
      case "start":
        if (!event.automatic && this.transports.size === 0) this.bidding = this.fromTheTop();
        this.schedule.start(event.automatic ?? false);
        break;
      case "stop":
      case "reset":
        this.stop(event);
        break;
      case "retune":
        this.retune(event);
        break;
      case "end-idle-hold":
        this.schedule.endIdleHold();
        break;
      case "connected":
      case "accepted": {
        const { type, id, ...endpoints } = event;
        if (type === "accepted") this.accept(id, endpoints);
        else if (this.transports.get(id)?.connected === false)
          this.transports.get(id)?.open(endpoints);
        break;
      }
      case "requested":
      case "request-invalid":
        this.track(event.type);
        break;
      default:
        this.transports.get(event.id)?.lose(event.type, event.cause);
    }
  }

  private retune(tuning: Tuning): void {
    this.options = this.host.options = retuned(this.options, tuning);
    const { keepaliveTime, collisionDetectEstablished } = tuning;
    for (const transport of this.transports.values()) {
      transport.run({ type: "retune", keepaliveTime, collisionDetectEstablished });
    }
    this.schedule.retune(this.options);
  }

  private fromTheTop(): Bidding {
    return new Bidding(this.host.versions, this.host.options, this.outbox);
  }

  private add(id: TransportId, dialled: boolean): NegotiatingTransport {
    const transport: NegotiatingTransport = new NegotiatingTransport(id, dialled, this.host);
    this.transports.set(id, transport);
    return transport;
  }

  private dial(): void {
    // When either of these ends, the next dial is scheduled anew.
    if (
      this.transports.rival() ||
      this.transports.find(({ exchange }: Transport): boolean => exchange.dialled)
    )
      return;
    this.add(--this.lastDial, true).dial();
  }

  private accept(id: TransportId, endpoints: TransportEndpoints): void {
    if (this.transports.has(id)) return;
    if (!this.schedule.active) {
      this.outbox.note({ kind: "turned-away", id, text: "a connection was turned away in Idle" });
      this.outbox.emit({ type: "close", id });
      return;
    }
    const transport: NegotiatingTransport = this.add(id, false);
    this.transports.evictOldest(this.outbox);
    transport.open(endpoints);
  }

  /** TrackTcpState concerns a machine that has no transport yet. */
  private track(type: "requested" | "request-invalid"): void {
    if (this.state !== "Active" && this.state !== "Connect") return;
    const options: ConnectionOptions = { ...this.host.options, passive: true };
    const connection: Connection = this.bidding.bid.createConnection(options);
    connection.handle({ type: "start" });
    for (const action of connection.handle({ type })) {
      if (action.type === "warning") this.outbox.emit(action);
    }
  }

  private stop(event: Stop): void {
    const { type, automatic = false } = event;
    if (automatic && (this.options.automaticStop === false || !this.schedule.active)) return;
    const protocol: Protocol = this.transports.furthest()?.exchange.bid ?? this.bidding.bid;
    this.closeAll({ ...event, reason: event.reason ?? (type === "reset" ? "reset" : "shutdown") });
    if (type === "reset") this.schedule.restart();
    else if (automatic) this.schedule.afterError(protocol);
    else this.schedule.stop();
  }

  /** Ends every transport, with no thought of what follows. */
  private closeAll({
    reason = "cease",
    automatic,
    text,
    data,
    graceful,
  }: Omit<Stop, "type">): void {
    const transports: Transport[] = [...this.transports.values()];
    this.transports.clear();
    for (const transport of transports) {
      transport.dismiss(
        { type: "stop", reason, automatic, text, data, graceful },
        { by: "local", reason: `stopped (${reason})`, fault: reason },
      );
    }
    this.bidding = this.fromTheTop();
  }

  private establish(transport: Transport, agreement: Agreement): void {
    const { exchange, endpoints } = transport;
    this.established = transport;
    this.host.memory.bgp1 = agreement.version === BGP1;
    this.bidding.settle(exchange);
    const reason: string | undefined = asTransWarning(this.options, agreement);
    if (reason) this.outbox.emit({ type: "warning", reason });
    this.schedule.established();
    this.outbox.emit({ type: "established", id: exchange.id, agreement, endpoints });
    this.transports
      .find(({ connected }: Transport): boolean => !connected)
      ?.end({
        by: "local",
        reason: "another connection is established",
        fault: "collision",
      });
  }

  private ended(transport: Transport, closure: Closure): void {
    const { id } = transport.exchange;
    // One that has left the table already was closed as part of something larger.
    const alone: boolean = this.transports.delete(id);
    if (transport === this.established) {
      this.established = undefined;
      this.lastClosure = closure;
      this.outbox.emit({ type: "down", id, closure });
      if (alone) this.afterEstablished(transport, closure);
    } else if (alone) {
      this.afterAttempt(transport, closure);
    }
  }

  private afterEstablished({ exchange }: Transport, closure: Closure): void {
    this.bidding = this.fromTheTop();
    const error: boolean = isProtocolError(closure);
    const replaced: boolean = closure.fault === "collision" && this.transports.size > 0;
    if (error || (this.options.automaticStart === false && !replaced)) this.closeAll({});
    this.schedule.afterFailure(error ? exchange.bid : undefined, this.transports.size > 0);
    for (const transport of [...this.transports.values()]) transport.resume();
  }

  private afterAttempt({ exchange, connected, timedOut }: Transport, closure: Closure): void {
    const { schedule } = this;
    const { id } = exchange;
    const others: boolean = this.transports.size > 0;
    const verdict: Verdict = this.established ? "failure" : this.bidding.judge(exchange, closure);
    if (verdict === "no-common-version") {
      this.lastClosure = {
        ...closure,
        reason: this.bidding.giveUp(id),
        fault: "unsupported-version",
      };
      this.bidding = this.fromTheTop();
      schedule.pause(others);
    } else if (verdict === "failure") {
      if (closure.fault !== "collision" || !others) {
        const text: string = `the attempt failed: ${closure.reason}`;
        this.outbox.note({ kind: "failure", id, text, closure });
        if (!this.established) this.lastClosure = closure;
      }
      if (this.established) return;
      if (connected)
        schedule.afterFailure(isProtocolError(closure) ? exchange.bid : undefined, others);
      else if (timedOut) schedule.retry(true);
      else schedule.afterFailedDial();
    } else {
      schedule.retry(verdict === "retry" && !others);
    }
  }
}
