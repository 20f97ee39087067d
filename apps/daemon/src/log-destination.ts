// Node writes to a terminal or a file synchronously, so Ctrl-S or a slow disk would stop the daemon.

import { closeSync, write, writeSync } from "node:fs";
import { isatty } from "node:tty";
import { codeOf } from "./failure.js";

const STANDARD_ERROR = 2;
const BUSY_RETRY_MS = 20;
const FAILED_RETRY_MS = 1000;

/** Where the lines of a log go. */
export interface Destination {
  /** The octets that wait to be written. */
  readonly backlog: number;
  /** Returns at once, and never throws. */
  write(line: string): void;
}

/** Node's handle of a terminal, a pipe or a socket. A file has none. */
interface WithHandle {
  readonly _handle?: { setBlocking?(blocking: boolean): void };
}

function setBlocking(blocking: boolean): void {
  (process.stderr as WithHandle)._handle?.setBlocking?.(blocking);
}

/** Standard error, written from the thread pool. What cannot be written yet is tried again. */
export class StandardError implements Destination {
  backlog = 0;
  private waiting: Buffer[] = [];
  private state: "idle" | "writing" | "retrying" = "idle";

  constructor() {
    const terminals: number[] = [0, 1, STANDARD_ERROR].filter(isatty);
    setBlocking(false);
    process.on("exit", (): void => {
      this.writeRest();
      if (terminals.includes(STANDARD_ERROR)) setBlocking(true);
      // At its exit Node restores each terminal's modes, and aborts if one has hung up.
      for (const terminal of terminals) if (!isatty(terminal)) closeSync(terminal);
    });
  }

  write(line: string): void {
    const octets: Buffer = Buffer.from(line);
    this.waiting.push(octets);
    this.backlog += octets.length;
    if (this.state === "idle") this.writeNext();
  }

  private writeNext(): void {
    this.state = this.backlog > 0 ? "writing" : "idle";
    if (this.state === "idle") return;
    const octets: Buffer = this.takeWaiting();
    // Another process that shares the pipe may have made it blocking again.
    setBlocking(false);
    write(STANDARD_ERROR, octets, (error: Error | null, written: number): void => {
      const taken: number = error ? 0 : written;
      this.backlog -= taken;
      if (taken < octets.length) this.waiting.unshift(octets.subarray(taken));
      if (error) this.retry(codeOf(error) === "EAGAIN");
      else this.writeNext();
    });
  }

  /** A reader that is only slow is waited for at the end. A full disk or a closed pipe is not. */
  private retry(busy: boolean): void {
    this.state = "retrying";
    const again = (): void => this.writeNext();
    if (busy) setTimeout(again, BUSY_RETRY_MS);
    else setTimeout(again, FAILED_RETRY_MS).unref();
  }

  private takeWaiting(): Buffer {
    const { waiting } = this;
    this.waiting = [];
    return waiting.length === 1 ? waiting[0] : Buffer.concat(waiting);
  }

  private writeRest(): void {
    try {
      if (this.waiting.length > 0) writeSync(STANDARD_ERROR, this.takeWaiting());
    } catch {
      // There is nowhere left to report it.
    }
  }
}
