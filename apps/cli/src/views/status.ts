import type { DaemonStatus } from "@polybgp/daemon/status";
import { escapeText } from "@polybgp/daemon/text/escape";
import { paint } from "@polybgp/daemon/text/style";
import { type Cell, formatCount, indent, tableLines } from "../output/table.js";
import { counted, formatDuration, versionName } from "./words.js";

/** With these, the whole fits a screen of 24 lines or little more. */
const MAX_PROBLEMS = 10;

const FEATURE_NAMES: Readonly<Record<string, string>> = {
  kernel: "Kernel",
  state: "State",
  mrtLog: "MRT log",
  rpki: "RPKI",
  bfd: "BFD",
  bmp: "BMP",
  checks: "Checks",
};

function describePeers({
  total,
  established,
  disabled,
  drained,
  byVersion,
}: DaemonStatus["peers"]): string {
  const versions: string[] = Object.entries(byVersion)
    .map(([version, count]: [string, number]): string => `${count} ${versionName(Number(version))}`)
    .reverse();
  return [
    `${formatCount(established)} of ${formatCount(total)} up${established > 0 ? ` (${versions.join(", ")})` : ""}`,
    ...(drained > 0 ? [`${drained} drained`] : []),
    ...(disabled > 0 ? [`${disabled} disabled`] : []),
  ].join(", ");
}

function describeTable({ prefixes, paths, flows, stale, damped, ephemeral }: DaemonStatus): string {
  const some: string[] = Object.entries({ stale, damped, ephemeral })
    .filter(([, count]: [string, number]): boolean => count > 0)
    .map(([kind, count]: [string, number]): string => `${formatCount(count)} ${kind}`);
  if (flows > 0) some.push(counted(flows, "flow"));
  return [counted(prefixes, "prefix"), counted(paths, "path"), ...some].join(", ");
}

function problemLines(problems: readonly string[]): string[] {
  if (problems.length === 0) return [paint("green", "Nothing is wrong.")];
  const more: number = problems.length - MAX_PROBLEMS;
  return [
    paint("red", counted(problems.length, "problem")),
    ...indent(problems.slice(0, MAX_PROBLEMS).map(escapeText)),
    ...(more > 0 ? [`  and ${formatCount(more)} more, which --json lists`] : []),
  ];
}

/** The daemon on one screen. */
export function statusLines(status: DaemonStatus): string[] {
  const fields: Cell[][] = [
    ["Up for", `${formatDuration(status.uptime)}, as process ${status.pid}`],
    ["Listening on", status.listen.join(", ") || "nothing"],
    ...(status.http ? [["HTTP", status.http]] : []),
    ["Peers", describePeers(status.peers)],
    ["Table", describeTable(status)],
    ["Memory", `${formatCount(Math.round(status.memory / 2 ** 20))} MiB`],
    ...Object.entries(status.features).map(([key, summary]: [string, string]): Cell[] => [
      FEATURE_NAMES[key],
      summary,
    ]),
  ];
  return [
    paint("bold", `AS ${status.as}, router ID ${status.routerId}`),
    ...indent(tableLines([], fields)),
    "",
    ...problemLines(status.problems),
  ];
}
