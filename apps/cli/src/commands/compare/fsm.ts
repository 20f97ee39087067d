import { paint, type Style } from "@polybgp/daemon/text/style";
import {
  compareStateMachines,
  describeEvents,
  describeResponse,
  describeSteps,
  type Machine,
  type MachineComparison,
  type MachineEvent,
  type MachineResponse,
  type MachineRow,
  type ResponseRow,
} from "@polybgp/inspect";
import { printResult } from "../../output/print.js";
import { type Cell, tableLines } from "../../output/table.js";
import { pageWidth, paragraph, sections, type TextCell, wrapRow } from "../decode/layout.js";
import { optionsOf, type VersionFlags } from "./choices.js";
import { textOf } from "./versions.js";

export interface FsmFlags extends VersionFlags {
  readonly all?: boolean;
  readonly tables?: boolean;
  readonly mermaid?: boolean;
}

/** The longest word in a response, and the longest in a list of stimuli. */
const RESPONSE_WIDTH: number = "NOTIFICATION".length;
const STIMULUS_WIDTH: number = "connect-retry-expired,".length;

function sizeOf({ states, events }: Machine): string {
  const later: string = events.some(({ name }: MachineEvent): boolean =>
    name.startsWith("SendHold"),
  )
    ? ", the last from RFC 9687"
    : "";
  return `${states.length} states, ${events.length} events${later}`;
}

/** The sentences that the marks in a table stand for, each once. */
function footnotes(departures: readonly (string | undefined)[]): string[] {
  return [...new Set(departures)].filter(
    (it: string | undefined): it is string => it !== undefined,
  );
}

function markOf(departure: string | undefined, notes: readonly string[]): string {
  return departure ? ` [${notes.indexOf(departure) + 1}]` : "";
}

function footnoteLines(notes: readonly string[]): string[] {
  return notes.flatMap((note: string, at: number): string[] =>
    paragraph(`[${at + 1}] `, note, "dim"),
  );
}

function eventLines({ events, otherwise }: MachineRow): string[] {
  const each: string[] = events.map(
    ({ number, name }: MachineEvent): string => `${number} ${name}`,
  );
  const names: string[] = otherwise ? [`any other: ${describeEvents(events)}`] : each;
  return names.flatMap((name: string): string[] => paragraph("  ", name, "cyan"));
}

function transitionLines(
  row: MachineRow,
  before: MachineRow | undefined,
  notes: readonly string[],
): string[] {
  const { state, events, when, next, departure } = row;
  const alternative: boolean = before?.events[0].number === events[0].number;
  const condition: string = when ? `if ${when}: ` : alternative ? "else: " : "";
  const actions: string = [describeSteps(row), next === state ? "" : `→ ${next}`].join(" ").trim();
  return [
    ...(alternative ? [] : eventLines(row)),
    ...paragraph(
      "      ",
      condition + (actions || "ignored") + markOf(departure, notes),
      actions ? undefined : "dim",
    ),
  ];
}

function machineLines(machine: Machine): string[] {
  const { version, edition, states, rows } = machine;
  const notes: string[] = footnotes(
    rows.map((row: MachineRow): string | undefined => row.departure),
  );
  return sections(
    [paint("bold", `BGP-${version}, ${textOf(edition)}: ${sizeOf(machine)}`)],
    ...states.map((state: string): string[] => [
      paint("bold", state),
      ...rows
        .filter((row: MachineRow): boolean => row.state === state)
        .flatMap((row: MachineRow, at: number, own: MachineRow[]): string[] =>
          transitionLines(row, own[at - 1], notes),
        ),
    ]),
    footnoteLines(notes),
  );
}

function responseLines({ machines, rows }: MachineComparison, all: boolean): string[] {
  const room: number = pageWidth() - 2;
  const fitting: number = Math.floor((room - STIMULUS_WIDTH) / machines.length) - 2;
  const width: number = Math.max(RESPONSE_WIDTH, Math.min(fitting, 24));
  const first: number = Math.max(STIMULUS_WIDTH, room - machines.length * (width + 2));
  const widthOf = (column: number): number => (column === 0 ? first : width);
  const names: string[] = machines.map(({ name }: Machine): string => name);
  const shown: ResponseRow[] = rows.filter(({ differs }: ResponseRow): boolean => all || differs);
  const notes: string[] = footnotes(
    shown.flatMap(({ responses }: ResponseRow): (string | undefined)[] =>
      responses.map((it: MachineResponse | null): string | undefined => it?.departure),
    ),
  );
  const cells: Cell[][] = shown.flatMap((row: ResponseRow, index: number): Cell[][] => {
    const { state, stimuli, responses, differs } = row;
    const texts: string[] = responses.map((response: MachineResponse | null): string =>
      response
        ? describeResponse(response, state).replace("→ ", "→") + markOf(response.departure, notes)
        : "-",
    );
    // What stands out is whatever the newest version does otherwise.
    const styleOf = (column: number): Style | undefined => {
      if (column === 0) return "cyan";
      return differs && texts[column - 1] !== texts.at(-1) ? "yellow" : undefined;
    };
    const heading: Cell[][] =
      shown[index - 1]?.state === state
        ? []
        : [[], ...wrapRow([`In ${state}`, ...names], widthOf, (): Style => "bold")];
    const lines: TextCell[][] = wrapRow([stimuli.join(", "), ...texts], widthOf, styleOf);
    const marked = ([stimulus, ...rest]: TextCell[], at: number): Cell[] => {
      const mark: string = at > 0 ? " " : differs ? "*" : "=";
      return [{ ...stimulus, text: `${mark} ${stimulus.text}` }, ...rest];
    };
    return [...heading, ...lines.map(marked)];
  });
  return sections(tableLines([], cells).slice(1), footnoteLines(notes));
}

function comparisonLines(result: MachineComparison, all: boolean): string[] {
  const table: string[] = responseLines(result, all);
  const legend: string =
    table.length > 0
      ? "Each cell has what is sent and the next state, with every option at its default. A dash means that the version has no such state. " +
        (all
          ? "* marks a difference."
          : "--all adds the rows that agree, and the events that only one version has.")
      : "On the events that they share, these versions send the same messages and go to the same states.";
  const sizes: Cell[][] = result.machines.map((it: Machine): Cell[] => [it.name, sizeOf(it)]);
  return sections(
    tableLines([], sizes),
    table,
    paragraph("", `${legend} --tables prints each version's own table.`, "dim"),
  );
}

export function runFsm(flags: FsmFlags): Promise<void> {
  const render = (result: MachineComparison): string[] => {
    const { machines } = result;
    const alone: boolean = machines.length === 1;
    if (flags.mermaid) return [alone ? machines[0].mermaid : result.mermaid];
    if (flags.tables || alone) return sections(...machines.map(machineLines));
    return comparisonLines(result, flags.all ?? false);
  };
  return printResult(flags, compareStateMachines(optionsOf(flags)), render);
}
