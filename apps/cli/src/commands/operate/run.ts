import type { PeerOutcome } from "@polybgp/daemon/actions";
import { EVENT_TYPES } from "@polybgp/daemon/event-types";
import { UsageError } from "@polybgp/daemon/failure";
import { describeChanges } from "@polybgp/daemon/text/changes";
import { escapeText, toJson } from "@polybgp/daemon/text/escape";
import { readFlag, readKeyword } from "@polybgp/daemon/values";
import type { ConfigurationChanges } from "@polybgp/speaker";
import { ask, request } from "../../control/client.js";
import { printLines, printResult } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";

/** The flags of `polybgp peer`. */
export interface PeerCommandOptions extends ClientOptions {
  readonly message?: string;
}

/** The flags of `polybgp watch`. */
export interface WatchOptions extends ClientOptions {
  readonly events?: string;
}

function outcomeLines({ peer, action, asked }: PeerOutcome): string[] {
  const words: Record<string, string> = {
    up: "enabled",
    down: "disabled",
    reset: "reset",
    refresh: asked
      ? "sent our routes again, and asked for its own"
      : "sent our routes again; it has no route refresh, so only a reset makes it send its own",
  };
  return [`${escapeText(peer)}: ${words[action]}`];
}

/** Starts, stops, resets or refreshes a peer. */
export async function controlPeer(
  peer: string,
  action: string,
  options: PeerCommandOptions,
): Promise<void> {
  const { message } = options;
  if (message !== undefined && action !== "down" && action !== "reset") {
    throw new UsageError("--message goes with down or reset");
  }
  return printResult(
    options,
    await ask<PeerOutcome>(options, "peer", { peer, action, message }),
    outcomeLines,
  );
}

/** Has the daemon read its file again, and prints what changed. */
export async function reload(options: ClientOptions): Promise<void> {
  return printResult(options, await ask<ConfigurationChanges>(options, "reload"), describeChanges);
}

/** Prints events until the daemon stops. */
export async function watch(options: WatchOptions): Promise<void> {
  const events: string[] | undefined = readFlag(
    "--events",
    options.events,
    (list: string): string[] =>
      list.split(/[\s,]+/).map((type: string): string => readKeyword(type, EVENT_TYPES)),
  );
  for await (const batch of request(options, "watch", { events })) {
    await printLines(batch.map((event: unknown): string => toJson(event)));
  }
}
