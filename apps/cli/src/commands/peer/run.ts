import type { PeerOutcome } from "@polybgp/daemon/actions";
import { UsageError } from "@polybgp/daemon/failure";
import { escapeText } from "@polybgp/daemon/text/escape";
import { ask } from "../../control/client.js";
import { printResult, warn } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";

/** The flags of `polybgp peer`. */
export interface PeerCommandOptions extends ClientOptions {
  readonly message?: string;
}

function outcomeLines({ peer, action, asked }: PeerOutcome): string[] {
  const words: Record<string, string> = {
    up: "enabled",
    down: "disabled",
    reset: "reset",
    drain: "drained; traffic moves to other paths, where there are any",
    undrain: "no longer drained",
    refresh: asked
      ? "sent our routes again, and asked for its own"
      : "sent our routes again; it has no route refresh, so only a reset makes it send its own",
  };
  return [`${escapeText(peer)}: ${words[action]}`];
}

/** Carries out an action on one peer. */
export async function controlPeer(
  peer: string,
  action: string,
  options: PeerCommandOptions,
): Promise<void> {
  const { message } = options;
  if (message !== undefined && action !== "down" && action !== "reset") {
    throw new UsageError("--message goes with down or reset");
  }
  const outcome: PeerOutcome = await ask(options, "peer", { peer, action, message });
  for (const warning of outcome.warnings ?? []) warn(warning);
  return printResult(options, outcome, outcomeLines);
}
