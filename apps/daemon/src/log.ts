import type { LogEntry, LogLevel } from "@polybgp/speaker";
import { type Destination, StandardError } from "./log-destination.js";
import { escapeText, toJson } from "./text/escape.js";
import { paint, type Style } from "./text/style.js";

/** The most that waits for a slow reader of the log, in octets. */
const MAX_BACKLOG: number = 4 * 1024 * 1024;

const LEVELS: readonly LogLevel[] = ["debug", "info", "warn", "error"];

const LEVEL_STYLES: Readonly<Record<LogLevel, Style>> = {
  debug: "dim",
  info: "green",
  warn: "yellow",
  error: "red",
};

/** Writes one entry, with any further fields. */
export type Log = <E extends LogEntry>(entry: E) => void;

/** How to log. */
export interface LogOptions {
  readonly logLevel: LogLevel;
  /** Default: text on a terminal, and else JSON. */
  readonly logFormat?: "json" | "text";
}

function asJson({ level, message, ...fields }: LogEntry): string {
  return `${toJson({ level, time: new Date(), ...fields, msg: message })}\n`;
}

function asText({ level, message, peer, event: _, ...others }: LogEntry): string {
  const fields: string[] = Object.entries(others)
    .filter(([, value]: [string, unknown]): boolean => value !== undefined)
    .map(([name, value]: [string, unknown]): string => `${name}=${String(value) || "none"}`);
  const words: string[] = [
    paint("dim", new Date().toTimeString().slice(0, 8), process.stderr),
    paint(LEVEL_STYLES[level], level.padEnd(5), process.stderr),
    peer === undefined ? "" : paint("bold", `${escapeText(peer)}:`, process.stderr),
    escapeText(message),
    paint("dim", escapeText(fields.join(" ")), process.stderr),
  ];
  return `${words.filter(Boolean).join(" ")}\n`;
}

/** A log on standard error. While too much of it waits to be written, entries are dropped and counted. */
export function createLog(
  { logLevel, logFormat }: LogOptions,
  destination: Destination = new StandardError(),
): Log {
  const text: boolean = logFormat ? logFormat === "text" : process.stderr.isTTY;
  const levels: readonly LogLevel[] = LEVELS.slice(LEVELS.indexOf(logLevel));
  const write: Log = (entry: LogEntry): void => destination.write((text ? asText : asJson)(entry));
  let dropped = 0;
  return (entry: LogEntry): void => {
    if (!levels.includes(entry.level)) return;
    if (destination.backlog > MAX_BACKLOG) {
      dropped++;
      return;
    }
    const message = "the log could not be written for a while, so records were dropped";
    if (dropped > 0) write({ level: "warn", event: "log-dropped", message, dropped });
    dropped = 0;
    write(entry);
  };
}
