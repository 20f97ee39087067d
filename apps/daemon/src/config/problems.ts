import { ConfigError } from "../failure.js";
import { escapeText } from "../text/escape.js";
import { kebabCase } from "./key-names.js";
import type { Path, Remark, Source } from "./source.js";

const MAX_LISTED: number = 100;
const MAX_MESSAGE: number = 300;

/** A fault in one value, by the path that the schema or the speaker knows it by. */
export interface Problem {
  readonly path: readonly PropertyKey[];
  readonly reason: string;
  /** The key is at fault, and not its value. */
  readonly unknownKey?: boolean;
}

function nameOf(path: Path): string {
  const name: string = path
    .map((key: string | number): string => (typeof key === "number" ? `[${key}]` : `.${key}`))
    .join("")
    .replace(/^\./, "");
  // Without a space after the colon, YAML reads `password:secret` as one key.
  return name.replace(/(password[:= ]).*/s, "$1…") || "the configuration";
}

/**
 * Collects what is wrong with a file. A faulty value is taken out of the data, so that the checks
 * can go on with the rest and the operator hears of everything at once.
 */
export class Problems {
  private readonly file: string;
  private readonly source: Source;
  private readonly remarks: Remark[];
  private readonly faulty: Set<string> = new Set();
  private readonly indexes: Map<unknown[], string[]> = new Map();

  constructor(file: string, source: Source) {
    this.file = file;
    this.source = source;
    this.remarks = [...source.faults];
  }

  /** Notes the problems and removes their values. Tells whether anything was removed. */
  add(problems: readonly Problem[]): boolean {
    const paths: Path[] = problems.map(({ path }: Problem): Path => this.inFile(path));
    const fresh: boolean[] = paths.map((path: Path): boolean => !this.faulty.has(nameOf(path)));
    for (const [index, { reason, unknownKey }] of problems.entries()) {
      if (!fresh[index]) continue;
      const name: string = nameOf(paths[index]);
      // What is wrong around a removed value is most likely wrong only for the lack of it.
      for (const length of paths[index].keys()) {
        this.faulty.add(nameOf(paths[index].slice(0, length + 1)));
      }
      const verb: string | undefined = /^(?:it )?((?:is|has|must|cannot be) .*)/s.exec(reason)?.[1];
      this.remarks.push({
        offset: this.source.offsetOf(paths[index], unknownKey ? "key" : "value"),
        message: verb ? `${name} ${verb}` : `${name}: ${reason}`,
      });
    }
    this.indexes.clear();
    const removals: (() => boolean)[] = paths.flatMap((path: Path): (() => boolean)[] =>
      this.removalOf(path),
    );
    for (const remove of removals) remove();
    return removals.length > 0;
  }

  /** The problems in the order of the file. */
  toError(): ConfigError {
    const lines: string[] = this.remarks
      .sort((a: Remark, b: Remark): number => a.offset - b.offset)
      .slice(0, MAX_LISTED)
      .map(({ offset, message }: Remark): string => {
        const short: string =
          message.length > MAX_MESSAGE ? `${message.slice(0, MAX_MESSAGE)}…` : message;
        return escapeText(`${this.file}:${this.source.position(offset)}: ${short}`);
      });
    const more: number = this.remarks.length - lines.length;
    if (more > 0) lines.push(`${this.file}: and ${more} more`);
    return new ConfigError([...new Set(lines)].join("\n"));
  }

  // The file has kebab case, single values for lists, and holes where items were removed.
  private inFile(path: readonly PropertyKey[]): Path {
    const inFile: (string | number)[] = [];
    let value: unknown = this.source.data;
    for (const step of path) {
      if (typeof step === "number" && !Array.isArray(value)) continue;
      const key: string | number =
        typeof step === "number" ? this.indexIn(value as unknown[], step) : kebabCase(String(step));
      inFile.push(key);
      value = (value as Record<string, unknown> | null | undefined)?.[key];
    }
    return inFile;
  }

  private indexIn(list: unknown[], rank: number): number {
    if (!this.indexes.has(list)) this.indexes.set(list, Object.keys(list));
    return Number(this.indexes.get(list)?.[rank] ?? rank);
  }

  // A missing key cannot be removed, so what needs it goes instead.
  private removalOf(path: Path): (() => boolean)[] {
    let container: Record<string, unknown> | undefined;
    let last: string | number = "";
    let value: unknown = this.source.data;
    for (const key of path) {
      if (typeof value !== "object" || value === null || !(key in value)) break;
      [container, last] = [value as Record<string, unknown>, key];
      value = container[key];
    }
    return container ? [(): boolean => delete container[last]] : [];
  }
}
