import type { State, Timer } from "./connection.js";
import type { Session } from "./session.js";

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
