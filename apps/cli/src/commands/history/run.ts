import { formatAsPath } from "@polybgp/core";
import { type HistoryEvent, historyOf } from "@polybgp/daemon/mrt/history/history";
import { note, printJsonArray, printLines } from "../../output/print.js";
import { type Cell, Table } from "../../output/table.js";
import type { JsonOptions } from "../../registration.js";
import { nextHopOf, otherAttributes } from "../../views/routes.js";
import { type LogFlags, type LogSource, logSource } from "./log-source.js";

const HEADINGS: readonly string[] = [
  "TIME",
  "EVENT",
  "PREFIX",
  "FROM",
  "AS",
  "NEXT HOP",
  "AS PATH",
  "NOTES",
];
/** The columns are as wide as the first so many rows need. */
const BATCH = 200;

/** The flags of `polybgp history`. */
export interface HistoryFlags extends LogFlags, JsonOptions {
  readonly since?: string;
  readonly until?: string;
}

function rowOf({ time, event, prefix, peer, as, pathId, route }: HistoryEvent): Cell[] {
  const notes: string[] = route ? otherAttributes(route) : [];
  if (route && route.origin !== "igp") notes.unshift(`origin ${route.origin}`);
  if (pathId !== undefined) notes.unshift(`path ${pathId}`);
  return [
    time,
    { text: event, style: route ? undefined : "yellow" },
    prefix,
    peer,
    String(as),
    route && nextHopOf(route),
    route && (formatAsPath(route.asPath) || "-"),
    notes.join(", "),
  ];
}

async function* batchesOf(events: AsyncIterable<HistoryEvent>): AsyncGenerator<HistoryEvent[]> {
  const batch: HistoryEvent[] = [];
  for await (const event of events) if (batch.push(event) === BATCH) yield batch.splice(0);
  if (batch.length > 0) yield batch;
}

/** `polybgp history`. */
export async function history(target: string, flags: HistoryFlags): Promise<void> {
  const { folder, options }: LogSource = await logSource(flags);
  const { since, until, json } = flags;
  const batches: AsyncIterable<HistoryEvent[]> = batchesOf(
    historyOf(folder, target, { ...options, since, until }),
  );
  if (json) return printJsonArray(batches);
  const table: Table = new Table(HEADINGS);
  let isEmpty = true;
  for await (const batch of batches) {
    await printLines(table.lines(batch.map(rowOf)));
    isEmpty = false;
  }
  if (isEmpty) note(`${folder} has no record of ${target}${since || until ? " in that time" : ""}`);
}
