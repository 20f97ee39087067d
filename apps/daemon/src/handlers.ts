import type { ConfigurationChanges, Speaker } from "@polybgp/speaker";
import { announce, controlPeer, withdraw } from "./actions.js";
import type { ControlRequest, Reply } from "./control/server.js";
import { explainTarget, listPeers, listRoutes } from "./queries.js";
import { watchEvents } from "./watch.js";

/** What a handler may use of the running daemon. */
export interface Daemon {
  readonly speaker: Speaker;
  reload(): Promise<ConfigurationChanges>;
}

/** The daemon's side of one control command. What it throws is thrown again in the client. */
export type Handler = (daemon: Daemon, request: ControlRequest) => Reply;

/** Every control command. A handler with dependencies of its own loads them with `import()`. */
export const HANDLERS: Readonly<Record<string, Handler>> = {
  peers: ({ speaker }: Daemon, { params }: ControlRequest): Reply => [listPeers(speaker, params)],
  routes: ({ speaker }: Daemon, { params }: ControlRequest): Reply => listRoutes(speaker, params),
  explain: ({ speaker }: Daemon, { params }: ControlRequest): Reply => [
    explainTarget(speaker, params),
  ],
  announce: ({ speaker }: Daemon, request: ControlRequest): Reply => announce(speaker, request),
  withdraw: ({ speaker }: Daemon, request: ControlRequest): Reply => withdraw(speaker, request),
  peer: ({ speaker }: Daemon, { params }: ControlRequest): Reply => [controlPeer(speaker, params)],
  reload: (daemon: Daemon): Reply => daemon.reload(),
  watch: ({ speaker }: Daemon, request: ControlRequest): Reply => watchEvents(speaker, request),
  "mrt-load": async ({ speaker }: Daemon, request: ControlRequest): Promise<void> =>
    (await import("./mrt/handlers.js")).loadTable(speaker, request),
  async *"mrt-save"({ speaker }: Daemon): AsyncGenerator<unknown> {
    yield* (await import("./mrt/handlers.js")).saveTable(speaker);
  },
};
