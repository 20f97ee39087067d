import type { Explanation } from "@polybgp/rib";
import { ask } from "../../control/client.js";
import { printResult } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";
import { explanationLines } from "../../views/explanation.js";

/** Prints all that was decided about a prefix. */
export async function explain(target: string, options: ClientOptions): Promise<void> {
  const explanation: Explanation = await ask(options, "explain", { target });
  return printResult(options, explanation, explanationLines);
}
