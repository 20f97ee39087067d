import type { RuleTally, TrialResult } from "@polybgp/rib";
import { type Cell, formatCount, tableLines } from "../../output/table.js";
import { counted } from "../../views/words.js";

/** The result of `policy test`. */
export interface Report extends TrialResult {
  readonly peer: string;
  readonly side: "import" | "export";
}

/** A row for each rule, then the totals, and the rules that took no route. */
export function describeTrial(report: Report): string[] {
  const { peer, side, routes, accepted, rejected, undecided } = report;
  // The last is the default, which is no rule of the operator's.
  const own: readonly RuleTally[] = report.rules.slice(0, -1);
  const listed: readonly RuleTally[] = report.rules.at(-1)?.routes ? report.rules : own;
  const rows: Cell[][] = listed.map((tally: RuleTally): Cell[] => [
    tally.rule,
    tally.action ?? "change",
    tally.routes,
    tally.examples.join(" "),
  ]);
  const idle: string[] = own.flatMap((tally: RuleTally) => (tally.routes > 0 ? [] : [tally.rule]));
  const totals = `${formatCount(accepted)} accepted, ${formatCount(rejected)} rejected`;
  return [
    ...tableLines(["RULE", "ACTION", "ROUTES", "SUCH AS"], rows),
    "",
    `The ${side} policy of ${peer} was given ${counted(routes, "route")}: ${totals}.`,
    ...(undecided > 0
      ? [`An expression took too long for ${counted(undecided, "route")}, and so rejected them.`]
      : []),
    ...(idle.length > 0 ? [`Rules that took none: ${idle.join(", ")}.`] : []),
  ];
}
