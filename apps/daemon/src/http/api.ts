import { type Context, Hono } from "hono";
import type { Registry } from "prom-client";
import { requiredText } from "../control/params.js";
import type { Params } from "../control/protocol.js";
import { exitStatusOf, Failure } from "../failure.js";
import { explainTarget, type ListedRoute, listPeers, listRoutes } from "../queries.js";
import type { Daemon } from "../service.js";
import { statusOf } from "../status.js";
import type { Endpoint } from "../values.js";
import { Activity } from "./activity.js";
import { createMetrics } from "./metrics.js";
import { history, search, take } from "./search.js";
import { type Site, serveSite } from "./site.js";

/** The most requests at one time that each walk the table or the log. */
const MAX_SEARCHES = 4;
const SWITCHES: readonly string[] = ["withheld", "rejected", "best"];

/** What a path gives as JSON. */
type Answer = (daemon: Daemon, params: Params, signal: AbortSignal) => unknown;

function lookUp({ speaker }: Daemon, params: Params): Promise<ListedRoute[]> {
  // The routes of one prefix are few; `/api/search` has a bound.
  requiredText(params, "target");
  return take(listRoutes(speaker, params), Number.POSITIVE_INFINITY);
}

const QUICK: Readonly<Record<string, Answer>> = {
  status: statusOf,
  peers: ({ speaker }: Daemon, params: Params): unknown => listPeers(speaker, params),
  routes: lookUp,
  explain: ({ speaker }: Daemon, params: Params): unknown => explainTarget(speaker, params),
};

const LONG: Readonly<Record<string, Answer>> = {
  search: ({ speaker }: Daemon, params: Params): unknown => search(speaker, params),
  history,
};

/** The query, with names as the command's flags or as its JSON has them. */
function paramsOf({ req }: Context): Params {
  const params: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(req.query())) {
    const key: string = name.replace(/-(.)/g, (_: string, letter: string): string =>
      letter.toUpperCase(),
    );
    params[key] = SWITCHES.includes(key) ? value !== "false" : value;
  }
  return params;
}

function createApi(daemon: Daemon): Hono {
  const metrics: Registry = createMetrics(daemon);
  const activity: Activity = new Activity(daemon.speaker);
  const api: Hono = new Hono()
    .get("/healthz", (context: Context): Response => context.text("ok\n"))
    .get(
      "/metrics",
      async (context: Context): Promise<Response> =>
        context.body(await metrics.metrics(), 200, { "Content-Type": metrics.contentType }),
    )
    .get("/api/activity", (context: Context): Response => context.json(activity.toJSON()));

  const respond = async (context: Context, answer: Answer): Promise<Response> =>
    context.json((await answer(daemon, paramsOf(context), context.req.raw.signal)) as object);
  for (const [name, answer] of Object.entries(QUICK)) {
    api.get(`/api/${name}`, (context: Context): Promise<Response> => respond(context, answer));
  }
  let searches = 0;
  for (const [name, answer] of Object.entries(LONG)) {
    api.get(`/api/${name}`, async (context: Context): Promise<Response> => {
      if (searches >= MAX_SEARCHES) {
        const error = `${MAX_SEARCHES} searches are running already; try again in a moment`;
        return context.json({ error }, 503, { "Retry-After": "1" });
      }
      searches++;
      return respond(context, answer).finally((): number => searches--);
    });
  }
  return api.onError((error: Error, context: Context): Response => {
    if (exitStatusOf(error) === 2) return context.json({ error: error.message }, 400);
    return context.json({ error: error.message }, error instanceof Failure ? 404 : 500);
  });
}

// The monitors behind the metrics cannot be stopped, so a listener that moves takes them along.
const APIS: WeakMap<Daemon, Hono> = new WeakMap();

/** Serves the page, the API, the metrics and the health check of a daemon. */
export function serveDaemon(daemon: Daemon, at: Endpoint): Promise<Site> {
  const routes: Hono = APIS.get(daemon) ?? createApi(daemon);
  APIS.set(daemon, routes);
  return serveSite(at, { hosts: (): readonly string[] => daemon.config.httpHosts ?? [], routes });
}
