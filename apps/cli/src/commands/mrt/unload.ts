import type { Unloaded } from "@polybgp/daemon/mrt/loaded";
import { ask } from "../../control/client.js";
import { printResult } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";
import { counted } from "../../views/words.js";

function describe({ withdrawn, restored }: Unloaded): string[] {
  const rest = `, and restored ${counted(restored, "route")} that a file had replaced or withdrawn`;
  return [`withdrew ${counted(withdrawn, "route")}${restored > 0 ? rest : ""}`];
}

/** `mrt unload`. */
export async function unload(options: ClientOptions): Promise<void> {
  await printResult(options, await ask<Unloaded>(options, "mrt-unload"), describe);
}
