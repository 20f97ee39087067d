import type { LogEntry, LogLevel } from "@polybgp/speaker";
import { type Logger, pino, stdTimeFunctions } from "pino";
import { type Destination, StandardError } from "./log-destination.js";
import { escapeJson, escapeText } from "./text/escape.js";
import { paint, type Style } from "./text/style.js";

/** The most that waits for a slow reader of the log, in octets. */
const MAX_BACKLOG: number = 4 * 1024 * 1024;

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

function asText(line: string): string {
  const { time, level, msg, peer, event: _, ...others } = JSON.parse(line);
  const fields: string[] = Object.entries(others).map(
    ([name, value]: [string, unknown]): string => `${name}=${String(value) || "none"}`,
  );
  const words: string[] = [
    paint("dim", new Date(time).toTimeString().slice(0, 8), process.stderr),
    paint(LEVEL_STYLES[level as LogLevel], level.padEnd(5), process.stderr),
    peer === undefined ? "" : paint("bold", `${escapeText(peer)}:`, process.stderr),
    escapeText(msg),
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
  const logger: Logger = pino(
    {
      level: logLevel,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level: string): object => ({ level }) },
    },
    {
      write: (line: string): void => destination.write(text ? asText(line) : escapeJson(line)),
    },
  );
  let dropped = 0;
  return ({ level, message, ...fields }: LogEntry): void => {
    if (!logger.isLevelEnabled(level)) return;
    if (destination.backlog > MAX_BACKLOG) {
      dropped++;
      return;
    }
    if (dropped > 0)
      logger.warn(
        { event: "log-dropped", dropped },
        "the log could not be written for a while, so records were dropped",
      );
    dropped = 0;
    logger[level](fields, message);
  };
}
