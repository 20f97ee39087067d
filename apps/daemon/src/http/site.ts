import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { getRequestListener, type HttpBindings } from "@hono/node-server";
import { serveStatic } from "@hono/node-server/serve-static";
import { type Context, Hono, type Next } from "hono";
import { secureHeaders } from "hono/secure-headers";
import { causeOf, Failure } from "../failure.js";
import { type Endpoint, formatEndpoint } from "../values.js";

// Every chunk of the bundle lies in dist, beside the page's folder.
const PAGE: string = fileURLToPath(new URL("web", import.meta.url));
const MAX_CONNECTIONS: number = 256;
const TIMEOUT_MS: number = 10_000;
const NONE: string[] = ["'none'"];
const SELF: string[] = ["'self'"];

type Env = { Bindings: HttpBindings };

/** A listening HTTP server. */
export interface Site {
  readonly url: string;
  /** With the port that was bound. */
  readonly address: Endpoint;
  close(): void;
}

/** What a site has beside the page. */
export interface SiteOptions {
  /** Host names to answer, beside its address and localhost. Asked at each request. */
  readonly hosts?: () => readonly string[];
  readonly routes?: Hono;
}

function hostName(host: string): string {
  const name: string = /^\[(.*)\]|^([^:]*):\d*$/.exec(host)?.slice(1).join("") ?? host;
  return name.toLowerCase().replace(/^::ffff:(?=\d+\.)|\.$/g, "");
}

/** The page and any further routes: read-only, and only by the names that it is meant to have. */
function createSite(at: Endpoint, { hosts, routes }: SiteOptions = {}): Hono<Env> {
  const app: Hono<Env> = new Hono();
  app.use(
    secureHeaders({
      strictTransportSecurity: false,
      contentSecurityPolicy: {
        defaultSrc: NONE,
        scriptSrc: SELF,
        styleSrc: SELF,
        imgSrc: [...SELF, "data:"],
        connectSrc: SELF,
        baseUri: NONE,
        formAction: NONE,
        frameAncestors: NONE,
      },
    }),
    async (context: Context<Env>, next: Next): Promise<Response | undefined> => {
      // Another name means that a foreign page has pointed its own name at us (DNS rebinding).
      const { headers, socket, method } = context.env.incoming;
      const ours: string[] = [
        "localhost",
        at.host,
        socket.localAddress ?? at.host,
        ...(hosts?.() ?? []),
      ];
      if (!ours.map(hostName).includes(hostName(headers.host ?? ""))) {
        return context.text(
          "This Host name is not allowed; add it to http-hosts in the configuration.\n",
          403,
        );
      }
      if (method !== "GET" && method !== "HEAD") {
        return context.text("This listener is read-only.\n", 405, { Allow: "GET, HEAD" });
      }
      context.header("Cache-Control", "no-cache");
      await next();
      return undefined;
    },
  );
  if (routes) app.route("/", routes);
  if (existsSync(PAGE)) app.use(serveStatic({ root: PAGE }));
  return app;
}

/** Serves `createSite`'s app. Port 0 is any. Throws a `Failure` if it cannot listen. */
export async function serveSite(at: Endpoint, options: SiteOptions = {}): Promise<Site> {
  const server: Server = createServer(getRequestListener(createSite(at, options).fetch));
  server.maxConnections = MAX_CONNECTIONS;
  server.headersTimeout = TIMEOUT_MS;
  server.requestTimeout = TIMEOUT_MS;
  server.timeout = TIMEOUT_MS;
  try {
    await once(server.listen(at), "listening");
  } catch (error: unknown) {
    throw new Failure(`cannot serve HTTP at ${formatEndpoint(at)}: ${causeOf(error)}`);
  }
  // Failing to accept one client, when descriptors run out, must not end the process.
  server.on("error", (): void => {});
  const address: Endpoint = { host: at.host, port: (server.address() as AddressInfo).port };
  return {
    url: `http://${formatEndpoint(address)}/`,
    address,
    close(): void {
      // Early releases of Node 20 give nothing back from `close`, so the calls cannot be chained.
      server.close();
      server.closeAllConnections();
    },
  };
}
