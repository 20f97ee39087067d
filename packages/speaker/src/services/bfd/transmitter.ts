// BFD's packets leave from a thread of their own, so that no work on the table can delay them.

import type * as Dgram from "node:dgram";
import { once } from "node:events";
import { type MessagePort, Worker } from "node:worker_threads";
import type { BfdRepetition } from "@polybgp/bfd";

/** What the thread is to do for one session. */
export type Order = { readonly id: number } & (
  | { readonly type: "open"; readonly fd: number; readonly address: string; readonly port: number }
  | { readonly type: "send"; readonly octets: Uint8Array }
  | { readonly type: "repeat"; readonly repetition?: BfdRepetition }
  | { readonly type: "close" }
);

interface Line {
  socket?: Dgram.Socket;
  address: string;
  port: number;
  repetition?: BfdRepetition;
  timer?: NodeJS.Timeout;
  /** When the last periodic packet left. */
  sentAt: number;
}

/**
 * The thread's whole program. It is handed over as text, so that it needs no file of its own in
 * any bundle. It may therefore use nothing from outside itself, a bundler's helpers included: so it
 * has no `?.` or `??`, which the CommonJS build rewrites, and no named function but methods.
 */
function runThread(parent: MessagePort, { createSocket }: typeof Dgram): void {
  const lines: Map<number, Line> = new Map();
  const thread = {
    send({ socket, address, port }: Line, octets: Uint8Array): void {
      // A packet that cannot leave is a lost packet, and those are what BFD detects.
      if (socket) socket.send(octets, port, address, (): void => {});
    },
    schedule(line: Line): void {
      clearTimeout(line.timer);
      if (!line.repetition) return;
      const { octets, shortest, longest } = line.repetition;
      const wait: number = 1000 * (shortest + Math.random() * (longest - shortest));
      const left: number = Math.max(0, line.sentAt + wait - performance.now());
      line.timer = setTimeout((): void => {
        line.sentAt = performance.now();
        thread.send(line, octets);
        thread.schedule(line);
      }, left);
    },
    open(fd: number, address: string): Dgram.Socket {
      const socket: Dgram.Socket = createSocket({
        type: address.includes(":") ? "udp6" : "udp4",
        // Node would take a zone with an unusual name for a host name.
        lookup(
          host: string,
          _: unknown,
          found: (error: null, address: string, family: number) => void,
        ): void {
          found(null, host, 0);
        },
      });
      return socket.on("error", (): void => {}).bind({ fd, exclusive: true });
    },
  };
  parent.on("message", (order: Order | "end"): void => {
    if (order === "end") {
      parent.close();
      return;
    }
    const line: Line = lines.get(order.id) || { address: "", port: 0, sentAt: performance.now() };
    lines.set(order.id, line);
    if (order.type === "send") {
      thread.send(line, order.octets);
    } else if (order.type === "repeat") {
      line.repetition = order.repetition;
      thread.schedule(line);
    } else if (order.type === "open") {
      if (line.socket) line.socket.close();
      line.socket = thread.open(order.fd, order.address);
      [line.address, line.port] = [order.address, order.port];
    } else {
      if (line.socket) line.socket.close();
      clearTimeout(line.timer);
      lines.delete(order.id);
    }
  });
}

/** The thread that sends. A socket that is handed to it is its to close. */
export class Transmitter {
  private readonly worker: Worker;
  private readonly exited: Promise<unknown>;

  constructor(onError: (error: unknown) => void) {
    const program = `(${runThread})(require("node:worker_threads").parentPort, require("node:dgram"))`;
    const resourceLimits = { maxYoungGenerationSizeMb: 2 };
    this.worker = new Worker(program, { eval: true, execArgv: [], resourceLimits });
    this.exited = once(this.worker, "exit").catch(onError);
  }

  give(order: Order): void {
    this.worker.postMessage(order);
  }

  /** Resolves once all orders are carried out. Each session must have been closed. */
  async end(): Promise<void> {
    this.worker.postMessage("end");
    await this.exited;
  }
}
