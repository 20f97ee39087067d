import type { Withdrawal } from "@polybgp/daemon/actions";
import type { Params } from "@polybgp/daemon/control/protocol";
import { Failure } from "@polybgp/daemon/failure";
import { readRouteFlags } from "@polybgp/daemon/local-route";
import { ask, type Body } from "../../control/client.js";
import { printResult } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";
import { counted } from "../../views/words.js";
import { PrefixInput } from "./prefix-input.js";

/** The flags of `polybgp announce`. */
export type AnnounceOptions = ClientOptions & Params;

/** Originates routes in the running daemon. */
export async function announce(words: readonly string[], options: AnnounceOptions): Promise<void> {
  // The daemon reads the flags too, but a wrong call is one whether or not it is running.
  readRouteFlags(options);
  const input: PrefixInput = new PrefixInput(words);
  const result: { announced: number } = await input.sendWith(
    (body: Body): Promise<{ announced: number }> => ask(options, "announce", options, body),
  );
  await printResult(options, result, (): string[] => [
    `announced ${counted(result.announced, "route")}`,
  ]);
  input.throwIfCutShort();
}

/** Withdraws routes of our own. A prefix that is none is a failure, after the rest are done. */
export async function withdraw(words: readonly string[], options: ClientOptions): Promise<void> {
  const input: PrefixInput = new PrefixInput(words);
  const result: Withdrawal = await input.sendWith(
    (body: Body): Promise<Withdrawal> => ask(options, "withdraw", {}, body),
  );
  await printResult(options, result, (): string[] => [
    `withdrew ${counted(result.withdrawn, "route")}`,
  ]);
  input.throwIfCutShort();
  if (result.unknown === 0) return;
  const others: string = result.unknown > 1 ? `, nor are ${result.unknown - 1} more` : "";
  throw new Failure(`${result.firstUnknown} is not a route of our own${others}`);
}
