// The three ways to check a service. Each rejects with the cause in words.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import type { ClientRequest, IncomingMessage } from "node:http";
import { connect, type Socket } from "node:net";

/** One try. It gives up, and leaves nothing running, when the signal aborts. */
export type Probe = (signal: AbortSignal) => Promise<void>;

/** Passes if a TCP connection is accepted. */
export function tcpProbe(host: string, port: number): Probe {
  return async (signal: AbortSignal): Promise<void> => {
    const socket: Socket = connect({ host, port }).on("error", (): void => {});
    await once(socket, "connect", { signal }).finally((): void => void socket.destroy());
  };
}

/** Passes if a GET is answered with a status from 200 to 399. A redirect is not followed. */
export function httpProbe(url: string): Probe {
  return async (signal: AbortSignal): Promise<void> => {
    const { get } = await (/^https:/i.test(url) ? import("node:https") : import("node:http"));
    const request: ClientRequest = get(url, { agent: false }).on("error", (): void => {});
    try {
      const [{ statusCode = 0 }]: IncomingMessage[] = await once(request, "response", { signal });
      if (statusCode < 200 || statusCode > 399) throw new Error(`HTTP status ${statusCode}`);
    } finally {
      request.destroy();
    }
  };
}

function killGroup({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) process.kill(-pid, "SIGKILL");
  } catch {
    // It has ended by itself.
  }
}

/** Passes if a program, run without a shell, exits with 0. */
export function commandProbe([program, ...args]: readonly string[]): Probe {
  return async (signal: AbortSignal): Promise<void> => {
    // In a process group of its own, so that a script which hangs is ended with all that it started.
    const child: ChildProcess = spawn(program, args, { stdio: "ignore", detached: true });
    const kill = (): void => killGroup(child);
    signal.addEventListener("abort", kill);
    try {
      const [status, killer]: unknown[] = await once(child, "exit", { signal });
      if (killer) throw new Error(`${program} was ended by ${killer}`);
      if (status !== 0) throw new Error(`${program} exited with status ${status}`);
    } finally {
      signal.removeEventListener("abort", kill);
    }
  };
}
