import type { Speaker } from "@polybgp/speaker";
import { type Context, Hono } from "hono";
import type { Registry } from "prom-client";
import { requiredText } from "../control/params.js";
import type { Params } from "../control/protocol.js";
import { exitStatusOf, Failure } from "../failure.js";
import { explainTarget, type ListedRoute, listPeers, listRoutes } from "../queries.js";
import type { Endpoint } from "../values.js";
import { metricsOf } from "./metrics.js";
import { type Site, serveSite } from "./site.js";

async function lookUp(speaker: Speaker, params: Params): Promise<ListedRoute[]> {
  // Anyone who can reach the listener may ask, so nobody is given the whole table.
  requiredText(params, "target");
  const withheld: boolean = params.withheld !== undefined && params.withheld !== "false";
  const routes: ListedRoute[] = [];
  for await (const route of listRoutes(speaker, { ...params, withheld })) routes.push(route);
  return routes;
}

function createApi(speaker: Speaker): Hono {
  const metrics: Registry = metricsOf(speaker);
  return new Hono()
    .get("/healthz", (context: Context): Response => context.text("ok\n"))
    .get(
      "/metrics",
      async (context: Context): Promise<Response> =>
        context.body(await metrics.metrics(), 200, { "Content-Type": metrics.contentType }),
    )
    .get(
      "/api/peers",
      (context: Context): Response => context.json(listPeers(speaker, context.req.query())),
    )
    .get(
      "/api/routes",
      async (context: Context): Promise<Response> =>
        context.json(await lookUp(speaker, context.req.query())),
    )
    .get(
      "/api/explain",
      (context: Context): Response => context.json(explainTarget(speaker, context.req.query())),
    )
    .onError((error: Error, context: Context): Response => {
      if (exitStatusOf(error) === 2) return context.json({ error: error.message }, 400);
      return context.json({ error: error.message }, error instanceof Failure ? 404 : 500);
    });
}

/** Serves the page, the API, the metrics and the health check of a speaker. */
export function serveDaemon(
  speaker: Speaker,
  at: Endpoint,
  hosts: () => readonly string[],
): Promise<Site> {
  return serveSite(at, { hosts, routes: createApi(speaker) });
}
