import type { Socket } from "node:net";
import { tryConnect } from "@polybgp/daemon/control/connect";
import { frameLine, type Params, readFrames, send } from "@polybgp/daemon/control/protocol";
import { defaultSocketPaths } from "@polybgp/daemon/control/socket-path";
import { codeOf, Failure } from "@polybgp/daemon/failure";
import type { ControlOptions } from "../registration.js";

/** The items that follow a request. Each must fit one line of `MAX_REQUEST_LINE` octets. */
export type Body = AsyncIterable<unknown> | Iterable<unknown>;

/** No daemon is at the socket, or it has gone. */
export class NoAnswer extends Failure {}

async function findDaemon({ control }: ControlOptions): Promise<Socket> {
  for (const path of control ? [control] : defaultSocketPaths()) {
    const socket: Socket | undefined = await tryConnect(path);
    if (socket) return socket;
  }
  throw new NoAnswer(
    `no daemon answers at ${control || "the default control socket"}; ` +
      'start one with "polybgp run", or name its socket with --control',
  );
}

async function sendBody(socket: Socket, body: Body): Promise<void> {
  for await (const item of body) {
    if (socket.destroyed) return;
    await send(socket, frameLine({ item }));
  }
  await send(socket, frameLine({ end: true }));
}

/**
 * Sends a request, and gives the items of the reply in the batches that they arrive in. The daemon
 * produces no faster than they are taken. Throws what the daemon's handler or `body` threw.
 */
export async function* request<T>(
  options: ControlOptions,
  command: string,
  params: Params = {},
  body?: Body,
): AsyncGenerator<T[]> {
  const socket: Socket = await findDaemon(options);
  let bodyError: unknown;
  try {
    socket.write(frameLine({ command, params }) + (body ? "" : frameLine({ end: true })));
    if (body) {
      sendBody(socket, body).catch((error: unknown): void => {
        bodyError = error;
        socket.destroy();
      });
    }
    for await (const frames of readFrames(socket, Number.POSITIVE_INFINITY)) {
      const items: T[] = [];
      for (const frame of frames) if ("item" in frame) items.push(frame.item as T);
      if (items.length > 0) yield items;
      const { end, error } = frames[frames.length - 1];
      if (error) throw Object.assign(new Error(error.message), { name: error.name });
      if (end) return;
    }
  } catch (error: unknown) {
    // A broken connection is reported below, in our own words.
    if (codeOf(error) === undefined) throw error;
  } finally {
    socket.destroy();
  }
  throw (
    bodyError ?? new NoAnswer("the daemon closed the connection before it had answered in full")
  );
}

/** Sends a request whose reply is one item, and gives that item. */
export async function ask<T>(
  options: ControlOptions,
  command: string,
  params?: Params,
  body?: Body,
): Promise<T> {
  let last: T | undefined;
  for await (const items of request<T>(options, command, params, body)) last = items.at(-1);
  return last as T;
}
