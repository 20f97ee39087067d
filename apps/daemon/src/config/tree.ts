import { realpathSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import type { OptionPath } from "@polybgp/speaker";
import { isMapping, kebabCase, type Shape } from "@polybgp/speaker/toolkit";
import { messageOf } from "../failure.js";
import { filesOf } from "./glob.js";
import { CONFIG_FILE } from "./schema.js";
import { type Fault, formatPosition, Ledger, type Place, type Position, Source } from "./source.js";
import { MAX_FILE_SIZE, readRegularFile } from "./text.js";

const MAX_FILES = 10_000;
const MAX_TOTAL_SIZE: number = 8 * MAX_FILE_SIZE;

type Container = Record<string | number, unknown>;

/** What a path leads to. If that is missing, the place and the member are of the nearest thing. */
export interface Found {
  /** As the file spells it. */
  readonly path: OptionPath;
  readonly place: Place;
  /** What holds it. */
  readonly container?: Container;
}

/** Whether a key is one that only gives anchors a home. */
export function isExtension(key: string): boolean {
  return /^x-/i.test(key);
}

/** The list, the names or the keys that a shape allows, if it allows more than one value. */
function plural(shape: Shape | undefined): Shape | undefined {
  if (shape?.form === "choice") return shape.of.map(plural).find(Boolean);
  return shape?.form === "value" ? undefined : shape;
}

function memberOf(shape: Shape, key: string): Shape | undefined {
  if (shape.form !== "mapping") return undefined;
  const name: string | undefined = Object.keys(shape.keys).find(
    (one: string): boolean => kebabCase(one) === key,
  );
  return name === undefined ? undefined : plural(shape.keys[name].kind.shape);
}

/** A configuration file and those that it includes, as one tree of values with their places. */
export class Tree {
  readonly sources: Source[] = [];
  readonly data: unknown;
  /** The patterns of `include` that match no file. */
  readonly unmatched: Fault[] = [];
  private readonly ledger: Ledger = new Ledger();
  private readonly seen: Set<string> = new Set();
  /** The indexes of the items that remain in each list, once a faulty one has been removed. */
  private readonly remaining: Map<unknown, number[] | undefined> = new Map();
  private size = 0;

  constructor(file: string, octets: Uint8Array) {
    this.isNew(file);
    const main: Source = this.open(file, octets);
    this.data = main.data;
    this.include(main);
  }

  /** What keeps the files from being read at all. With any, `data` is not to be trusted. */
  get faults(): readonly Fault[] {
    return this.ledger.faults;
  }

  /** Follows the path of an option. The file has kebab case, and single values for lists. */
  find(optionPath: OptionPath): Found {
    const path: (string | number)[] = [];
    let found: Omit<Found, "path"> = {
      place: { source: this.sources[0], name: "", key: 0, value: 0 },
    };
    let value: unknown = this.data;
    for (const step of optionPath) {
      if (typeof step === "number" && !Array.isArray(value)) continue;
      const place: Place | undefined = this.placeIn(value, step);
      const container = value as Container;
      path.push(place?.name ?? (typeof step === "number" ? step : kebabCase(step)));
      value = place && container[place.name];
      if (place) found = { place, container: value === undefined ? found.container : container };
    }
    return { ...found, path };
  }

  /** Takes a faulty value out. A missing one cannot be, so what needs it goes instead. */
  remove(found: readonly Found[]): boolean {
    let removed = false;
    for (const { container, place } of found) {
      if (!container || !(place.name in container)) continue;
      delete container[place.name];
      if (Array.isArray(container)) this.remaining.set(container, undefined);
      removed = true;
    }
    return removed;
  }

  private placeIn(value: unknown, step: string | number): Place | undefined {
    const places: Map<string | number, Place> | undefined = this.ledger.places.get(value as object);
    if (typeof step === "number") return places?.get(this.indexIn(value as unknown[], step));
    const place: Place | undefined = places?.get(step.toLowerCase());
    const found: Place | undefined =
      place?.name === step ? place : (places?.get(kebabCase(step)) ?? place);
    return found && found.name in (value as object) ? found : undefined;
  }

  private indexIn(list: unknown[], rank: number): number {
    if (!this.remaining.has(list)) return rank;
    const indexes: number[] = this.remaining.get(list) ?? Object.keys(list).map(Number);
    this.remaining.set(list, indexes);
    return indexes[rank] ?? rank;
  }

  private isNew(file: string): boolean {
    let real: string = resolve(file);
    try {
      real = realpathSync(file);
    } catch {
      // Whoever reads it reports that.
    }
    const { size } = this.seen;
    return this.seen.add(real).size > size;
  }

  private open(file: string, octets: Uint8Array): Source {
    this.size += octets.length;
    const source: Source = new Source(file, octets, this.ledger);
    this.sources.push(source);
    return source;
  }

  private include(source: Source): void {
    const place: Place | undefined = this.placeIn(source.data, "include");
    if (!place) return;
    const [patterns, places] = this.itemsOf(source.data as Container, place);
    for (const [index, pattern] of patterns.entries()) {
      // Anything but text is reported with the other keys.
      if (typeof pattern !== "string" || pattern.trim() === "") continue;
      const at: Position = source.position(places[index].value);
      const files: string[] = filesOf(pattern.trim(), dirname(source.file));
      if (files.length === 0) this.unmatched.push({ ...at, message: `no file matches ${pattern}` });
      for (const file of files)
        this.add(isAbsolute(file) ? file : join(dirname(source.file), file), at);
    }
  }

  private add(file: string, at: Position): void {
    const { ledger } = this;
    if (ledger.isPastLimit || !this.isNew(file)) return;
    if (this.sources.length >= MAX_FILES || this.size > MAX_TOTAL_SIZE) {
      const limit = `${MAX_FILES} files, or ${MAX_TOTAL_SIZE >> 20} MiB in all`;
      ledger.faults.push({ ...at, message: `the configuration is past the limit of ${limit}` });
      ledger.isPastLimit = true;
      return;
    }
    let octets: Uint8Array;
    try {
      octets = readRegularFile(file, MAX_FILE_SIZE);
    } catch (error: unknown) {
      ledger.faults.push({ ...at, message: `include: ${messageOf(error)}` });
      return;
    }
    const source: Source = this.open(file, octets);
    if (isMapping(source.data)) {
      this.merge(this.data as Container, source.data, CONFIG_FILE.shape);
      this.include(source);
    } else if (source.data !== undefined) {
      const message = "an included file must have keys as the main one does, such as peers: …";
      ledger.faults.push({ ...source.position(0), message });
    }
  }

  /** The items of a member that is read as a list, and their places. */
  private itemsOf(container: Container, place: Place): [unknown[], Place[]] {
    const value: unknown = container[place.name];
    if (Array.isArray(value))
      return [[...value], [...(this.ledger.places.get(value)?.values() ?? [])]];
    return value === null ? [[], []] : [[value], [place]];
  }

  /** Lists are joined and mappings merged. Anything else must be given once. */
  private merge(ours: Container, theirs: Container, shape: Shape): void {
    const places = this.ledger.places.get(ours) as Map<string | number, Place>;
    for (const [key, place] of this.ledger.places.get(theirs) ?? []) {
      if (shape.form === "mapping" && (isExtension(`${key}`) || key === "$schema")) continue;
      const first: Place | undefined = places.get(key);
      const [present, added] = [first && ours[first.name], theirs[place.name]];
      const member: Shape | undefined = memberOf(shape, `${key}`);
      if (!first || (member && present === null)) {
        if (first) delete ours[first.name];
        ours[place.name] = added;
        places.set(key, place);
      } else if (member?.form === "list") {
        this.join(ours, first, this.itemsOf(theirs, place));
      } else if (member && isMapping(present) && isMapping(added ?? {})) {
        this.merge(present, (added ?? {}) as Container, member);
      } else {
        const also: string = formatPosition(first.source.position(first.key));
        const message = `${place.name} is given twice; it is also at ${also}`;
        this.ledger.faults.push({ ...place.source.position(place.key), message });
      }
    }
  }

  /** Appends items to a member, which becomes a list if it was one value. */
  private join(container: Container, place: Place, [items, theirs]: [unknown[], Place[]]): void {
    if (!Array.isArray(container[place.name])) {
      container[place.name] = [container[place.name]];
      this.ledger.places.set(
        container[place.name] as object,
        new Map([[0, { ...place, name: 0 }]]),
      );
    }
    const list = container[place.name] as unknown[];
    for (const [index, item] of items.entries()) {
      this.ledger.places.get(list)?.set(list.length, { ...theirs[index], name: list.length });
      list.push(item);
    }
  }
}
