import type { State } from "@polybgp/core";
import {
  describeResponse,
  describeSteps,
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

/** What is polybgp's own in a table, each sentence once. */
function departuresIn(cells: readonly ({ readonly departure?: string } | null)[]): string[] {
  return [
    ...new Set(
      cells.flatMap(
        (cell: { readonly departure?: string } | null): string | [] => cell?.departure ?? [],
      ),
    ),
  ];
}

function Mark({
  departure,
  among,
}: {
  readonly departure?: string;
  readonly among: readonly string[];
}): JSX.Element | null {
  return departure ? (
    <sup class="departure" title={departure}>
      {" "}
      {among.indexOf(departure) + 1}
    </sup>
  ) : null;
}

function Footnotes({ departures }: { readonly departures: readonly string[] }): JSX.Element | null {
  const draw = (departure: string): JSX.Element => (
    <p key={departure}>
      <Mark departure={departure} among={departures} /> {departure}
    </p>
  );
  return departures.length > 0 ? <div class="notes">{departures.map(draw)}</div> : null;
}

function responseCell(
  response: MachineResponse | null,
  state: State,
  departures: readonly string[],
): JSX.Element {
  if (!response) return <span class="quiet">no such state</span>;
  const words: string = describeResponse(response, state);
  if (response.events.length === 0) return <span class="quiet">{words}</span>;
  return (
    <>
      {words}
      <Mark departure={response.departure} among={departures} /> <Events events={response.events} />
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
  const rows: ResponseRow[] = comparison.rows.filter(
    (row: ResponseRow): boolean => row.state === state && row.responses.some(isEvent),
  );
  const departures: string[] = departuresIn(
    rows.flatMap(({ responses }: ResponseRow): readonly (MachineResponse | null)[] => responses),
  );
  const rowOf = ({ stimuli, responses, differs }: ResponseRow): Row => ({
    marked: differs,
    cells: [
      <>
        {stimuli.join(", ").replaceAll("-", " ")}{" "}
        {differs && <span class="badge warn">differs</span>}
      </>,
      ...responses.map(
        (response: MachineResponse | null): JSX.Element =>
          responseCell(response, state, departures),
      ),
    ],
  });
  return (
    <>
      <Table
        label={`What each version does in ${state}`}
        headings={["On", ...comparison.machines.map(({ name }: Machine): string => name)]}
        rows={rows.map(rowOf)}
      />
      <Footnotes departures={departures} />
    </>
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
  const rows: MachineRow[] = machine.rows.filter((row: MachineRow): boolean => row.state === state);
  const departures: string[] = departuresIn(rows);
  const rowOf = (row: MachineRow): Row => ({
    cells: [
      eventsCell(row),
      row.when ?? "–",
      <>
        {describeSteps(row) || "–"}
        <Mark departure={row.departure} among={departures} />
      </>,
      row.next,
    ],
  });
  return (
    <>
      <Table
        label={`The table of ${machine.name} for ${state}`}
        headings={["Event", "When", "Steps", "Next state"]}
        rows={rows.map(rowOf)}
      />
      <Footnotes departures={departures} />
    </>
  );
}
