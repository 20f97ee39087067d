import { once } from "node:events";
import { lstatSync, rmSync } from "node:fs";
import { createServer, type Server, type Socket } from "node:net";
import { dirname } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { causeOf, codeOf, Failure, messageOf, UsageError } from "../failure.js";
import { tryConnect } from "./connect.js";
import {
  type Frame,
  frameLine,
  isRecord,
  MAX_REQUEST_LINE,
  type Params,
  readFrames,
  send,
} from "./protocol.js";
import { withShortPath } from "./socket-path.js";

const MAX_CLIENTS: number = 128;
const REQUEST_TIMEOUT_MS: number = 10_000;
// A slice of a long reply takes a millisecond or two to make.
const SLICE_CHARACTERS: number = 64 * 1024;

/** What a client asked. Nothing in it has been checked: see params.ts. */
export interface ControlRequest {
  readonly params: Params;
  /** The items that follow, read as they are taken. Throws if the client leaves before their end. */
  readonly body: AsyncIterable<unknown>;
  /** Aborted when the client has gone. */
  readonly signal: AbortSignal;
}

/**
 * The items of a reply, taken no faster than the client reads. It may be of any
 * length: it is sent in slices, with other work between them. A promise gives a reply of one item.
 */
export type Reply = Iterable<unknown> | AsyncIterable<unknown> | Promise<unknown>;

/** Answers one request, or throws. */
export type Dispatch = (command: string, request: ControlRequest) => Reply;

async function* framesOf(socket: Socket): AsyncGenerator<Frame> {
  const chunks: AsyncIterable<Buffer> = socket.iterator({ destroyOnReturn: false });
  for await (const frames of readFrames(chunks, MAX_REQUEST_LINE)) {
    yield* frames;
    await nextTurn();
  }
}

async function* bodyOf(frames: AsyncIterable<Frame>): AsyncGenerator<unknown> {
  for await (const frame of frames) {
    if (frame.end) return;
    yield frame.item;
  }
  throw new Failure("the client left before the end of its request");
}

async function sendReply(socket: Socket, reply: Reply): Promise<void> {
  let slice = "";
  const flush = async (): Promise<void> => {
    const text: string = slice;
    slice = "";
    if (text !== "") await send(socket, text);
  };
  try {
    for await (const item of reply instanceof Promise ? [await reply] : reply) {
      if (!socket.writable) return;
      // A slice that is not full goes out as soon as the handler pauses.
      if (slice === "") setImmediate(flush);
      slice += frameLine({ item });
      if (slice.length + socket.writableLength < SLICE_CHARACTERS) continue;
      await flush();
      await nextTurn();
    }
  } finally {
    await flush();
  }
}

async function serve(socket: Socket, dispatch: Dispatch, ready: Promise<unknown>): Promise<void> {
  const gone: AbortController = new AbortController();
  socket.on("close", (): void => gone.abort()).on("error", (): void => gone.abort());
  socket.on("timeout", (): void => void socket.destroy()).setTimeout(REQUEST_TIMEOUT_MS);
  const frames: AsyncGenerator<Frame> = framesOf(socket);
  let last: Frame = { end: true };
  try {
    const { command, params = {} }: Frame = (await frames.next()).value ?? {};
    if (typeof command !== "string" || !isRecord(params)) {
      throw new UsageError('a request is { "command": NAME, "params": { … } }');
    }
    socket.setTimeout(0);
    await ready;
    const request: ControlRequest = { params, body: bodyOf(frames), signal: gone.signal };
    await sendReply(socket, dispatch(command, request));
  } catch (error: unknown) {
    last = { error: { name: (error as Error).name, message: messageOf(error) } };
  }
  await frames.return(undefined);
  // Closing with input unread would reset the connection, and lose the client this last line.
  socket.setTimeout(REQUEST_TIMEOUT_MS).resume().end(frameLine(last));
}

function bind(server: Server, path: string): Promise<unknown> {
  return withShortPath(path, (short: string): Promise<unknown> => {
    // The socket is born with mode 600: a chmod afterwards would leave a window.
    const umask: number = process.umask(0o177);
    try {
      return once(server.listen({ path: short }), "listening");
    } finally {
      process.umask(umask);
    }
  });
}

async function removeStale(path: string): Promise<void> {
  if (lstatSync(path, { throwIfNoEntry: false })?.isSocket() === false) {
    throw new Failure(`${path} exists and is not a socket; set control to another path`);
  }
  const live: Socket | undefined = await tryConnect(path);
  live?.destroy();
  if (live) {
    throw new Failure(
      `a daemon is already running at ${path}; a second needs its own control path`,
    );
  }
  rmSync(path, { force: true });
}

/** Listens on a socket for its owner alone, answers once `ready`, and gives the way to stop. */
export async function listenForControl(
  path: string,
  dispatch: Dispatch,
  ready: Promise<unknown>,
): Promise<() => void> {
  const clients: Set<Socket> = new Set();
  const server: Server = createServer((socket: Socket): void => {
    clients.add(socket.on("close", (): boolean => clients.delete(socket)));
    void serve(socket, dispatch, ready);
  });
  server.maxConnections = MAX_CLIENTS;
  try {
    // Node reports a missing folder as a lack of permission.
    lstatSync(dirname(path));
    await removeStale(path);
    await bind(server, path);
  } catch (error: unknown) {
    if (codeOf(error) === undefined) throw error;
    throw new Failure(`cannot make the control socket ${path}: ${causeOf(error)}`);
  }
  // Failing to accept one client, when descriptors run out, must not end the daemon.
  server.on("error", (): void => {});
  return (): void => {
    rmSync(path, { force: true });
    server.close();
    for (const client of clients) client.destroy();
  };
}
