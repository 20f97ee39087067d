import type { FieldRole, OctetWriter } from "@polybgp/core";
import type { OctetReader } from "@polybgp/core/toolkit";
import {
  type Counting,
  type Entries,
  entriesOf,
  group,
  key,
  type Layout,
  optional,
  type Part,
  record,
  sized,
  wordsOf,
} from "./layout.js";
import { hex, type Names, numberOf, readNumber, writeNumber } from "./values.js";

/** A name from a registry, and the parts of its value. With none, the value stays hex. */
export type Kind = readonly [name: string, ...parts: Part[]];

/** Kinds by their numbers. */
export type Kinds = Readonly<Record<number, Kind>>;

/** How one family of type, length and value is laid out. */
export interface TlvShape {
  readonly name: string;
  readonly typeSize: 1 | 2;
  readonly length: Counting | ((type: number) => Counting);
  readonly kinds: Kinds;
  /** The parts of a kind that has none of its own. Default: `data`, in hex. */
  readonly otherwise?: readonly Part[];
  readonly words?: (value: Entries) => string;
  readonly role?: FieldRole;
}

const DATA: readonly Part[] = [optional(key("data", hex("Value")))];

function namesOf(kinds: Kinds): Names {
  return Object.fromEntries(
    Object.entries(kinds).map(([code, [name]]: [string, Kind]): string[] => [code, name]),
  );
}

/** A type, a length and a value, as an object with `type` and the keys of that kind. */
export function tlv(shape: TlvShape): Layout<Entries> {
  const { name, typeSize, length, kinds, otherwise = DATA, words = wordsOf, role } = shape;
  const names: Names = namesOf(kinds);
  const bodyOf = (code: number): Layout<Entries> => {
    const [, ...parts] = kinds[code] ?? [];
    const counting: Counting = typeof length === "function" ? length(code) : length;
    return sized("Length", counting, record(...(parts.length > 0 ? (parts as Part[]) : otherwise)));
  };
  const layout: Layout<Entries> = {
    read(reader: OctetReader): Entries {
      const code: number = readNumber(reader, "Type", typeSize);
      if (names[code]) reader.describe(`${code} (${names[code]})`);
      return { type: names[code] ?? code, ...bodyOf(code).read(reader) };
    },
    write(out: OctetWriter, value: unknown): void {
      const { type, ...body } = entriesOf(value);
      const code: number = numberOf(`the type of ${name}`, type, 256 ** typeSize - 1, names);
      writeNumber(out, code, typeSize);
      bodyOf(code).write(out, body);
    },
  };
  return group(name, layout, words, role);
}
