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

function oneFaultLines({ versions, rows: [{ errors }] }: ErrorComparison): string[] {
  return tableLines(
    ["Version", "Code", "Name"],
    versions.map(({ name }: VersionInfo, at: number): Cell[] => [
      name,
      errors[at]?.number ?? NONE,
      errors[at]?.name ?? { text: "no NOTIFICATION", style: "dim" },
    ]),
  );
}

function allFaultLines({ versions, rows }: ErrorComparison): string[] {
  const cells: Cell[][] = rows.map(({ fault, errors }: ErrorRow): Cell[] => [
    fault,
    ...errors.map((error: ErrorNumber | null): Cell => error?.number ?? NONE),
  ]);
  const legend: string =
    "Code/subcode, or BGP-1's opcode; - where the version sends none. Name a fault to see what each version calls it.";
  return sections(
    tableLines(["Fault", ...versions.map(({ name }: VersionInfo): string => name)], cells),
    paragraph("", legend, "dim"),
  );
}

export function runErrors(fault: string | undefined, flags: VersionFlags): Promise<void> {
  const result: ErrorComparison = compareErrors(fault, optionsOf(flags));
  return printResult(flags, result, fault === undefined ? allFaultLines : oneFaultLines);
}
