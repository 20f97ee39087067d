import { paint } from "@polybgp/daemon/text/style";
import {
  compareErrors,
  type ErrorComparison,
  type ErrorNumber,
  type ErrorRow,
  type VersionInfo,
} from "@polybgp/inspect";
import { printResult } from "../../output/print.js";
import { type Cell, tableLines } from "../../output/table.js";
import { paragraph, sections } from "../decode/layout.js";
import { optionsOf, type VersionFlags } from "./choices.js";

const NONE: Cell = { text: "-", style: "dim" };

function namedLines(
  { versions }: ErrorComparison,
  errors: ErrorRow["errors"],
  none: string,
): string[] {
  return tableLines(
    ["Version", "Code", "Name"],
    versions.map(({ name }: VersionInfo, at: number): Cell[] => [
      name,
      errors[at]?.number ?? NONE,
      errors[at]?.name ?? { text: none, style: "dim" },
    ]),
  );
}

function allFaultLines({ versions, rows }: ErrorComparison): string[] {
  const cells: Cell[][] = rows.map(({ fault, errors }: ErrorRow): Cell[] => [
    fault,
    ...errors.map((error: ErrorNumber | null): Cell => error?.number ?? NONE),
  ]);
  const legend: string =
    "Each cell is a code and subcode, or BGP-1's opcode. A dash means that the version sends no NOTIFICATION. BGP-4's 2/7, 2/11, 8/0 and the subcodes of 5 and 6 come from RFCs later than 4271. Name a fault or a number to see what each version calls it.";
  return sections(
    tableLines(["Fault", ...versions.map(({ name }: VersionInfo): string => name)], cells),
    paragraph("", legend, "dim"),
  );
}

function errorLines(result: ErrorComparison, asked: string | undefined): string[] {
  const { rows, meanings } = result;
  if (asked === undefined) return allFaultLines(result);
  if (!meanings) return namedLines(result, rows[0].errors, "no NOTIFICATION");
  return sections(
    [paint("bold", `What ${asked} means`), ...namedLines(result, meanings, "no such error")],
    rows.length > 0
      ? [paint("bold", "How each version reports the same"), ...allFaultLines(result)]
      : [],
  );
}

export function runErrors(fault: string | undefined, flags: VersionFlags): Promise<void> {
  const render = (result: ErrorComparison): string[] => errorLines(result, fault);
  return printResult(flags, compareErrors(fault, optionsOf(flags)), render);
}
