import { announceFlow, controlPeer, stopDaemon, withdrawFlow } from "./actions.js";
import { carryOut } from "./announcements/orders.js";
import type { ControlRequest, Reply } from "./control/server.js";
import { Failure } from "./failure.js";
import { explainTarget, hintsFor, listPeers, listRoutes, totalOf } from "./queries.js";
import type { Daemon } from "./service.js";
import { statusOf } from "./status.js";
import { watchEvents } from "./watch.js";

/** The daemon's side of one control command. What it throws is thrown again in the client. */
export type Handler = (daemon: Daemon, request: ControlRequest) => Reply;

function notSet(key: string, more = ""): never {
  throw new Failure(`the daemon's configuration has no ${key}${more}`);
}

/** Every control command. A handler with dependencies of its own loads them with `import()`. */
export const HANDLERS: Readonly<Record<string, Handler>> = {
  status: (daemon: Daemon): Reply => [statusOf(daemon)],
  peers: ({ speaker }: Daemon, { params }: ControlRequest): Reply => [listPeers(speaker, params)],
  routes: ({ speaker }: Daemon, { params }: ControlRequest): Reply => listRoutes(speaker, params),
  count: ({ speaker }: Daemon, { params }: ControlRequest): Reply => totalOf(speaker, params),
  hints: ({ speaker }: Daemon, { params }: ControlRequest): Reply => hintsFor(speaker, params),
  explain: ({ speaker }: Daemon, { params }: ControlRequest): Reply =>
    explainTarget(speaker, params),
  flows: ({ speaker }: Daemon): Reply => [speaker.flows()],
  rpki: ({ speaker }: Daemon): Reply => [speaker.service("rpki") ?? notSet("rpki")],
  bmp: ({ speaker }: Daemon): Reply => [speaker.service("bmp") ?? []],
  bfd: ({ speaker }: Daemon): Reply => [speaker.service("bfd") ?? []],
  checks: ({ speaker }: Daemon): Reply => [speaker.service("checks") ?? []],
  watch: ({ speaker }: Daemon, request: ControlRequest): Reply => watchEvents(speaker, request),

  announce: (daemon: Daemon, request: ControlRequest): Reply =>
    carryOut(daemon, request, "announce"),
  withdraw: (daemon: Daemon, request: ControlRequest): Reply =>
    carryOut(daemon, request, "withdraw"),
  "announce-flow": (daemon: Daemon, { params }: ControlRequest): Reply =>
    announceFlow(daemon, params),
  "withdraw-flow": (daemon: Daemon, { params }: ControlRequest): Reply =>
    withdrawFlow(daemon, params),
  peer: (daemon: Daemon, { params }: ControlRequest): Reply => controlPeer(daemon, params),
  reload: (daemon: Daemon): Reply => daemon.reload(),
  "preview-reload": (daemon: Daemon): Reply => daemon.previewReload(),
  stop: stopDaemon,

  "mrt-log": ({ config }: Daemon): Reply => [
    config.mrtLog?.folder ?? notSet("mrt-log", "; set it, or name a folder with --from-log"),
  ],
  "mrt-load": async ({ speaker }: Daemon, request: ControlRequest): Promise<void> =>
    (await import("./mrt/handlers.js")).loadTable(speaker, request),
  "mrt-unload": async ({ speaker }: Daemon): Promise<unknown> =>
    (await import("./mrt/handlers.js")).unloadTable(speaker),
  async *"mrt-save"({ speaker }: Daemon): AsyncGenerator<unknown> {
    yield* (await import("./mrt/handlers.js")).saveTable(speaker);
  },
};
