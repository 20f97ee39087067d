import type { Origin } from "@polybgp/core";
import { ORIGINS } from "@polybgp/core/toolkit";
import type { LocalRoute } from "@polybgp/rib";
import { ask, type Body } from "../control/client.js";
import type { Withdrawal } from "../daemon/actions.js";
import { Failure } from "../failure.js";
import { localRoute, readAsPath } from "../local-route.js";
import { printResult } from "../output/print.js";
import type { ClientOptions } from "../registration.js";
import { MAX_UINT32, readAddress, readFlag, readInteger, readKeyword } from "../values.js";
import { counted } from "../views/words.js";
import { PrefixInput } from "./prefix-input.js";

/** The flags of `polybgp announce`. */
export interface AnnounceOptions extends ClientOptions {
  readonly origin?: string;
  readonly asPath?: string;
  readonly nextHop?: string;
  readonly med?: string;
  readonly localPref?: string;
  readonly community?: readonly string[];
}

function attributesOf(options: AnnounceOptions): Omit<LocalRoute, "prefix"> {
  const readUint32 = (text: string): number => readInteger(text, 0, MAX_UINT32);
  return localRoute("", {
    origin: readFlag(
      "--origin",
      options.origin,
      (text: string): Origin => readKeyword(text, ORIGINS),
    ),
    asPath: readFlag("--as-path", options.asPath, readAsPath),
    nextHop: readFlag("--next-hop", options.nextHop, readAddress),
    med: readFlag("--med", options.med, readUint32),
    localPref: readFlag("--local-pref", options.localPref, readUint32),
    communities: options.community
      ?.join(" ")
      .split(/[\s,]+/)
      .filter(Boolean),
  });
}

/** Originates routes in the running daemon. */
export async function announce(words: readonly string[], options: AnnounceOptions): Promise<void> {
  const input: PrefixInput = new PrefixInput(words);
  const result: { announced: number } = await input.sendWith(
    (body: Body): Promise<{ announced: number }> =>
      ask(options, "announce", { route: attributesOf(options) }, body),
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
