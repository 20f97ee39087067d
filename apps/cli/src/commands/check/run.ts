import { type Understanding, understand } from "@polybgp/daemon/config/parse";
import { FaultyConfig } from "@polybgp/daemon/config/problems";
import { readOctets } from "@polybgp/daemon/config/text";
import { ConfigError } from "@polybgp/daemon/failure";
import { toJson } from "@polybgp/daemon/text/escape";
import { note, printLines } from "../../output/print.js";
import type { JsonOptions } from "../../registration.js";
import { counted } from "../../views/words.js";

function withoutPasswords(keys: object): unknown {
  return JSON.parse(JSON.stringify(keys), (key: string, value: unknown): unknown =>
    key === "password" && typeof value === "string" ? "(hidden)" : value,
  );
}

function refusalOf(file: string, error: ConfigError): object {
  if (error instanceof FaultyConfig) {
    return { valid: false, problems: error.faults, unlisted: error.unlisted || undefined };
  }
  return { valid: false, problems: [{ file, message: error.message.replace(`${file}: `, "") }] };
}

async function read(file: string, { json }: JsonOptions): Promise<Understanding> {
  try {
    return understand(file, await readOctets(file));
  } catch (error: unknown) {
    if (json && error instanceof ConfigError) await printLines([toJson(refusalOf(file, error), 2)]);
    throw error;
  }
}

/** Checks a file. Its JSON result has the configuration as it was understood, or else the faults. */
export async function check(file: string, options: JsonOptions): Promise<void> {
  const { config, keys }: Understanding = await read(file, options);
  const { warnings } = config;
  for (const { at = file, peer, message } of warnings) {
    note(`${at}: warning: ${peer === undefined ? "" : `${peer}: `}${message}`);
  }
  if (options.json) {
    return printLines([toJson({ valid: true, warnings, config: withoutPasswords(keys) }, 2)]);
  }
  const { as, peers = [], routes = [] } = keys;
  return printLines([
    `${file} is valid: AS ${as}, ${counted(peers.length, "peer")}, ${counted(routes.length, "route")}`,
  ]);
}
