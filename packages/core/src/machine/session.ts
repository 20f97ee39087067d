import { type ErrorCode, errorCodeOf, errorName, FAULTS, MessageError } from "../errors.js";
import type { RouteChange } from "../routes/route.js";
import { NO_OCTETS } from "../wire/octets.js";
import type {
  Agreement,
  Closure,
  Connection,
  ConnectionAction,
  ConnectionEvent,
  ConnectionOptions,
  Endpoints,
  Notification,
  State,
  Timer,
} from "./connection.js";
import type { Complaint, Dialect, Machinery, Received } from "./dialect.js";
import { Framer } from "./framer.js";
import {
  type EventDefinition,
  type Stimulus,
  type Transition,
  transitionsOf,
} from "./state-table.js";

/** The event being handled, for its steps to act on. */
export interface Occasion {
  readonly stimulus: Stimulus;
  readonly received?: Received;
  /** The octets of the message that was received, or that was at fault. */
  readonly message?: Uint8Array;
  /** What a NOTIFICATION about it would say. */
  readonly complaint?: Complaint;
  /** In words. */
  readonly cause?: string;
}

const TRANSPORT: readonly Stimulus[] = ["connect-failed", "closed", "transport-error"];

/** Runs a state table: the one implementation of `Connection`, and what a table's steps act on. */
export class Session implements Connection {
  state: State = "Idle";
  agreement: Agreement | undefined;
  connectRetryCounter = 0;
  readonly received: Record<string, number> = {};
  readonly sent: Record<string, number> = {};
  readonly options: ConnectionOptions;
  readonly machinery: Machinery;
  occasion: Occasion = { stimulus: "start" };
  /** Set while a transport connection is up. */
  dialect: Dialect | undefined;

  private framer: Framer | undefined;
  private closure: Closure | undefined;
  private readonly actions: ConnectionAction[] = [];
  private readonly running: Set<Timer> = new Set();
  /** Only the last word on each timer is passed on: a read may hold a thousand UPDATEs. */
  private readonly timerChanges: Map<Timer, number | undefined> = new Map();
  private readonly changes: RouteChange[] = [];
  private readonly candidates: Map<Stimulus, readonly EventDefinition[]> = new Map();

  constructor(machinery: Machinery, options: ConnectionOptions) {
    this.machinery = machinery;
    this.options = options;
  }

  handle(event: ConnectionEvent): ConnectionAction[] {
    this.dispatch(event);
    for (const [timer, seconds] of this.timerChanges) {
      if (seconds === undefined) this.emit({ type: "clear-timer", timer });
      else this.emit({ type: "set-timer", timer, seconds });
    }
    this.timerChanges.clear();
    this.flushChanges();
    // The occasion may hold a view of a whole read.
    this.occasion = { stimulus: this.occasion.stimulus };
    return this.actions.splice(0);
  }

  emit(action: ConnectionAction): void {
    this.flushChanges();
    this.actions.push(action);
  }

  emitChanges(changes: readonly RouteChange[]): void {
    for (const change of changes) this.changes.push(change);
  }

  send(type: string, octets: Uint8Array | undefined, count = 1): void {
    if (!octets || !this.dialect) return;
    this.sent[type] = (this.sent[type] ?? 0) + count;
    this.emit({ type: "send", octets: this.dialect.seal?.(octets) ?? octets });
  }

  /** Sends the NOTIFICATION for a fault, if the version has one, and notes it for `close`. */
  notify(complaint: Complaint): void {
    const { fault, data = NO_OCTETS, text } = complaint;
    const row: ErrorCode | undefined = errorCodeOf(this.machinery.errors, fault);
    const octets: Uint8Array | undefined = this.dialect?.notification(complaint);
    this.send("notification", octets);
    const reason: string = [row?.name ?? fault, this.occasion.cause ?? []].flat().join(": ");
    const notification: Notification | undefined = row &&
      octets && { code: row.code, subcode: row.subcode, name: row.name, data, fault, text };
    this.closure = { by: "local", reason, fault, notification };
  }

  /** The NOTIFICATION being handled, with its name. */
  get notification(): Notification | undefined {
    const { received } = this.occasion;
    if (received?.type !== "notification") return undefined;
    const { errors } = this.machinery;
    const { code, subcode, data } = received.notification;
    const find = (wanted: number): ErrorCode | undefined =>
      errors.find((row: ErrorCode): boolean => row.code === code && row.subcode === wanted);
    return {
      ...received.notification,
      data: new Uint8Array(data),
      name: errorName(errors, code, subcode),
      fault: (find(subcode) ?? find(0))?.faults[0],
    };
  }

  /** Drops the transport connection, and the timers that belong to it. */
  close(): void {
    this.emit({ type: "close", closure: this.closure ?? this.unannouncedClosure() });
    this.dialect = undefined;
    this.framer = undefined;
    this.agreement = undefined;
    for (const timer of ["hold", "keepalive", "delay-open"] as const) this.clearTimer(timer);
  }

  /** Starts a timer anew. A time of 0 stops it. */
  setTimer(timer: Timer, seconds: number): void {
    if (seconds > 0) {
      this.running.add(timer);
      this.timerChanges.set(timer, seconds);
    } else {
      this.clearTimer(timer);
    }
  }

  clearTimer(timer: Timer): void {
    if (this.running.delete(timer)) this.timerChanges.set(timer, undefined);
  }

  isRunning(timer: Timer): boolean {
    return this.running.has(timer);
  }

  /** A time less up to a quarter (RFC 4271 §10). */
  jitter(seconds: number): number {
    return seconds * (1 - (this.options.random ?? Math.random)() / 4);
  }

  restartKeepaliveTimer(): void {
    const seconds: number = this.agreement?.keepaliveTime ?? 0;
    // RFC 4271 §4.4: at most one a second.
    this.setTimer("keepalive", Math.max(Math.min(seconds, 1), this.jitter(seconds)));
  }

  private dispatch(event: ConnectionEvent): void {
    switch (event.type) {
      case "data":
        this.read(event.octets);
        break;
      case "send":
        this.sendUpdates(event.octets);
        break;
      case "refresh":
        if (this.state !== "Established" || !this.agreement?.routeRefresh) break;
        for (const family of this.agreement.families) {
          this.send("route-refresh", this.dialect?.routeRefresh?.(family));
        }
        break;
      case "start":
        this.raise({ stimulus: event.automatic ? "automatic-start" : "start" });
        break;
      case "stop":
        this.raise({
          stimulus: event.automatic ? "automatic-stop" : "stop",
          complaint: { fault: event.reason ?? "shutdown", data: event.data, text: event.text },
        });
        break;
      case "connected":
      case "accepted":
        this.attach(event);
        this.raise({ stimulus: event.type });
        break;
      case "timer":
        this.running.delete(event.timer);
        this.raise({ stimulus: `${event.timer}-expired` });
        break;
      case "collision":
        this.raise({ stimulus: "collision", complaint: { fault: "collision" } });
        break;
      case "send-hold-expired":
        this.raise({ stimulus: event.type, complaint: { fault: "send-hold-timer-expired" } });
        break;
      default:
        this.raise({ stimulus: event.type, cause: "cause" in event ? event.cause : undefined });
    }
  }

  private attach(endpoints: Endpoints): void {
    // Idle refuses connections, and a second one belongs to a second machine (RFC 4271 §8.2.1.2).
    if (this.state === "Idle" || this.dialect) return;
    this.dialect = this.machinery.dialect(this.options, endpoints);
    this.framer = new Framer(this.dialect);
  }

  private sendUpdates(octets: Uint8Array): void {
    if (this.state !== "Established" || !this.dialect) return;
    let count = 0;
    for (let at = 0; at < octets.length; count++) {
      at += Math.max(this.dialect.lengthAt(octets, at), 1);
    }
    this.send("update", octets, count);
    this.restartKeepaliveTimer();
  }

  private read(octets: Uint8Array): void {
    const { framer, dialect } = this;
    if (!framer || !dialect) return;
    framer.push(octets);
    while (this.framer === framer) {
      const occasion: Occasion | undefined = this.nextMessage(framer, dialect);
      if (!occasion) return;
      this.raise(occasion);
      // Nothing after a bad header can be framed, whatever the table made of it.
      if (!occasion.message && this.framer === framer) this.framer = undefined;
    }
  }

  private nextMessage(framer: Framer, dialect: Dialect): Occasion | undefined {
    let message: Uint8Array | undefined;
    try {
      message = framer.next();
      if (!message) return undefined;
      const received: Received = dialect.read(message);
      this.received[received.type] = (this.received[received.type] ?? 0) + 1;
      if (received.type === "open" && this.losesCollision(received.agreement)) {
        return { stimulus: "collision", message, complaint: { fault: "collision" } };
      }
      return { stimulus: received.type, received, message };
    } catch (error: unknown) {
      if (!(error instanceof MessageError)) throw error;
      const part: string = message ? FAULTS[error.fault] : "header";
      const stimulus: Stimulus =
        part === "open" || part === "update" ? `${part}-error` : "header-error";
      return { stimulus, message, complaint: error, cause: error.message };
    }
  }

  private losesCollision(agreement: Agreement): boolean {
    return !this.agreement && (this.options.losesCollision?.(agreement) ?? false);
  }

  private raise(occasion: Occasion): void {
    this.occasion = occasion;
    this.closure = undefined;
    const event: string | undefined = this.eventFor(occasion.stimulus);
    if (event === undefined) return;
    const transition: Transition | undefined = transitionsOf(
      this.machinery.stateTable,
      this.state,
      event,
    ).find(({ when }: Transition): boolean => when?.holds(this) ?? true);
    if (!transition) return;
    for (const step of transition.do) step.run(this);
    if (transition.next && transition.next !== this.state) this.enter(transition.next, event);
  }

  private eventFor(stimulus: Stimulus): string | undefined {
    // Every UPDATE comes this way, so the table is searched once for each stimulus.
    let candidates: readonly EventDefinition[] | undefined = this.candidates.get(stimulus);
    if (!candidates) {
      const { events } = this.machinery.stateTable;
      candidates = events.filter(({ on }: EventDefinition): boolean => on.includes(stimulus));
      this.candidates.set(stimulus, candidates);
    }
    for (const { name, when } of candidates) if (when?.holds(this) ?? true) return name;
    return undefined;
  }

  private enter(state: State, event: string): void {
    this.emit({ type: "state", from: this.state, to: state, event });
    this.state = state;
    if (state === "Established" && this.agreement) {
      this.emit({ type: "established", agreement: this.agreement });
    }
  }

  private unannouncedClosure(): Closure {
    const { stimulus, cause, complaint } = this.occasion;
    const { notification } = this;
    if (notification) {
      return { by: "remote", reason: notification.name, fault: notification.fault, notification };
    }
    if (TRANSPORT.includes(stimulus)) {
      return { by: "transport", reason: cause ?? "the connection was closed" };
    }
    if (stimulus === "hold-expired") {
      return { by: "local", reason: "Hold Timer Expired", fault: "hold-timer-expired" };
    }
    if (stimulus === "connect-retry-expired") {
      return { by: "transport", reason: "the connection timed out" };
    }
    return {
      by: "local",
      reason: cause ?? complaint?.fault ?? `${stimulus} was not expected in ${this.state}`,
      fault: complaint?.fault ?? "unexpected-event",
    };
  }

  private flushChanges(): void {
    if (this.changes.length === 0) return;
    // A copy: our own list has grown old, and as garbage would hold the changes until a full collection.
    this.actions.push({ type: "routes", changes: this.changes.splice(0) });
  }
}
