// Each version's state table as rows and as a diagram.

import {
  type EventDefinition,
  type Protocol,
  type State,
  type StateTable,
  type Step,
  type Transition,
  transitionsOf,
} from "@polybgp/core";
import { infoOf, type VersionInfo } from "../versions.js";
import { departureOf, isAddition } from "./departures.js";

/** One of a version's events, as its text numbers it. */
export interface MachineEvent {
  readonly number: number;
  readonly name: string;
}

/** One line of a version's state table. Of those for one event, the first that applies is taken. */
export interface MachineRow {
  readonly state: State;
  /** The events that the state treats alike. */
  readonly events: readonly MachineEvent[];
  /** They are the events that the table does not name in this state. */
  readonly otherwise: boolean;
  readonly when?: string;
  readonly steps: readonly string[];
  readonly next: State;
  /** Where this is polybgp's own and not the RFC's: how they differ, in a sentence. */
  readonly departure?: string;
}

/** An arrow of a state diagram. Only those that the RFC has are drawn. */
export interface MachineEdge {
  readonly from: State;
  readonly to: State;
  readonly events: readonly MachineEvent[];
  /** Its events by name, and `any other event` for those that the table does not name. */
  readonly label?: string;
  /** Another of the compared versions has no such arrow. */
  readonly differs: boolean;
}

/** One version's state machine. */
export interface Machine extends VersionInfo {
  readonly states: readonly State[];
  readonly events: readonly MachineEvent[];
  readonly rows: readonly MachineRow[];
  readonly edges: readonly MachineEdge[];
  /** A Mermaid state diagram, with `*` on the arrows that differ. */
  readonly mermaid: string;
}

export function statesOf(table: StateTable): State[] {
  return Object.keys(table.states) as State[];
}

export function eventOf({ number, name }: EventDefinition): MachineEvent {
  return { number, name };
}

export function stepNames(transition: Transition): string[] {
  return transition.do.map(({ name }: Step): string => name);
}

/** How one transition of our table departs from an edition's text, if it does. */
export function departureIn(
  edition: string,
  state: State,
  event: string,
  transition: Transition,
): string | undefined {
  return departureOf(edition, {
    state,
    event,
    when: transition.when?.name,
    steps: stepNames(transition),
  });
}

function byNumber(a: MachineEvent, b: MachineEvent): number {
  return a.number - b.number;
}

/** Groups items by a key, in the order in which the keys first occur. */
export function groupBy<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups: Map<string, T[]> = new Map();
  for (const item of items) {
    const key: string = JSON.stringify(keyOf(item));
    groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  return [...groups.values()];
}

function rowsOf({ edition, stateTable: table }: Protocol, state: State): MachineRow[] {
  const cellOf = ({ name }: MachineEvent): Omit<MachineRow, "events">[] =>
    transitionsOf(table, state, name).map(
      (transition: Transition): Omit<MachineRow, "events"> => ({
        state,
        otherwise: table.states[state]?.[name] === undefined,
        when: transition.when?.name,
        steps: stepNames(transition),
        next: transition.next ?? state,
        departure: departureIn(edition, state, name, transition),
      }),
    );
  return groupBy(table.events.map(eventOf), cellOf)
    .flatMap((events: MachineEvent[]): MachineRow[] =>
      cellOf(events[0]).map((row: Omit<MachineRow, "events">): MachineRow => ({ ...row, events })),
    )
    .sort((a: MachineRow, b: MachineRow): number => Number(a.otherwise) - Number(b.otherwise));
}

function allRowsOf(protocol: Protocol): MachineRow[] {
  return statesOf(protocol.stateTable).flatMap((state: State): MachineRow[] =>
    rowsOf(protocol, state),
  );
}

/** The rows that change the state as the RFC has it. */
function movesOf({ edition }: Protocol, rows: readonly MachineRow[]): MachineRow[] {
  return rows.filter(
    ({ state, next, when, events }: MachineRow): boolean =>
      state !== next && !isAddition(edition, { when, event: events[0].name }),
  );
}

function eventsOf(rows: readonly MachineRow[]): MachineEvent[] {
  return [...new Set(rows.flatMap((row: MachineRow): readonly MachineEvent[] => row.events))].sort(
    byNumber,
  );
}

function labelOf(rows: readonly MachineRow[]): string {
  const named: MachineRow[] = rows.filter(({ otherwise }: MachineRow): boolean => !otherwise);
  const rest: string = named.length < rows.length ? "any other event" : "";
  return [describeEvents(eventsOf(named)), rest].filter(Boolean).join(", ");
}

function edgesOf(rows: readonly MachineRow[], others: readonly MachineRow[][]): MachineEdge[] {
  return groupBy(rows, ({ state, next }: MachineRow): State[] => [state, next]).map(
    (group: MachineRow[]): MachineEdge => {
      const [{ state: from, next: to }] = group;
      const isSame = ({ state, next }: MachineRow): boolean => state === from && next === to;
      const differs: boolean = !others.every((other: MachineRow[]): boolean => other.some(isSame));
      return { from, to, events: eventsOf(group), label: labelOf(group), differs };
    },
  );
}

/** Events by name, in the order of their numbers. */
export function describeEvents(given: readonly MachineEvent[]): string {
  return given
    .toSorted(byNumber)
    .map(({ name }: MachineEvent): string => name)
    .join(", ");
}

/** A row's steps in an operator's words. */
export function describeSteps({ steps }: MachineRow): string {
  return steps.map((step: string): string => (step === "dial" ? "connect" : step)).join(", ");
}

/** A Mermaid state diagram that starts in Idle. */
export function toMermaid(arrows: readonly (readonly [State, State, string])[]): string {
  const lines: string[] = arrows.map(
    ([from, to, label]: readonly [State, State, string]): string =>
      `  ${from} --> ${to}${label && `: ${label}`}`,
  );
  return ["stateDiagram-v2", "  [*] --> Idle", ...lines].join("\n");
}

export function machinesOf(protocols: readonly Protocol[]): Machine[] {
  const tables: MachineRow[][] = protocols.map(allRowsOf);
  const moves: MachineRow[][] = protocols.map((it: Protocol, at: number): MachineRow[] =>
    movesOf(it, tables[at]),
  );
  return protocols.map((protocol: Protocol, index: number): Machine => {
    const edges: MachineEdge[] = edgesOf(moves[index], moves);
    return {
      ...infoOf(protocol),
      states: statesOf(protocol.stateTable),
      events: protocol.stateTable.events.map(eventOf),
      rows: tables[index],
      edges,
      mermaid: toMermaid(
        edges.map(({ from, to, label, differs }: MachineEdge): [State, State, string] => [
          from,
          to,
          `${label}${differs ? " *" : ""}`,
        ]),
      ),
    };
  });
}
