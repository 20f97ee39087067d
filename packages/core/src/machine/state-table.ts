import type { ErrorCode } from "../errors.js";
import type { RouteChange } from "../routes/route.js";
import type {
  Agreement,
  Connection,
  ConnectionAction,
  ConnectionOptions,
  Endpoints,
  Notification,
  State,
  Timer,
} from "./connection.js";
import type { Complaint, Dialect, Received } from "./dialect.js";

/** What happened, in terms common to all versions. A table says which of its events that is. */
export type Stimulus =
  | "start"
  | "automatic-start"
  | "stop"
  | "automatic-stop"
  | "requested"
  | "request-invalid"
  | "connected"
  | "accepted"
  | "connect-failed"
  | "closed"
  | "transport-error"
  | `${Timer}-expired`
  | "send-hold-expired"
  | "collision"
  | "open"
  | "open-confirm"
  | "keepalive"
  | "update"
  | "route-refresh"
  | "notification"
  | "header-error"
  | "open-error"
  | "update-error";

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

/** A connection as the steps of its table see it. */
export interface Session extends Connection {
  state: State;
  agreement: Agreement | undefined;
  connectRetryCounter: number;
  readonly received: Record<string, number>;
  readonly sent: Record<string, number>;
  readonly options: ConnectionOptions;
  readonly machinery: Machinery;
  occasion: Occasion;
  /** Set while a transport connection is up. */
  dialect: Dialect | undefined;
  /** The NOTIFICATION being handled, with its name. */
  readonly notification: Notification | undefined;

  emit(action: ConnectionAction): void;
  emitChanges(changes: readonly RouteChange[]): void;
  send(type: string, octets: Uint8Array | undefined, count?: number): void;
  /** Sends the NOTIFICATION for a fault, if the version has one, and notes it for `close`. */
  notify(complaint: Complaint): void;
  /** Drops the transport connection, and the timers that belong to it. */
  close(): void;
  /** Starts a timer anew. A time of 0 stops it. */
  setTimer(timer: Timer, seconds: number): void;
  clearTimer(timer: Timer): void;
  isRunning(timer: Timer): boolean;
  /** A time less up to a quarter (RFC 4271 §10). */
  jitter(seconds: number): number;
  restartKeepaliveTimer(): void;
}

/** One action of a transition, with the words that a diagram gives it. */
export interface Step {
  readonly name: string;
  run(session: Session): void;
}

/** A condition on an event or a transition. */
export interface Condition {
  readonly name: string;
  holds(session: Session): boolean;
}

/** One of a version's events, as its text numbers it. */
export interface EventDefinition {
  readonly number: number;
  readonly name: string;
  readonly on: readonly Stimulus[];
  readonly when?: Condition;
}

/** What to do, and the state to go to if it is another. */
export interface Transition {
  readonly when?: Condition;
  readonly do: readonly Step[];
  readonly next?: State;
}

/** One state's transitions by event name. Of several, the first that applies is taken. */
export interface StateRow {
  readonly [event: string]: Transition | readonly Transition[];
  /** For every event that the row does not name. */
  readonly otherwise: Transition | readonly Transition[];
}

/** A version's state machine. Running, documenting and comparing all read this. */
export interface StateTable {
  /** The first that fits a stimulus is taken. A stimulus that none fits is ignored. */
  readonly events: readonly EventDefinition[];
  readonly states: Readonly<Partial<Record<State, StateRow>>>;
  /** The seconds to stay Idle after a first error, unless configured. */
  readonly idleHold: number;
}

/** All that a `Session` needs of a version. */
export interface Machinery {
  readonly stateTable: StateTable;
  readonly errors: readonly ErrorCode[];
  dialect(options: ConnectionOptions, endpoints: Endpoints): Dialect;
}

/** The alternatives in one cell of a table. */
export function transitionsOf(
  table: StateTable,
  state: State,
  event: string,
): readonly Transition[] {
  const row: StateRow | undefined = table.states[state];
  const cell: Transition | readonly Transition[] = row?.[event] ?? row?.otherwise ?? [];
  return "do" in cell ? [cell] : cell;
}
