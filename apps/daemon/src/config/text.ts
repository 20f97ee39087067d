import { createReadStream, readFileSync, type Stats, statSync } from "node:fs";
import { ValueError } from "@polybgp/core";
import { ConfigError, causeOf, codeOf } from "../failure.js";

/** The largest configuration file, in octets. */
export const MAX_FILE_SIZE: number = 4 * 1024 * 1024;

/** Finds the letters that code pages disagree on. */
export const BEYOND_ASCII: RegExp = /\P{ASCII}/u;

/** A file's text, with line feeds for all line ends. */
export interface Text {
  readonly text: string;
  /** It is no Unicode, so its code page had to be guessed. */
  readonly guessed: boolean;
}

/** The octets of a file that belongs to the configuration. Throws a `ConfigError`. */
export async function readOctets(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  try {
    // A stream, since a pipe or a device has no size to ask for.
    for await (const chunk of createReadStream(file, { end: MAX_FILE_SIZE })) chunks.push(chunk);
  } catch (error: unknown) {
    const advice: string = codeOf(error) === "ENOENT" ? '; "polybgp init" writes one' : "";
    throw new ConfigError(`${file}: cannot be read: ${causeOf(error)}${advice}`);
  }
  const octets: Buffer = Buffer.concat(chunks);
  if (octets.length <= MAX_FILE_SIZE) return octets;
  throw new ConfigError(`${file}: is larger than the limit of ${MAX_FILE_SIZE >> 20} MiB`);
}

/** The octets of a file that the configuration names. Throws a `ValueError`. */
export function readRegularFile(path: string, most: number): Buffer {
  try {
    // Reading a pipe or a device could go on for ever.
    const stats: Stats = statSync(path);
    if (stats.isFile() && stats.size <= most) return readFileSync(path);
  } catch (error: unknown) {
    throw new ValueError(`cannot read ${path}: ${causeOf(error)}`);
  }
  const size: string = most >> 20 ? `${most >> 20} MiB` : `${most} octets`;
  throw new ValueError(`${path} is not a file of at most ${size}`);
}

/** By the byte-order mark, or else by the zero beside a first letter in ASCII (YAML 1.2 §5.2). */
export function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

function tidy(text: string): string {
  // Text that was pasted from a page brings no-break spaces, and DOS ends a file with Ctrl-Z.
  const body: string = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  return body
    .replace(/\r+\n?/g, (ends: string): string =>
      ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length),
    )
    .replace(/^[ \u00a0]+|[:-]\u00a0/gm, (gap: string): string => gap.replaceAll("\u00a0", " "));
}

/** Reads UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252. */
export function decodeText(octets: Uint8Array): Text {
  try {
    const text: string = new TextDecoder(encodingOf(octets), { fatal: true }).decode(octets);
    return { text: tidy(text), guessed: false };
  } catch {
    const marked: boolean = octets[0] === 0xef && octets[1] === 0xbb && octets[2] === 0xbf;
    const text: string = new TextDecoder("windows-1252").decode(octets.subarray(marked ? 3 : 0));
    return { text: tidy(text), guessed: true };
  }
}
