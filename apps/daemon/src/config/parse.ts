import { dirname, resolve } from "node:path";
import { ValueError } from "@polybgp/core";
import type { NamedSet } from "@polybgp/rib";
import type { LogEntry, OptionPath, OptionProblem, SpeakerConfiguration } from "@polybgp/speaker";
import {
  CONFIGURATION_KEYS,
  examine,
  type Findings,
  kebabCase,
  MAX_PROBLEMS,
  type Notation,
  Reading,
  settle,
  type Warning,
} from "@polybgp/speaker/toolkit";
import { whyNoForwarding } from "../kernel/availability.js";
import { PROTOCOLS } from "../protocols.js";
import { readPasswordFile, UNKNOWN_CODE_PAGE } from "./password.js";
import { FaultyConfig, MISSING, Problems, positionOf } from "./problems.js";
import { CONFIG_FILE, type ConfigFile, DAEMON_KEYS, type DaemonSettings } from "./schema.js";
import { SetFiles } from "./sets/set-files.js";
import { type Fault, formatPosition, type Source } from "./source.js";
import { unknownKey } from "./suggest.js";
import { BEYOND_ASCII } from "./text.js";
import { isExtension, Tree } from "./tree.js";

/** Each pass finds the faults that those of the pass before were hiding. */
const MAX_PASSES = 8;

/** Something that is allowed, but probably not meant. */
export interface ConfigWarning extends LogEntry {
  /** Such as `polybgp.yaml:9:5`, if it is about one place. */
  readonly at?: string;
}

/** A checked configuration, with absolute paths. */
export interface Config extends DaemonSettings {
  readonly speaker: SpeakerConfiguration;
  readonly warnings: readonly ConfigWarning[];
  /** Those of the warnings that the speaker does not log itself. */
  readonly fileWarnings?: readonly LogEntry[];
}

/** A configuration, and the keys that its files have, without the defaults. */
export interface Understanding {
  readonly config: Config;
  readonly keys: Omit<ConfigFile, "include" | "$schema">;
}

type Secrets = { readonly password?: string; readonly passwordFile?: string };

function notationOf(tree: Tree): Notation {
  return {
    medium: "file",
    missing: MISSING,
    spell: kebabCase,
    fold: (key: string): string | undefined => (isExtension(key) ? undefined : key.toLowerCase()),
    unknown: unknownKey,
    locate: (file: string, path: OptionPath): string =>
      resolve(dirname(tree.find(path).place.source.file), file),
  };
}

/** One attempt to make a configuration of a tree. */
class Pass {
  private readonly tree: Tree;
  private readonly setFiles: SetFiles;
  private readonly reading: Reading;

  constructor(tree: Tree, setFiles: SetFiles) {
    this.tree = tree;
    this.setFiles = setFiles;
    this.reading = new Reading(notationOf(tree));
  }

  /** With any of these, what `run` gave is not to be used. */
  get problems(): OptionProblem[] {
    return this.reading.problems;
  }

  run(): Understanding | undefined {
    const {
      include: _,
      $schema: __,
      ...written
    } = CONFIG_FILE.read(this.tree.data, this.reading) ?? {};
    if (this.problems.length > 0) return undefined;
    const keys: Understanding["keys"] = this.withPasswords(written as ConfigFile);
    const own: [string, unknown][] = Object.entries(keys).filter(
      ([key]: [string, unknown]): boolean => key in CONFIGURATION_KEYS,
    );
    const speaker = {
      ...Object.fromEntries(own),
      ...(keys.sets && { sets: this.setsOf(keys) }),
    } as ConfigFile;
    const findings: Findings = examine({ ...speaker, protocols: PROTOCOLS }, MISSING);
    const ofSpeaker: number = findings.warnings.length;
    const daemon: DaemonSettings = this.daemonSettings(keys, findings);
    for (const problem of findings.problems) this.problems.push(problem);
    const ofFile: ConfigWarning[] = this.fileWarnings(speaker, findings.warnings.slice(ofSpeaker));
    const config: Config = {
      ...daemon,
      speaker: speaker as SpeakerConfiguration,
      warnings: [...ofFile, ...findings.warnings.slice(0, ofSpeaker).map(this.placed, this)],
      fileWarnings: ofFile.map(
        ({ at, ...entry }: ConfigWarning): LogEntry =>
          at ? { ...entry, message: `${at}: ${entry.message}` } : entry,
      ),
    };
    return { config, keys };
  }

  private attempt<T>(path: OptionPath, read: () => T): T | undefined {
    try {
      return read();
    } catch (error: unknown) {
      if (!(error instanceof ValueError)) throw error;
      return this.reading.refuse(error.message, ...path);
    }
  }

  private withPassword<T extends Secrets>({ passwordFile, ...entry }: T, path: OptionPath): T {
    if (passwordFile) {
      const password: string | undefined = this.attempt([...path, "passwordFile"], (): string => {
        if (entry.password) throw new ValueError("give password or password-file, not both");
        return readPasswordFile(passwordFile);
      });
      return { ...entry, password } as T;
    }
    const at: OptionPath = [...path, "password"];
    if (BEYOND_ASCII.test(entry.password ?? "") && this.tree.find(at).place.source.guessed) {
      this.reading.refuse(UNKNOWN_CODE_PAGE, ...at);
    }
    return entry as T;
  }

  private withPasswords(keys: ConfigFile): ConfigFile {
    const { peers, peerRanges, groups } = keys;
    const each = <T extends Secrets>(key: string, entries: readonly T[]): T[] =>
      entries.map((entry: T, index: number): T => this.withPassword(entry, [key, index]));
    const named = <T extends Secrets>([name, group]: [string, T]): [string, T] => [
      name,
      this.withPassword(group, ["groups", name]),
    ];
    return {
      ...keys,
      ...(peers && { peers: each("peers", peers) }),
      ...(peerRanges && { peerRanges: each("peerRanges", peerRanges) }),
      ...(groups && { groups: Object.fromEntries(Object.entries(groups).map(named)) }),
    };
  }

  private setsOf({ sets = {} }: ConfigFile): ConfigFile["sets"] {
    const read = ([name, items]: [string, (typeof sets)[string]]): [
      string,
      (typeof sets)[string],
    ] => {
      if (!("file" in items)) return [name, items];
      const path: OptionPath = ["sets", name, "file"];
      const set: NamedSet | undefined = this.attempt(
        path,
        (): NamedSet => this.setFiles.read(name, items.file),
      );
      if (set?.size === 0) {
        const message = `${items.file} has no items, so nothing matches $${name}`;
        this.reading.warnings.push({ level: "warn", event: "empty-set", message, path });
      }
      return [name, set ? [set] : []];
    };
    return Object.fromEntries(Object.entries(sets).map(read));
  }

  private daemonSettings(keys: ConfigFile, findings: Findings): DaemonSettings {
    const { kernel, ...others } = settle(DAEMON_KEYS, keys);
    const reason: string | undefined = kernel && whyNoForwarding();
    if (reason) this.reading.refuse(reason, "kernel");
    return {
      ...others,
      kernel: kernel && {
        ...kernel,
        export: findings.resolve(kernel.export, ["kernel", "export"]),
      },
    };
  }

  private fileWarnings(speaker: object, others: readonly Warning[]): ConfigWarning[] {
    const { sources, unmatched } = this.tree;
    const warnings: ConfigWarning[] = [];
    const guessed: Source | undefined = sources.find((source: Source): boolean => source.guessed);
    if (guessed && BEYOND_ASCII.test(JSON.stringify(speaker))) {
      const file: string = guessed === sources[0] ? "the file" : guessed.file;
      const message = `${file} is not UTF-8 or UTF-16, so it was read as Windows-1252`;
      warnings.push({ level: "warn", event: "code-page", message });
    }
    for (const fault of unmatched) {
      warnings.push({
        level: "warn",
        event: "include",
        message: fault.message,
        at: formatPosition(fault),
      });
    }
    return [...warnings, ...[...this.reading.warnings, ...others].map(this.placed, this)];
  }

  private placed({ path, ...entry }: Warning): ConfigWarning {
    return path ? { ...entry, at: formatPosition(positionOf(this.tree.find(path), "key")) } : entry;
  }
}

/** Reads a configuration from the octets of `file`. Throws a `FaultyConfig` that lists every fault. */
export function understand(file: string, octets: Uint8Array): Understanding {
  const tree: Tree = new Tree(file, octets);
  const problems: Problems = new Problems(tree);
  const setFiles: SetFiles = new SetFiles();
  for (let count = 0; count < MAX_PASSES && tree.faults.length === 0; count++) {
    const pass: Pass = new Pass(tree, setFiles);
    const result: Understanding | undefined = pass.run();
    if (result && count + pass.problems.length + setFiles.faults.length === 0) return result;
    if (!problems.add(pass.problems) || problems.faults.length >= MAX_PROBLEMS) break;
  }
  const faults: Fault[] = [...tree.faults, ...problems.faults, ...setFiles.faults];
  throw new FaultyConfig(
    faults,
    tree.sources.map((source: Source): string => source.file),
  );
}

/** The configuration in the octets of `file`. Throws a `ConfigError` that lists every fault. */
export function parseConfig(file: string, octets: Uint8Array): Config {
  return understand(file, octets).config;
}
