import { TextDecoder } from "node:util";
import { encodingOf } from "@polybgp/daemon/config/text";
import { messageOf, UsageError } from "@polybgp/daemon/failure";
import { readPrefix } from "@polybgp/daemon/values";
import type { Body } from "../../control/client.js";

const BATCH: number = 500;
const MAX_LINE: number = 4096;

function* batchesOf(prefixes: readonly string[]): Generator<string[]> {
  for (let at = 0; at < prefixes.length; at += BATCH) yield prefixes.slice(at, at + BATCH);
}

/** The lines of standard input, as many at a time as have come. */
async function* inputLines(): AsyncGenerator<string[]> {
  let decoder: TextDecoder | undefined;
  let rest = "";
  for await (const chunk of process.stdin) {
    decoder ??= new TextDecoder(encodingOf(chunk));
    const lines: string[] = (rest + decoder.decode(chunk, { stream: true })).split("\n");
    rest = lines[lines.length - 1].length > MAX_LINE ? "" : (lines.pop() as string);
    yield lines;
  }
  yield [rest];
}

/**
 * The prefixes that a command line names. Its own words are all checked before any is sent. Those
 * of standard input are sent as they come, so that a program can keep the pipe open.
 */
export class PrefixInput {
  private readonly given: readonly string[];
  private readonly piped: boolean;
  private problem: string | undefined;

  constructor(words: readonly string[]) {
    this.piped = words.includes("-");
    this.given = words.filter((word: string): boolean => word !== "-").map(readPrefix);
  }

  /** Gives `send` the prefixes in batches, up to the first bad line. */
  async sendWith<T>(send: (body: Body) => Promise<T>): Promise<T> {
    try {
      return await send(this.batches());
    } finally {
      // An open pipe would keep us running after the daemon has refused or gone.
      if (this.piped) process.stdin.destroy();
    }
  }

  /** Throws a `UsageError` if a bad line ended the input early. */
  throwIfCutShort(): void {
    if (this.problem) throw new UsageError(`${this.problem} (nothing from there on was sent)`);
  }

  private async *batches(): AsyncGenerator<string[]> {
    yield* batchesOf(this.given);
    if (!this.piped) return;
    let number = 0;
    for await (const lines of inputLines()) {
      const prefixes: string[] = [];
      try {
        for (const line of lines) {
          number++;
          if (line.length > MAX_LINE) throw new UsageError(`it has over ${MAX_LINE} characters`);
          const text: string = line.split("#")[0].trim();
          if (text !== "") prefixes.push(readPrefix(text));
        }
      } catch (error: unknown) {
        this.problem = `line ${number}: ${messageOf(error)}`;
      }
      yield* batchesOf(prefixes);
      if (this.problem) return;
    }
  }
}
