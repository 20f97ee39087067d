import type { WithheldReason } from "@polybgp/core";
import { Failure } from "@polybgp/daemon/failure";
import { paint } from "@polybgp/daemon/text/style";
import {
  compareTable,
  listWithholdings,
  type TableComparison,
  type TableCost,
  type TableOptions,
  type Withholding,
} from "@polybgp/inspect";
import { printResult } from "../../output/print.js";
import { type Cell, tableLines } from "../../output/table.js";
import { counted } from "../../views/words.js";
import { paragraph, sections } from "../decode/layout.js";
import { Progress } from "../mrt/progress.js";
import { Source } from "../mrt/source.js";
import { optionsOf, type VersionFlags } from "./choices.js";
import { classLines } from "./versions.js";

export interface TableFlags extends VersionFlags {
  readonly peer?: string;
}

function costLines({ routes, attributeSets, versions }: TableComparison): string[] {
  const row = (label: string, figure: (cost: TableCost) => Cell): Cell[] => [
    label,
    ...versions.map(figure),
  ];
  const withheldFor = (reason: WithheldReason): Cell[] =>
    row(`withheld: ${reason}`, (cost: TableCost): number => cost.withheld[reason] ?? 0);
  const reasons: Withholding[] = listWithholdings().filter(({ reason }: Withholding): boolean =>
    versions.some(({ withheld }: TableCost): boolean => reason in withheld),
  );
  const ratio = (part: number, whole: number): string => (whole ? (part / whole).toFixed(1) : "-");
  const width: number = Math.max(
    ...reasons.map(({ reason }: Withholding): number => reason.length),
  );
  return sections(
    [paint("bold", `${counted(routes, "route")} with ${counted(attributeSets, "attribute set")}`)],
    tableLines(
      ["", ...versions.map(({ name }: TableCost): string => name)],
      [
        row("carried", ({ carried }: TableCost): number => carried),
        row("", ({ carried }: TableCost): string => `${ratio(carried * 100, routes)}%`),
        ...reasons.map(({ reason }: Withholding): Cell[] => withheldFor(reason)),
        row("messages", ({ messages }: TableCost): number => messages),
        row("octets", ({ octets }: TableCost): number => octets),
        row("octets for each route", ({ octets, carried }: TableCost): string =>
          ratio(octets, carried),
        ),
      ],
    ),
    reasons.flatMap(({ reason, why }: Withholding): string[] =>
      paragraph(reason.padEnd(width + 2), why, "dim"),
    ),
    classLines(reasons.map(({ reason }: Withholding): string => reason)),
  );
}

export function runTable(file: string, flags: TableFlags): Promise<void> {
  const progress: Progress = new Progress();
  const source: Source = new Source(file, progress);
  const options: TableOptions = { ...optionsOf(flags), ...source.options, peer: flags.peer };
  return source.use(async (): Promise<void> => {
    const result: TableComparison = await compareTable(source.chunks(), options);
    progress.clear();
    await printResult(flags, result, costLines);
    if (result.damage) throw new Failure(`${source.name}: ${result.damage}`);
  });
}
