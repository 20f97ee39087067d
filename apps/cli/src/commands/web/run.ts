import { servePageAlone } from "@polybgp/daemon/http/page";
import type { Site } from "@polybgp/daemon/http/site";
import { exitSoon, stopSignal } from "@polybgp/daemon/signals";
import { toJson } from "@polybgp/daemon/text/escape";
import { readAddress, readFlag, readInteger } from "@polybgp/daemon/values";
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
  const serve = (at: number): Promise<Site> => servePageAlone({ host, port: at });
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
