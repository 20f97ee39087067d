import { ValueError } from "@polybgp/core";
import type { OptionPath, OptionProblem } from "../errors.js";
import type { GivenOptions } from "./keys/speaker.js";
import type { Warning } from "./reading/reading.js";

/** Options that are each right when taken alone, and what is found in them taken together. */
export class Review {
  readonly options: GivenOptions;
  /** The reason to give for a required option that is not there. */
  readonly missing: string;
  readonly problems: OptionProblem[] = [];
  readonly warnings: Warning[] = [];
  /** What is wrong with a group or a named policy is found again for each peer that uses it. */
  private readonly noted: Set<string> = new Set();

  constructor(options: GivenOptions, missing: string) {
    this.options = options;
    this.missing = missing;
  }

  refuse(path: OptionPath, reason: string): void {
    if (this.isNew(path, reason)) this.problems.push({ path, reason });
  }

  warn(path: OptionPath, event: string, message: string): void {
    if (this.isNew(path, message)) this.warnings.push({ level: "warn", event, message, path });
  }

  /** Runs a check, and notes its `ValueError`. */
  attempt<T>(path: OptionPath, check: () => T): T | undefined {
    try {
      return check();
    } catch (error: unknown) {
      if (!(error instanceof ValueError)) throw error;
      this.refuse(path, error.message);
      return undefined;
    }
  }

  /** Reads a list into a map, and notes each key that stands twice. */
  keyed<T, V>(
    name: keyof GivenOptions,
    list: readonly T[] | undefined,
    read: (item: T, path: OptionPath) => readonly [string, V],
  ): Map<string, V> {
    const map: Map<string, V> = new Map();
    for (const [index, item] of (list ?? []).entries()) {
      const [key, value] = read(item, [name, index]);
      if (map.has(key)) this.refuse([name, index], `${key} is listed twice`);
      map.set(key, value);
    }
    return map;
  }

  /** What is defined under a name. If nothing is, that is noted, with the names that are. */
  lookUp<V>(
    path: OptionPath,
    what: string,
    name: string,
    defined: Readonly<Record<string, V>> = {},
  ): V | undefined {
    if (Object.hasOwn(defined, name)) return defined[name];
    const names: string[] = Object.keys(defined);
    const known: string =
      names.length > 0 && names.length <= 12 ? `, only ${names.join(", ")}` : "";
    this.refuse(path, `there is no ${what} named ${name}${known}`);
    return undefined;
  }

  private isNew(path: OptionPath, text: string): boolean {
    const { size } = this.noted;
    return this.noted.add(`${path.join()} ${text}`).size > size;
  }
}
