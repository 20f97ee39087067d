import { EVENT_TYPES } from "@polybgp/daemon/event-types";
import { toJson } from "@polybgp/daemon/text/escape";
import { readFlag, readKeyword } from "@polybgp/daemon/values";
import { request } from "../../control/client.js";
import { printLines } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";

/** The flags of `polybgp watch`. */
export interface WatchOptions extends ClientOptions {
  readonly events?: string;
}

function readEvents(list: string): string[] {
  return list.split(/[\s,]+/).map((type: string): string => readKeyword(type, EVENT_TYPES));
}

/** Prints events until the daemon stops. */
export async function watch(options: WatchOptions): Promise<void> {
  const events: string[] | undefined = readFlag("--events", options.events, readEvents);
  for await (const batch of request(options, "watch", { events })) {
    await printLines(batch.map((event: unknown): string => toJson(event)));
  }
}
