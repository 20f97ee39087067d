import { type Context, Hono } from "hono";
import type { Endpoint } from "../values.js";
import { type Site, serveSite } from "./site.js";

/** Serves the page with no daemon behind it. */
export function servePageAlone(at: Endpoint): Promise<Site> {
  // The page asks for the peers to learn whether a daemon serves it. Browsers log a 404 as an error.
  const routes: Hono = new Hono().get(
    "/api/peers",
    (context: Context): Response => context.body(null, 204),
  );
  return serveSite(at, { routes });
}
