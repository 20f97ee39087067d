import type { OptionPath, OptionProblem } from "@polybgp/speaker";
import { MAX_PROBLEMS } from "@polybgp/speaker/toolkit";
import { ConfigError } from "../failure.js";
import { escapeText } from "../text/escape.js";
import { type Fault, formatPosition, type Position } from "./source.js";
import { UNKNOWN_KEY } from "./suggest.js";
import type { Found, Tree } from "./tree.js";
import { MAX_FAULTS } from "./yaml-limits.js";

const MAX_MESSAGE = 300;

/** The reason for a required key that is not there. */
export const MISSING = "is missing";

const DEFINED_IN: Readonly<Record<string, string>> = {
  set: "sets",
  policy: "policies",
  group: "groups",
};

function nameOf(path: OptionPath): string {
  const name: string = path
    .map((key: string | number): string => (typeof key === "number" ? `[${key}]` : `.${key}`))
    .join("")
    .replace(/^\./, "");
  // Without a space after the colon, YAML reads `password:secret` as one key.
  return name.replace(/(password[:= ]).*/is, "$1…") || "the configuration";
}

function shortened({ message, ...position }: Fault): Fault {
  return {
    ...position,
    message: message.length > MAX_MESSAGE ? `${message.slice(0, MAX_MESSAGE)}…` : message,
  };
}

function lineOf(fault: Fault): string {
  return escapeText(`${formatPosition(fault)}: ${fault.message}`);
}

/** A configuration with faults, which it lists in the order of its files. */
export class FaultyConfig extends ConfigError {
  readonly faults: readonly Fault[];
  /** How many more were found. */
  readonly unlisted: number;

  constructor(found: readonly Fault[], files: readonly string[]) {
    const ranks: Map<string, number> = new Map(
      files.map((file: string, rank: number): [string, number] => [file, rank]),
    );
    for (const { file } of found) if (!ranks.has(file)) ranks.set(file, ranks.size);
    const order = (a: Fault, b: Fault): number =>
      Number(ranks.get(a.file)) - Number(ranks.get(b.file)) ||
      (a.line ?? 0) - (b.line ?? 0) ||
      (a.column ?? 0) - (b.column ?? 0);
    const listed: Map<string, Fault> = new Map();
    for (const fault of found.toSorted(order).slice(0, MAX_FAULTS).map(shortened))
      listed.set(lineOf(fault), fault);
    const unlisted: number = Math.max(0, found.length - MAX_FAULTS);
    const least: string = found.length >= MAX_PROBLEMS ? "at least " : "";
    super(
      [
        ...listed.keys(),
        ...(unlisted > 0 ? [`${files[0]}: and ${least}${unlisted} more`] : []),
      ].join("\n"),
    );
    this.faults = [...listed.values()];
    this.unlisted = unlisted;
  }
}

/** Where a value stands, or its key. */
export function positionOf({ place }: Found, part: "key" | "value"): Position {
  return place.source.position(place[part]);
}

/**
 * Collects what is wrong with the values of a configuration. A faulty value is taken out of the
 * tree, so that the checks can go on with the rest and the operator hears of everything at once.
 */
export class Problems {
  readonly faults: Fault[] = [];
  private readonly tree: Tree;
  private readonly faulty: Set<string> = new Set();

  constructor(tree: Tree) {
    this.tree = tree;
  }

  /** Notes the problems and removes their values. Tells whether anything was removed. */
  add(problems: readonly OptionProblem[]): boolean {
    const found: Found[] = problems.map(({ path }: OptionProblem): Found => this.tree.find(path));
    for (const [index, { reason }] of problems.entries()) {
      const isKey: boolean = reason.startsWith(UNKNOWN_KEY);
      const written: string = nameOf(found[index].path);
      const name: string = isKey
        ? written.replace(/[^.]*$/, (key: string): string => key.toLowerCase())
        : written;
      if (this.follows(name, reason)) continue;
      const verb: string | undefined = /^(?:it )?((?:is|has|must|needs|cannot be) .*)/s.exec(
        reason,
      )?.[1];
      this.faults.push({
        ...positionOf(found[index], isKey ? "key" : "value"),
        message: verb ? `${name} ${verb}` : `${name}: ${reason}`,
      });
    }
    for (const { path } of found) {
      for (const length of path.keys()) this.faulty.add(nameOf(path.slice(0, length + 1)));
    }
    return this.tree.remove(found);
  }

  /** What is wrong around a removed value, or refers to one, is most likely wrong only for that. */
  private follows(name: string, reason: string): boolean {
    const [, what, wanted] = /^there is no (\w+) named ([^\s,]+)/.exec(reason) ?? [];
    return (
      this.faulty.has(name) ||
      this.faulty.has(`${DEFINED_IN[what]}.${wanted}`) ||
      (reason === MISSING &&
        /^peer.*\.as$/i.test(name) &&
        (this.faulty.has("groups") || this.faulty.has(name.replace(/as$/, "group"))))
    );
  }
}
