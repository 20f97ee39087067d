import { NONE, type PathId, type PrefixId } from "../store/ids.js";
import type { PrefixTable } from "../store/prefix-table.js";
import type { Paths } from "./paths.js";
import type { Source } from "./sources.js";

/** The list of each prefix's paths. */
export class Chains {
  private readonly prefixes: PrefixTable;
  private readonly paths: Paths;

  constructor(prefixes: PrefixTable, paths: Paths) {
    this.prefixes = prefixes;
    this.paths = paths;
  }

  all(prefix: PrefixId): PathId[] {
    const found: PathId[] = [];
    for (let at: PathId = this.prefixes.firstPath(prefix); at !== NONE; at = this.paths.next(at)) {
      found.push(at);
    }
    return found;
  }

  allFrom(prefix: PrefixId, source: Source): PathId[] {
    return this.all(prefix).filter((path: PathId): boolean => this.paths.source(path) === source);
  }

  /** A source's path with this Path Identifier, or with any if none is given; else `NONE`. */
  find(prefix: PrefixId, source: Source, identifier?: number): PathId {
    const { paths } = this;
    const any: boolean = identifier === undefined || !source.hasPathIds;
    for (let at: PathId = this.prefixes.firstPath(prefix); at !== NONE; at = paths.next(at)) {
      if (paths.source(at) === source && (any || paths.identifier(at) === identifier)) return at;
    }
    return NONE;
  }

  /** Puts a path second in its chain, behind the best. */
  link(prefix: PrefixId, path: PathId): void {
    const first: PathId = this.prefixes.firstPath(prefix);
    if (first === NONE) {
      this.prefixes.setFirstPath(prefix, path);
    } else {
      this.paths.setNext(path, this.paths.next(first));
      this.paths.setNext(first, path);
    }
  }

  moveToFront(prefix: PrefixId, path: PathId): void {
    if (this.prefixes.firstPath(prefix) === path) return;
    this.unlink(prefix, path);
    this.paths.setNext(path, this.prefixes.firstPath(prefix));
    this.prefixes.setFirstPath(prefix, path);
  }

  unlink(prefix: PrefixId, path: PathId): void {
    let previous: PathId = NONE;
    for (let at: PathId = this.prefixes.firstPath(prefix); at !== path; at = this.paths.next(at)) {
      previous = at;
    }
    this.bypass(prefix, previous, path);
  }

  /** Unlinks a path whose predecessor is known. */
  bypass(prefix: PrefixId, previous: PathId, path: PathId): void {
    if (previous === NONE) this.prefixes.setFirstPath(prefix, this.paths.next(path));
    else this.paths.setNext(previous, this.paths.next(path));
  }
}
