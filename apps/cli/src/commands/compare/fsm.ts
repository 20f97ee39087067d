import { paint, type Style } from "@polybgp/daemon/text/style";
import {
  compareStateMachines,
  describeEvents,
  describeResponse,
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

export interface FsmFlags extends VersionFlags {
  readonly all?: boolean;
  readonly tables?: boolean;
  readonly mermaid?: boolean;
}

/** The longest word in a response, and the longest in a list of stimuli. */
const RESPONSE_WIDTH: number = "NOTIFICATION".length;
const STIMULUS_WIDTH: number = "connect-retry-expired,".length;

function sizeOf({ states, events }: Machine): string {
  return `${states.length} states, ${events.length} events`;
}

function eventLines({ events, otherwise }: MachineRow): string[] {
  const names: string[] = otherwise
    ? [`any other: ${describeEvents(events)}`]
    : events.map(({ number, name }: MachineEvent): string => `${number} ${name}`);
  return names.flatMap((name: string): string[] => paragraph("  ", name, "cyan"));
}

function transitionLines(row: MachineRow, index: number, rows: readonly MachineRow[]): string[] {
  const { state, events, when, steps, next } = row;
  const alternative: boolean = rows[index - 1]?.events[0].number === events[0].number;
  const condition: string = when ? `if ${when}: ` : alternative ? "else: " : "";
  const actions: string = [steps.join(", "), next === state ? "" : `→ ${next}`].join(" ").trim();
  return [
    ...(alternative ? [] : eventLines(row)),
    ...paragraph("      ", condition + (actions || "ignored"), actions ? undefined : "dim"),
  ];
}

function machineLines(machine: Machine): string[] {
  const { version, edition, states, rows } = machine;
  return sections(
    [paint("bold", `BGP-${version}, RFC ${edition.slice(3)}: ${sizeOf(machine)}`)],
    ...states.map((state: string): string[] => [
      paint("bold", state),
      ...rows.filter((row: MachineRow): boolean => row.state === state).flatMap(transitionLines),
    ]),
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
  const cells: Cell[][] = shown.flatMap((row: ResponseRow, index: number): Cell[][] => {
    const { state, stimuli, responses, differs } = row;
    const texts: string[] = responses.map((response: MachineResponse | null): string =>
      response ? describeResponse(response, state).replace("→ ", "→") : "-",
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
  return tableLines([], cells).slice(1);
}

function comparisonLines(result: MachineComparison, all: boolean): string[] {
  const table: string[] = responseLines(result, all);
  const legend: string =
    table.length > 0
      ? "Each cell has what is sent and the next state, with every option at its default; - is no such state. " +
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
