import type { State } from "@polybgp/core";
import {
  describeResponse,
  type Machine,
  type MachineComparison,
  type MachineEvent,
  type MachineResponse,
  type MachineRow,
  type ResponseRow,
} from "@polybgp/inspect";
import type { JSX } from "preact";
import { type Row, Table } from "../controls/table.js";

import { Events, wrappable } from "./events.js";

function responseCell(response: MachineResponse | null, state: State): JSX.Element {
  if (!response) return <span class="quiet">no such state</span>;
  const words: string = describeResponse(response, state);
  if (response.events.length === 0) return <span class="quiet">{words}</span>;
  return (
    <>
      {words} <Events events={response.events} />
    </>
  );
}

function isEvent(response: MachineResponse | null): boolean {
  return response !== null && response.events.length > 0;
}

function eventsCell({ events, otherwise }: MachineRow): JSX.Element {
  const names: JSX.Element[] = wrappable(
    events.map(({ number, name }: MachineEvent): string => `${name}\u00a0(${number})`).join(", "),
  );
  return otherwise ? (
    <>
      Any other <small>{names}</small>
    </>
  ) : (
    <span>{names}</span>
  );
}

/** What each version does in one state, with the rows marked in which they differ. */
export function Responses({
  comparison,
  state,
}: {
  readonly comparison: MachineComparison;
  readonly state: State;
}): JSX.Element {
  const rowOf = ({ stimuli, responses, differs }: ResponseRow): Row => ({
    marked: differs,
    cells: [
      <>
        {stimuli.join(", ").replaceAll("-", " ")}{" "}
        {differs && <span class="badge warn">differs</span>}
      </>,
      ...responses.map(
        (response: MachineResponse | null): JSX.Element => responseCell(response, state),
      ),
    ],
  });
  return (
    <Table
      label={`What each version does in ${state}`}
      headings={["On", ...comparison.machines.map(({ name }: Machine): string => name)]}
      rows={comparison.rows
        .filter((row: ResponseRow): boolean => row.state === state && row.responses.some(isEvent))
        .map(rowOf)}
    />
  );
}

/** One state of a version's own table, with every condition and step. */
export function Transitions({
  machine,
  state,
}: {
  readonly machine: Machine;
  readonly state: State;
}): JSX.Element {
  const rowOf = (row: MachineRow): Row => ({
    cells: [eventsCell(row), row.when ?? "–", row.steps.join(", ") || "–", row.next],
  });
  return (
    <Table
      label={`The table of ${machine.name} for ${state}`}
      headings={["Event", "When", "Steps", "Next state"]}
      rows={machine.rows.filter((row: MachineRow): boolean => row.state === state).map(rowOf)}
    />
  );
}
