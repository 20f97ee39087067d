import { escapeText } from "@polybgp/daemon/text/escape";
import type {
  BfdStatus,
  CheckStatus,
  CollectorStatus,
  RpkiSourceStatus,
  RpkiStatus,
} from "@polybgp/speaker";
import { type Cell, tableLines } from "../output/table.js";
import { counted, formatDuration } from "./words.js";

function verdict(text: string, good: boolean): Cell {
  return { text, style: good ? "green" : "red" };
}

function duration(seconds: number | undefined): string {
  return seconds === undefined ? "-" : formatDuration(seconds);
}

/** The errors that go under a table, each with the name of its row. */
function errorLines<T extends { readonly error?: string }>(
  rows: readonly T[],
  nameOf: (row: T) => string,
): string[] {
  const lines: string[] = rows.flatMap((row: T): string[] =>
    row.error ? [escapeText(`${nameOf(row)}: ${row.error}`)] : [],
  );
  return lines.length > 0 ? ["", ...lines] : [];
}

/** Each checked route. */
export function checkLines(checks: readonly CheckStatus[]): string[] {
  if (checks.length === 0) return ["No route has a check."];
  return tableLines(
    ["PREFIX", "CHECK", "ROUTE", "FOR", "FAILURES", "LAST TRY"],
    checks.map(({ prefix, kind, target, healthy, age, failures, error }: CheckStatus): Cell[] => [
      prefix,
      `${kind} ${target}`,
      verdict(healthy ? "announced" : "withdrawn", healthy),
      formatDuration(age),
      failures,
      error ?? (healthy ? "passed" : "-"),
    ]),
  );
}

/** The RPKI records in use, and each source of them. */
export function rpkiLines({ roas, aspas, sources }: RpkiStatus): string[] {
  const rows: Cell[][] = sources.map((source: RpkiSourceStatus): Cell[] => [
    source.name,
    verdict(source.state, source.state === "ready"),
    source.version === undefined ? source.kind : `RTR ${source.version}`,
    source.serial?.toString() ?? "-",
    source.roas,
    source.aspas,
    duration(source.age),
    duration(source.expiresIn),
  ]);
  return [
    `In use: ${counted(roas.ipv4, "IPv4 ROA")}, ${counted(roas.ipv6, "IPv6 ROA")}, ${counted(aspas, "ASPA record")}`,
    "",
    ...tableLines(
      ["SOURCE", "STATE", "KIND", "SERIAL", "ROAS", "ASPAS", "AGE", "EXPIRES IN"],
      rows,
    ),
    ...errorLines(sources, ({ name }: RpkiSourceStatus): string => name),
  ];
}

/** Each BMP collector. */
export function bmpLines(collectors: readonly CollectorStatus[]): string[] {
  if (collectors.length === 0) return ["No BMP collector is configured."];
  const rows: Cell[][] = collectors.map((collector: CollectorStatus): Cell[] => [
    collector.address,
    verdict(collector.state, collector.state === "up" || collector.state === "dumping"),
    collector.monitor.join(", "),
    collector.connections,
    collector.overruns,
    collector.sentBytes,
    collector.queuedBytes,
  ]);
  const headings: string[] = [
    "COLLECTOR",
    "STATE",
    "MONITORS",
    "CONNECTIONS",
    "OVERRUNS",
    "BYTES SENT",
    "QUEUED",
  ];
  return [
    ...tableLines(headings, rows),
    ...errorLines(collectors, ({ address }: CollectorStatus): string => address),
  ];
}

/** Each BFD session. */
export function bfdLines(sessions: readonly BfdStatus[]): string[] {
  if (sessions.length === 0) return ["No peer has bfd set."];
  const milliseconds = (seconds: number | undefined): string =>
    seconds === undefined ? "-" : `${Math.round(seconds * 1000)} ms`;
  const rows: Cell[][] = sessions.map((session: BfdStatus): Cell[] => [
    session.peer,
    session.multihop ? `${session.address} (multihop)` : session.address,
    verdict(session.state, session.state === "up"),
    session.remoteState,
    duration(session.age),
    milliseconds(session.transmitInterval),
    milliseconds(session.detectionTime),
    session.flaps,
    session.diagnostic,
  ]);
  const headings: string[] = [
    "PEER",
    "ADDRESS",
    "STATE",
    "ITS STATE",
    "FOR",
    "INTERVAL",
    "DETECTION",
    "FLAPS",
    "DIAGNOSTIC",
  ];
  return [
    ...tableLines(headings, rows),
    ...errorLines(sessions, ({ peer }: BfdStatus): string => peer),
  ];
}
