// The versions name and number their events differently, so they are matched by their stimuli.

import {
  type Condition,
  type EventDefinition,
  type Protocol,
  type State,
  type Stimulus,
  type Transition,
  transitionsOf,
} from "@polybgp/core";
import { type Occasion, Session } from "@polybgp/core/toolkit";
import { protocolsNamed } from "../versions.js";
import { isInText } from "./departures.js";
import {
  departureIn,
  eventOf,
  groupBy,
  type Machine,
  type MachineEdge,
  type MachineEvent,
  machinesOf,
  statesOf,
  stepNames,
  toMermaid,
} from "./machines.js";
import type { VersionOptions } from "./rendition.js";

/** What one version does about a stimulus, with every option at its default. */
export interface MachineResponse {
  /** The events that the stimuli are in this version. With none, it takes no notice of them. */
  readonly events: readonly MachineEvent[];
  /** The messages that it sends, such as `NOTIFICATION`. */
  readonly sends: readonly string[];
  readonly next: State;
  /** Where this is polybgp's own and not the RFC's: how they differ, in a sentence. */
  readonly departure?: string;
}

/** One state's response to some stimuli, in each version. */
export interface ResponseRow {
  readonly state: State;
  readonly stimuli: readonly Stimulus[];
  /** One for each version; null where it has no such state. */
  readonly responses: readonly (MachineResponse | null)[];
  /** The versions that have the state and the event send different messages, or go to different states. */
  readonly differs: boolean;
}

/** The versions' state machines, each by itself and side by side. */
export interface MachineComparison {
  readonly machines: readonly Machine[];
  readonly rows: readonly ResponseRow[];
  /** One Mermaid diagram of all; an arrow that only some versions have names them. */
  readonly mermaid: string;
}

function occasionOf(stimulus: Stimulus): Occasion {
  if (stimulus === "header-error") return { stimulus, complaint: { fault: "bad-length" } };
  if (stimulus === "open-error") return { stimulus, complaint: { fault: "bad-peer-as" } };
  if (stimulus === "update-error") return { stimulus, complaint: { fault: "bad-next-hop" } };
  return { stimulus };
}

/** A machine in this state, on which a table's conditions can be asked. */
function sessionIn({ stateTable, errors }: Protocol, state: State, stimulus: Stimulus): Session {
  const dialect = (): never => {
    throw new Error("a condition has no use for a transport");
  };
  const session: Session = new Session(
    { stateTable, errors, dialect },
    { localAs: 64496, remoteAs: 64497, routerId: "192.0.2.1" },
  );
  session.state = state;
  session.occasion = occasionOf(stimulus);
  return session;
}

function respond(protocol: Protocol, state: State, stimulus: Stimulus): MachineResponse | null {
  const { edition, stateTable } = protocol;
  if (!stateTable.states[state]) return null;
  const session: Session = sessionIn(protocol, state, stimulus);
  const applies = ({ when }: { readonly when?: Condition }): boolean =>
    when?.holds(session) ?? true;
  const event: EventDefinition | undefined = stateTable.events.find(
    (candidate: EventDefinition): boolean =>
      candidate.on.includes(stimulus) && isInText(edition, stimulus) && applies(candidate),
  );
  const transition: Transition | undefined =
    event && transitionsOf(stateTable, state, event.name).find(applies);
  return {
    events: event ? [eventOf(event)] : [],
    sends: (transition ? stepNames(transition) : []).flatMap(
      (step: string): string | [] => /^send ([A-Z][A-Z -]*[A-Z])/.exec(step)?.[1] ?? [],
    ),
    next: transition?.next ?? state,
    departure: event && transition && departureIn(edition, state, event.name, transition),
  };
}

function outcomeOf(response: MachineResponse | null): string | null {
  return response?.events.length ? [...response.sends, response.next].join() : null;
}

function merge(group: readonly ResponseRow[]): ResponseRow {
  const eventsIn = (column: number): MachineEvent[] =>
    groupBy(
      group.flatMap(
        (row: ResponseRow): readonly MachineEvent[] => row.responses[column]?.events ?? [],
      ),
      ({ number }: MachineEvent): number => number,
    ).map(([event]: MachineEvent[]): MachineEvent => event);
  return {
    ...group[0],
    stimuli: group.flatMap((row: ResponseRow): readonly Stimulus[] => row.stimuli),
    responses: group[0].responses.map(
      (response: MachineResponse | null, column: number): MachineResponse | null =>
        response && { ...response, events: eventsIn(column) },
    ),
  };
}

function rowsOf(protocols: readonly Protocol[], state: State, stimuli: Stimulus[]): ResponseRow[] {
  const rows: ResponseRow[] = stimuli.map((stimulus: Stimulus): ResponseRow => {
    const responses: (MachineResponse | null)[] = protocols.map(
      (protocol: Protocol): MachineResponse | null => respond(protocol, state, stimulus),
    );
    const differs: boolean = new Set(responses.map(outcomeOf).filter(Boolean)).size > 1;
    return { state, stimuli: [stimulus], responses, differs };
  });
  return groupBy(rows, (row: ResponseRow): unknown =>
    row.responses.map((it: MachineResponse | null): unknown => [outcomeOf(it), it?.departure]),
  ).map(merge);
}

function diagramOf(machines: readonly Machine[]): string {
  type Arrow = [State, State, string];
  const arrows: Arrow[] = machines.flatMap(({ edges, name }: Machine): Arrow[] =>
    edges.map(({ from, to }: MachineEdge): Arrow => [from, to, name]),
  );
  return toMermaid(
    groupBy(arrows, (arrow: Arrow): string[] => arrow.slice(0, 2)).map((group: Arrow[]): Arrow => {
      const names: string = group.map((arrow: Arrow): string => arrow[2]).join(", ");
      return [group[0][0], group[0][1], group.length < machines.length ? names : ""];
    }),
  );
}

/** The state tables of the chosen versions, and where they differ. */
export function compareStateMachines(options: VersionOptions = {}): MachineComparison {
  const protocols: readonly Protocol[] = protocolsNamed(options.versions);
  // The newest table has the most states and stimuli, so it sets their order.
  const newestFirst: Protocol[] = protocols.toReversed();
  const states: Set<State> = new Set(
    newestFirst.flatMap(({ stateTable }: Protocol): State[] => statesOf(stateTable)),
  );
  const stimuli: Set<Stimulus> = new Set(
    newestFirst
      .flatMap(({ stateTable }: Protocol): readonly EventDefinition[] => stateTable.events)
      .flatMap(({ on }: EventDefinition): readonly Stimulus[] => on),
  );
  const machines: Machine[] = machinesOf(protocols);
  return {
    machines,
    rows: [...states].flatMap((state: State): ResponseRow[] =>
      rowsOf(protocols, state, [...stimuli]),
    ),
    mermaid: diagramOf(machines),
  };
}

/** A response in few words: `NOTIFICATION → Idle`, `KEEPALIVE`, `stays` or `no event`. */
export function describeResponse({ events, sends, next }: MachineResponse, state: State): string {
  if (events.length === 0) return "no event";
  return [sends.join(", "), next === state ? "" : `→ ${next}`].join(" ").trim() || "stays";
}
