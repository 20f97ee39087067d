// One request to a connection, in JSON lines:
//
//   client: { "command": "routes", "params": { … } }
//   client: { "item": … } any number of times, then { "end": true }
//   daemon: { "item": … } any number of times, then { "end": true } or { "error": { … } }
//
// Each side marks its end, so that neither takes a broken connection for a whole stream.

import type { Writable } from "node:stream";
import { UsageError } from "../failure.js";

/** The longest line that the daemon reads, in octets. */
export const MAX_REQUEST_LINE: number = 1024 * 1024;

/** The named arguments of a request. */
export type Params = Readonly<Record<string, unknown>>;

/** One line, in either direction. */
export interface Frame {
  readonly command?: unknown;
  readonly params?: unknown;
  readonly item?: unknown;
  readonly end?: true;
  readonly error?: { readonly name: string; readonly message: string };
}

/** Whether a value is a JSON object. */
export function isRecord(value: unknown): value is Params {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function parseFrame(line: string): Frame {
  try {
    const frame: unknown = JSON.parse(line);
    if (isRecord(frame)) return frame;
  } catch {
    // Reported below, as is JSON of the wrong shape.
  }
  throw new UsageError("each line on the control socket must be a JSON object");
}

/** The frames of a stream, in the batches that they arrive in. Throws a `UsageError`. */
export async function* readFrames(
  chunks: AsyncIterable<Buffer>,
  maxLine: number,
): AsyncGenerator<Frame[]> {
  let pieces: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    const frames: Frame[] = [];
    for (let start = 0; start < chunk.length; ) {
      const end: number = chunk.indexOf("\n", start);
      pieces.push(chunk.subarray(start, end < 0 ? chunk.length : end));
      length += pieces[pieces.length - 1].length;
      if (length > maxLine) {
        throw new UsageError(`a line on the control socket is longer than ${maxLine} octets`);
      }
      if (end < 0) break;
      frames.push(parseFrame((pieces.length === 1 ? pieces[0] : Buffer.concat(pieces)).toString()));
      [pieces, length, start] = [[], 0, end + 1];
    }
    if (frames.length > 0) yield frames;
  }
}

/** A frame as its line. */
export function frameLine(frame: Frame): string {
  return `${JSON.stringify(frame)}\n`;
}

/** Writes text, and waits until the system has taken it or the stream has closed. */
export function send(stream: Writable, text: string): Promise<void> {
  return new Promise((resolve: () => void): void => {
    stream.write(text, (): void => resolve());
  });
}
