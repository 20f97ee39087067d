import type { Speaker } from "@polybgp/speaker";
import type { ControlRequest, Reply } from "../control/server.js";

/** What a handler may use of the running daemon. */
export interface Daemon {
  readonly speaker: Speaker;
}

/** The daemon's side of one control command. What it throws is thrown again in the client. */
export type Handler = (daemon: Daemon, request: ControlRequest) => Reply;

/** Every control command. A handler with dependencies of its own loads them with `import()`. */
export const HANDLERS: Readonly<Record<string, Handler>> = {};
