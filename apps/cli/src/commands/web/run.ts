import { type Site, serveSite } from "@polybgp/daemon/http/site";
import { exitSoon, stopSignal } from "@polybgp/daemon/signals";
import { toJson } from "@polybgp/daemon/text/escape";
import { readAddress, readFlag, readInteger } from "@polybgp/daemon/values";
import { type Context, Hono } from "hono";
import { printLines } from "../../output/print.js";
import type { JsonOptions } from "../../registration.js";

const USUAL_PORT: number = 8179;

/** The flags of `polybgp web`. */
export interface WebOptions extends JsonOptions {
  readonly port?: string;
  readonly address?: string;
}

function readHost(text: string): string {
  return text.toLowerCase() === "localhost" ? "127.0.0.1" : readAddress(text);
}

function listen(host: string, port: number | undefined): Promise<Site> {
  // The page asks for the peers to learn whether a daemon serves it. Browsers log a 404 as an error.
  const routes: Hono = new Hono().get(
    "/api/peers",
    (context: Context): Response => context.body(null, 204),
  );
  const serve = (at: number): Promise<Site> => serveSite({ host, port: at }, { routes });
  return port === undefined ? serve(USUAL_PORT).catch((): Promise<Site> => serve(0)) : serve(port);
}

/** Serves the page until a signal stops it. */
export async function servePage(options: WebOptions): Promise<void> {
  const host: string = readFlag("--address", options.address, readHost) ?? "127.0.0.1";
  const port: number | undefined = readFlag("--port", options.port, (text: string): number =>
    readInteger(text, 0, 0xffff),
  );
  const stopped: Promise<NodeJS.Signals> = stopSignal();
  const { url, close }: Site = await listen(host, port);
  // One line, so that a script can read it while the command goes on.
  await printLines([options.json ? toJson({ url }) : `The page is at ${url} until Ctrl-C.`]);
  await stopped;
  close();
  exitSoon();
}
