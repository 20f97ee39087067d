import { ValueError } from "@polybgp/core";
import { NamedSet } from "@polybgp/rib";
import type { Fault } from "../source.js";
import { decodeText, readRegularFile } from "../text.js";
import { MAX_FAULTS } from "../yaml-limits.js";
import { readItems } from "./formats.js";

const MAX_SIZE: number = 128 * 1024 * 1024;
const MAX_ITEM = 4096;

/** Ends the reading of a file that has shown enough faults. */
class Enough extends Error {}

/** The sets that come from files. Each file is read once, however many sets name it. */
export class SetFiles {
  /** Each with the line of its file. */
  readonly faults: Fault[] = [];
  private readonly sets: Map<string, NamedSet> = new Map();

  /** Throws a `ValueError` if the file cannot be read. */
  read(name: string, file: string): NamedSet {
    const set: NamedSet = this.sets.get(file) ?? this.parse(name, file);
    this.sets.set(file, set);
    return set;
  }

  private parse(name: string, file: string): NamedSet {
    const set: NamedSet = new NamedSet(name, file);
    const { text } = decodeText(readRegularFile(file, MAX_SIZE));
    const add = (item: () => string, line: number): void => {
      try {
        const written: string = item();
        if (written.length > MAX_ITEM)
          throw new ValueError(`an item is past the limit of ${MAX_ITEM} characters`);
        set.add(written, line);
      } catch (error: unknown) {
        if (!(error instanceof ValueError)) throw error;
        if (this.faults.push({ file, line, message: error.message }) > MAX_FAULTS)
          throw new Enough();
      }
    };
    try {
      readItems(text, add);
    } catch (error: unknown) {
      if (!(error instanceof Enough)) throw error;
    }
    return set;
  }
}
