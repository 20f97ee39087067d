import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { codeOf, Failure } from "../failure.js";
import type { ControlOptions } from "../registration.js";
import { frameLine, type Params, readFrames, send } from "./protocol.js";
import { defaultSocketPaths, withShortPath } from "./socket-path.js";

/** The items that follow a request. Each must fit one line of `MAX_REQUEST_LINE` octets. */
export type Body = AsyncIterable<unknown> | Iterable<unknown>;

/** Connects to a control socket, or gives nothing if no daemon is there. */
export async function tryConnect(path: string): Promise<Socket | undefined> {
  try {
    return await withShortPath(path, async (short: string): Promise<Socket> => {
      const socket: Socket = connect({ path: short });
      await once(socket, "connect");
      return socket;
    });
  } catch (error: unknown) {
    if (["ENOENT", "ECONNREFUSED", "ENOTSOCK"].includes(codeOf(error) ?? "")) return undefined;
    if (codeOf(error) !== "EACCES") throw error;
    throw new Failure(`${path} is for its owner alone; run this as the daemon's user`);
  }
}

async function findDaemon({ control }: ControlOptions): Promise<Socket> {
  for (const path of control ? [control] : defaultSocketPaths()) {
    const socket: Socket | undefined = await tryConnect(path);
    if (socket) return socket;
  }
  throw new Failure(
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
  throw bodyError ?? new Failure("the daemon closed the connection before it had answered in full");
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
