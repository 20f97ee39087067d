import { dirname, resolve } from "node:path";
import { ValueError } from "@polybgp/core";
import {
  checkOptions,
  type LogEntry,
  OptionError,
  type PeerOptions,
  type PeerRange,
  type PeerSettings,
  type SpeakerConfiguration,
} from "@polybgp/speaker";
import type * as z from "zod";
import { messageOf } from "../failure.js";
import { whyNoForwarding } from "../forwarding.js";
import { PROTOCOLS } from "../protocols.js";
import { readPasswordFile, UNKNOWN_CODE_PAGE } from "./password.js";
import { type Problem, Problems } from "./problems.js";
import { CONFIG_FILE, type ConfigFile, type DaemonSettings, type InFile } from "./schema.js";
import { Source } from "./source.js";
import { BEYOND_ASCII, decodeText } from "./text.js";

/** Each pass finds the faults that those of the pass before were hiding. */
const MAX_PASSES: number = 8;

/** A checked configuration, with absolute paths. It is plain data that survives JSON. */
export interface Config extends DaemonSettings {
  readonly speaker: SpeakerConfiguration;
  /** What is allowed but probably not meant. */
  readonly warnings: readonly LogEntry[];
}

/** What the steps after the schema share. */
interface Reading {
  readonly folder: string;
  readonly guessed: boolean;
  readonly found: Problem[];
}

function problemOf(issue: z.core.$ZodIssue): Problem {
  const unknownKey: boolean = issue.code === "custom" && issue.params?.unknownKey === true;
  return { path: issue.path, reason: issue.message, unknownKey };
}

function withPassword<T extends InFile<PeerSettings>>(
  { passwordFile, ...peer }: T,
  at: readonly PropertyKey[],
  { folder, guessed, found }: Reading,
): Omit<T, "passwordFile"> {
  const path: PropertyKey[] = [...at, passwordFile ? "passwordFile" : "password"];
  if (!passwordFile) {
    if (guessed && BEYOND_ASCII.test(peer.password ?? ""))
      found.push({ path, reason: UNKNOWN_CODE_PAGE });
    return peer;
  }
  try {
    if (peer.password) throw new ValueError("give password or password-file, not both");
    return { ...peer, password: readPasswordFile(resolve(folder, passwordFile)) };
  } catch (error: unknown) {
    found.push({ path, reason: messageOf(error) });
    return peer;
  }
}

function warningsOf(speaker: SpeakerConfiguration, { guessed, found }: Reading): LogEntry[] {
  const warnings: LogEntry[] = [];
  if (guessed && BEYOND_ASCII.test(JSON.stringify(speaker))) {
    const message: string = "the file is not UTF-8 or UTF-16, so it was read as Windows-1252";
    warnings.push({ level: "warn", event: "code-page", message });
  }
  try {
    return [...warnings, ...checkOptions({ ...speaker, protocols: PROTOCOLS })];
  } catch (error: unknown) {
    if (!(error instanceof OptionError)) throw error;
    for (const problem of error.problems) found.push(problem);
    return warnings;
  }
}

function toConfig(keys: ConfigFile, reading: Reading): Config {
  const { $schema: _, control, http, httpHosts, kernel, peers, peerRanges, ...others } = keys;
  const speaker: SpeakerConfiguration = {
    ...others,
    peers: peers?.map(
      (peer: InFile<PeerOptions>, index: number): PeerOptions =>
        withPassword(peer, ["peers", index], reading),
    ),
    peerRanges: peerRanges?.map(
      (range: InFile<PeerRange>, index: number): PeerRange =>
        withPassword(range, ["peerRanges", index], reading),
    ),
  };
  const reason: string | undefined = kernel && whyNoForwarding();
  if (reason) reading.found.push({ path: ["kernel"], reason });
  return {
    control: control && resolve(reading.folder, control),
    http,
    httpHosts,
    kernel,
    speaker,
    warnings: warningsOf(speaker, reading),
  };
}

/** Reads a configuration from the octets of `file`. Throws a `ConfigError` that lists every fault. */
export function parseConfig(file: string, octets: Uint8Array): Config {
  const { text, guessed } = decodeText(octets);
  const source: Source = new Source(text);
  const problems: Problems = new Problems(file, source);
  if (source.faults.length > 0) throw problems.toError();

  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const reading: Reading = { folder: dirname(resolve(file)), guessed, found: [] };
    const { data, error } = CONFIG_FILE.safeParse(source.data);
    const config: Config | undefined = data && toConfig(data, reading);
    if (config && pass === 0 && reading.found.length === 0) return config;
    if (!problems.add(error?.issues.map(problemOf) ?? reading.found)) break;
  }
  throw problems.toError();
}
