import { FAULTS, type Fault, MessageError } from "../errors.js";
import type { RouteChange } from "../routes/route.js";
import {
  announcedClosure,
  isGraceful,
  isHard,
  receivedNotification,
  unannouncedClosure,
} from "./closure.js";
import type {
  Agreement,
  Closure,
  ConnectionAction,
  ConnectionEvent,
  ConnectionOptions,
  Endpoints,
  Notification,
  State,
  Stop,
  Timer,
} from "./connection.js";
import type { Complaint, Dialect, Received } from "./dialect.js";
import { Framer } from "./framer.js";
import {
  type EventDefinition,
  type Machinery,
  type Occasion,
  type Session as RunningTable,
  type Stimulus,
  type Transition,
  transitionsOf,
} from "./state-table.js";
import { retunedKeepaliveTime } from "./times.js";

class TableRunner implements Session {
  state: State = "Idle";
  agreement: Agreement | undefined;
  connectRetryCounter = 0;
  readonly received: Record<string, number> = {};
  readonly sent: Record<string, number> = {};
  options: ConnectionOptions;
  readonly machinery: Machinery;
  occasion: Occasion = { stimulus: "start" };
  dialect: Dialect | undefined;

  private framer: Framer | undefined;
  private closure: Closure | undefined;
  /** A graceful stop is under way, which a NOTIFICATION would spoil (RFC 4724 §4). */
  private silent = false;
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

  notify(complaint: Complaint): void {
    const octets: Uint8Array | undefined = this.silent
      ? undefined
      : this.dialect?.notification(complaint);
    this.send("notification", octets);
    this.closure = announcedClosure(this, complaint, octets);
  }

  get notification(): Notification | undefined {
    const { received } = this.occasion;
    if (received?.type !== "notification") return undefined;
    return receivedNotification(this.machinery.errors, this.dialect, received.notification);
  }

  close(): void {
    const closure: Closure = this.closure ?? unannouncedClosure(this);
    const graceful: boolean = isGraceful(this, closure);
    this.emit({ type: "close", closure: graceful ? { ...closure, graceful } : closure });
    this.dialect = undefined;
    this.framer = undefined;
    this.agreement = undefined;
    for (const timer of ["hold", "keepalive", "delay-open"] as const) this.clearTimer(timer);
  }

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
        for (const family of [...this.agreement.families, ...(this.agreement.flowFamilies ?? [])]) {
          this.send("route-refresh", this.dialect?.routeRefresh?.(family));
        }
        break;
      case "retune":
        this.retune(event);
        break;
      case "start":
        this.raise({ stimulus: event.automatic ? "automatic-start" : "start" });
        break;
      case "stop":
        this.stop(event);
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

  private stop({ automatic, reason, data, text, graceful }: Stop): void {
    const fault: Fault = reason ?? "shutdown";
    this.silent = graceful === true && this.agreement?.gracefulRestart !== undefined;
    this.raise({
      stimulus: automatic ? "automatic-stop" : "stop",
      complaint: { fault, data, text, hard: isHard(this.agreement, fault, graceful) },
    });
    this.silent = false;
  }

  private retune({ keepaliveTime, collisionDetectEstablished }: Partial<ConnectionOptions>): void {
    this.options = { ...this.options, keepaliveTime, collisionDetectEstablished };
    if (!this.agreement) return;
    const seconds: number = retunedKeepaliveTime(this.options, this.agreement);
    if (seconds === this.agreement.keepaliveTime) return;
    this.agreement = { ...this.agreement, keepaliveTime: seconds };
    // At once, since the old interval may be nearly over and the new one would add to it.
    if (this.state === "Established") this.raise({ stimulus: "keepalive-expired" });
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

  private flushChanges(): void {
    if (this.changes.length === 0) return;
    // A copy: our own list has grown old, and as garbage would hold the changes until a full collection.
    this.actions.push({ type: "routes", changes: this.changes.splice(0) });
  }
}

/** What a state table's steps act on. */
export type Session = RunningTable;

/** Runs a state table: the one implementation of `Connection`. */
export const Session: new (machinery: Machinery, options: ConnectionOptions) => Session =
  TableRunner;
