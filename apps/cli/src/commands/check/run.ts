import { type Config, parseConfig } from "@polybgp/daemon/config/parse";
import { readOctets } from "@polybgp/daemon/config/text";
import { toJson } from "@polybgp/daemon/text/escape";
import { note, printLines } from "../../output/print.js";
import type { ConfigOptions, JsonOptions } from "../../registration.js";
import { counted } from "../../views/words.js";

function withoutPasswords(config: object): unknown {
  return JSON.parse(JSON.stringify(config), (key: string, value: unknown): unknown =>
    key === "password" ? "(hidden)" : value,
  );
}

/** Checks a file. Its JSON result has the configuration as it was understood. */
export async function check({ config: file, json }: ConfigOptions & JsonOptions): Promise<void> {
  const { speaker, warnings, ...daemon }: Config = parseConfig(file, await readOctets(file));
  for (const { peer, message } of warnings) {
    note(`${file}: warning: ${peer === undefined ? "" : `${peer}: `}${message}`);
  }
  if (json) {
    const config: unknown = withoutPasswords({ ...speaker, ...daemon });
    return printLines([toJson({ valid: true, warnings, config }, 2)]);
  }
  const { as, peers = [], routes = [] } = speaker;
  return printLines([
    `${file} is valid: AS ${as}, ${counted(peers.length, "peer")}, ${counted(routes.length, "route")}`,
  ]);
}
