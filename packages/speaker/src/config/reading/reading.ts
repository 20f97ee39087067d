import { ValueError } from "@polybgp/core";
import { OptionError, type OptionPath, type OptionProblem } from "../../errors.js";
import type { LogEntry } from "../../types.js";

/** Something that is allowed, and is likely a mistake. */
export interface Warning extends Omit<LogEntry, "octets"> {
  /** The option that it is about. */
  readonly path?: OptionPath;
}

/** What reads one kind of value. */
export interface Reader<T> {
  /**
   * Takes any form of the value, its one spelling included. After a fault, which it reports to
   * `reading`, the result is not to be used.
   */
  read(value: unknown, reading: Reading): T;
}

/** What differs between the library's options and a configuration file. */
export interface Notation {
  readonly medium: "library" | "file";
  /** The reason to give for a required key that is not there. */
  readonly missing: string;
  /** How an option's name is written. */
  spell(name: string): string;
  /** The spelling by which a written key is looked up; nothing for a key that is ignored. */
  fold(key: string): string | undefined;
  /** The reason to give for a key that is none of `known`, which are spelt as they are written. */
  unknown(key: string, known: readonly string[]): string;
  /** The place that a file name means. */
  locate(file: string, path: OptionPath): string;
}

/** An option's name as the file has it: `holdTime` is `hold-time`. */
export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (capital: string): string => `-${capital.toLowerCase()}`);
}

/** Options are read up to this many faults. */
export const MAX_PROBLEMS = 10_000;

const LIBRARY: Notation = {
  medium: "library",
  missing: "it is required",
  spell: String,
  fold: String,
  locate: String,
  unknown(key: string, known: readonly string[]): string {
    const letters = (text: string): string => text.replace(/[-_]/g, "").toLowerCase();
    const meant: string | undefined = known.find(
      (name: string): boolean => letters(name) === letters(key),
    );
    if (meant) return `there is no such option; did you mean ${meant}?`;
    return `there is no such option${known.length > 12 ? "" : `; use ${known.join(", ")}`}`;
  },
};

/** One pass over options: where it stands, and what it has found. */
export class Reading {
  readonly notation: Notation;
  readonly problems: OptionProblem[] = [];
  readonly warnings: Warning[] = [];
  readonly path: (string | number)[];

  constructor(notation: Notation = LIBRARY, path: OptionPath = []) {
    this.notation = notation;
    this.path = [...path];
  }

  /** There are so many faults that lists and keys are read no further. */
  get hasHadEnough(): boolean {
    return this.problems.length >= MAX_PROBLEMS;
  }

  /** Reads what stands under a key or an index. */
  under<T>(key: string | number, kind: Reader<T>, value: unknown): T {
    this.path.push(key);
    const read: T = kind.read(value, this);
    this.path.pop();
    return read;
  }

  /** Notes a fault here, or further down. What it returns stands in for the value. */
  refuse(reason: string, ...below: OptionPath): never {
    this.problems.push({ path: [...this.path, ...below], reason });
    return undefined as never;
  }

  /** Notes that a value is of another form than the one expected. */
  misfit(value: unknown, expected: string): never {
    if (value === undefined || value === null) return this.refuse("it has no value");
    if (typeof value !== "object") return this.refuse(`it must be ${expected}`);
    return this.refuse(
      `it must be ${expected}, not ${Array.isArray(value) ? "a list" : "a set of keys"}`,
    );
  }

  /** Notes that a list or a set of names has been left without its items. */
  leftEmpty(): void {
    const key: string = this.notation.spell(String(this.path.at(-1)));
    const message: string = `${key} has no value, so it is empty; remove the key, or write [] if that is meant`;
    this.warnings.push({ level: "warn", event: "empty-key", message, path: [...this.path] });
  }

  /** Calls a parser, and notes its `ValueError`. */
  attempt<V, T>(parse: (value: V) => T, value: V): T {
    try {
      return parse(value);
    } catch (error: unknown) {
      if (!(error instanceof ValueError)) throw error;
      return this.refuse(error.message);
    }
  }

  /** Throws an `OptionError` if there has been a fault. */
  conclude(): void {
    if (this.problems.length > 0) throw new OptionError(this.problems);
  }
}

/** Reads one value of the library. Throws an `OptionError`, whose paths start with `path`. */
export function readOption<T>(kind: Reader<T>, value: unknown, ...path: OptionPath): T {
  const reading: Reading = new Reading(LIBRARY, path);
  const read: T = kind.read(value, reading);
  reading.conclude();
  return read;
}
