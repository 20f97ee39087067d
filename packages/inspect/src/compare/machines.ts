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
}

/** An arrow of a state diagram. */
export interface MachineEdge {
  readonly from: State;
  readonly to: State;
  readonly events: readonly MachineEvent[];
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

/** The most event names that label one arrow. More are given by number. */
const NAMED_EVENTS: number = 2;

export function statesOf(table: StateTable): State[] {
  return Object.keys(table.states) as State[];
}

export function eventOf({ number, name }: EventDefinition): MachineEvent {
  return { number, name };
}

export function stepNames(transition: Transition): string[] {
  return transition.do.map(({ name }: Step): string => name);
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

function rowsOf(table: StateTable, state: State): MachineRow[] {
  const cellOf = ({ name }: MachineEvent): Omit<MachineRow, "events">[] =>
    transitionsOf(table, state, name).map(
      (transition: Transition): Omit<MachineRow, "events"> => ({
        state,
        otherwise: table.states[state]?.[name] === undefined,
        when: transition.when?.name,
        steps: stepNames(transition),
        next: transition.next ?? state,
      }),
    );
  return groupBy(table.events.map(eventOf), cellOf)
    .flatMap((events: MachineEvent[]): MachineRow[] =>
      cellOf(events[0]).map((row: Omit<MachineRow, "events">): MachineRow => ({ ...row, events })),
    )
    .sort((a: MachineRow, b: MachineRow): number => Number(a.otherwise) - Number(b.otherwise));
}

function allRowsOf({ stateTable }: Protocol): MachineRow[] {
  return statesOf(stateTable).flatMap((state: State): MachineRow[] => rowsOf(stateTable, state));
}

function edgesOf(rows: readonly MachineRow[], others: readonly MachineRow[][]): MachineEdge[] {
  const moves: MachineRow[] = rows.filter(({ state, next }: MachineRow): boolean => state !== next);
  return groupBy(moves, ({ state, next }: MachineRow): State[] => [state, next]).map(
    (group: MachineRow[]): MachineEdge => {
      const [{ state: from, next: to }] = group;
      const isSame = ({ state, next }: MachineRow): boolean => state === from && next === to;
      const events: MachineEvent[] = [
        ...new Set(group.flatMap((row: MachineRow): readonly MachineEvent[] => row.events)),
      ].sort((a: MachineEvent, b: MachineEvent): number => a.number - b.number);
      const differs: boolean = !others.every((other: MachineRow[]): boolean => other.some(isSame));
      return { from, to, events, differs };
    },
  );
}

/** A few events by name, or many by number, such as `events 2, 4-6`. */
export function describeEvents(given: readonly MachineEvent[]): string {
  const events: MachineEvent[] = given.toSorted(
    (a: MachineEvent, b: MachineEvent): number => a.number - b.number,
  );
  if (events.length <= NAMED_EVENTS) {
    return events.map(({ name }: MachineEvent): string => name).join(", ");
  }
  const ranges: number[][] = [];
  for (const { number } of events) {
    const last: number[] | undefined = ranges.at(-1);
    if (last?.at(-1) === number - 1) last[1] = number;
    else ranges.push([number]);
  }
  return `events ${ranges.map((range: number[]): string => range.join("-")).join(", ")}`;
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
  return protocols.map((protocol: Protocol, index: number): Machine => {
    const edges: MachineEdge[] = edgesOf(tables[index], tables);
    return {
      ...infoOf(protocol),
      states: statesOf(protocol.stateTable),
      events: protocol.stateTable.events.map(eventOf),
      rows: tables[index],
      edges,
      mermaid: toMermaid(
        edges.map(({ from, to, events, differs }: MachineEdge): [State, State, string] => [
          from,
          to,
          describeEvents(events) + (differs ? " *" : ""),
        ]),
      ),
    };
  });
}
