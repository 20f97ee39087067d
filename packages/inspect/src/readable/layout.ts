// One declaration of a layout reads it into plain data, notes its fields, and writes it back.

import { type FieldRole, MessageError, OctetWriter, ValueError } from "@polybgp/core";
import { listed, type OctetReader } from "@polybgp/core/toolkit";
import { quote } from "../input/text.js";

/** Plain data that stands for some octets. */
export type Readable = string | number | boolean | readonly Readable[] | Entries;

/** Readable values by their keys. */
export interface Entries {
  readonly [key: string]: Readable | undefined;
}

/** How a value lies in octets. `read` throws a `MessageError`, and `write` a `ValueError`. */
export interface Layout<T extends Readable = Readable> {
  read(reader: OctetReader): T;
  /** The value may be anything, since people write it. */
  write(out: OctetWriter, value: unknown): void;
}

/** Some of the keys of a record, and the octets that they stand for. */
export interface Part {
  readonly keys: readonly string[];
  read(reader: OctetReader): Entries;
  write(out: OctetWriter, record: Entries): void;
}

/** The error for octets that do not fit their layout. */
export function malformed({ offset }: OctetReader, cause: string): MessageError {
  return new MessageError("bad-optional-attribute", cause, { offset });
}

/** Runs `read` on the next `length` octets, all of which it must use. */
export function exactly<T>(reader: OctetReader, name: string, length: number, read: () => T): T {
  return reader.within(name, length, "bad-optional-attribute", (): T => {
    const value: T = read();
    if (reader.remaining === 0) return value;
    throw malformed(reader, `${name} has ${reader.remaining} octets too many`);
  });
}

/** A value in few words, such as `as 64496, number 1`. */
export function wordsOf(value: Readable | undefined): string {
  if (typeof value !== "object") return String(value);
  if (Array.isArray(value)) return value.map(wordsOf).join("; ");
  const { type, ...rest } = value as Entries;
  const words: string[] = Object.entries(rest).flatMap(
    ([key, it]: [string, Readable | undefined]): string[] => {
      const name: string = key.replace(
        /[A-Z]/g,
        (capital: string): string => ` ${capital.toLowerCase()}`,
      );
      if (it === false || wordsOf(it) === "") return [];
      if (it === true) return [name];
      if (typeof it === "object") return [`(${wordsOf(it)})`];
      return [key === "value" ? String(it) : `${name} ${it}`];
    },
  );
  const kind: string = typeof type === "number" ? `type ${type}` : String(type ?? "");
  return `${kind} ${words.join(", ")}`.trim();
}

/** One key of a record. */
export function key(name: string, layout: Layout): Part {
  return {
    keys: [name],
    read: (reader: OctetReader): Entries => ({ [name]: layout.read(reader) }),
    write(out: OctetWriter, record: Entries): void {
      if (record[name] === undefined) throw new ValueError(`the key ${quote(name)} is missing`);
      layout.write(out, record[name]);
    },
  };
}

/** A part at the end of a record, which may be left out. */
export function optional(part: Part): Part {
  return {
    keys: part.keys,
    read: (reader: OctetReader): Entries => (reader.remaining > 0 ? part.read(reader) : {}),
    write(out: OctetWriter, record: Entries): void {
      if (part.keys.some((name: string): boolean => record[name] !== undefined))
        part.write(out, record);
    },
  };
}

/** Octets that mean nothing, and are written as zeros. */
export function reserved(size: number, name = "Reserved"): Part {
  return {
    keys: [],
    read(reader: OctetReader): Entries {
      reader.octets(name, size);
      return {};
    },
    write: (out: OctetWriter): unknown => out.octets(new Uint8Array(size)),
  };
}

/** A value that must be an object. Throws a `ValueError`. */
export function entriesOf(value: unknown): Entries {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Entries;
  throw new ValueError(`${quote(String(JSON.stringify(value)))} stands where an object must`);
}

/** Parts in their order, as one object. */
export function record(...parts: readonly Part[]): Layout<Entries> {
  const keys: string[] = parts.flatMap((part: Part): readonly string[] => part.keys);
  return {
    read: (reader: OctetReader): Entries =>
      Object.assign({}, ...parts.map((part: Part): Entries => part.read(reader))),
    write(out: OctetWriter, value: unknown): void {
      const entries: Entries = entriesOf(value);
      for (const name of Object.keys(entries)) {
        if (keys.includes(name)) continue;
        throw new ValueError(`${quote(name)} is no key here; use ${keys.join(", ") || "none"}`);
      }
      for (const part of parts) part.write(out, entries);
    },
  };
}

/** Items until no octets are left. */
export function list(item: Layout): Layout<Readable[]> {
  return {
    read(reader: OctetReader): Readable[] {
      const items: Readable[] = [];
      while (reader.remaining > 0) items.push(item.read(reader));
      return items;
    },
    write(out: OctetWriter, value: unknown): void {
      for (const it of listed("a list", value as readonly unknown[])) item.write(out, it);
    },
  };
}

/** Gathers a layout's fields under one, which sums them up. */
export function group<T extends Readable>(
  name: string,
  layout: Layout<T>,
  words: (value: T) => string = wordsOf,
  role?: FieldRole,
): Layout<T> {
  return {
    write: layout.write,
    read(reader: OctetReader): T {
      const value: T = reader.group(name, role, (): T => layout.read(reader));
      reader.describe(words(value));
      return value;
    },
  };
}

/** How a length is counted. */
export interface Counting {
  readonly size: 1 | 2;
  /** It is in bits. */
  readonly bits?: boolean;
  /** The octets before the value that it takes in. */
  readonly plus?: number;
}

/** A length, and then the value that it measures. */
export function sized<T extends Readable>(
  name: string,
  counting: Counting,
  layout: Layout<T>,
): Layout<T> {
  const { size, bits, plus = 0 } = counting;
  return {
    read(reader: OctetReader): T {
      const given: number = size === 1 ? reader.uint8(name) : reader.uint16(name);
      const length: number = (bits ? given / 8 : given) - plus;
      if (length < 0 || !Number.isInteger(length)) throw malformed(reader, `${name} is ${given}`);
      return exactly(reader, "the value", length, (): T => layout.read(reader));
    },
    write(out: OctetWriter, value: unknown): void {
      const body: OctetWriter = new OctetWriter();
      layout.write(body, value);
      const length: number = (body.length + plus) * (bits ? 8 : 1);
      (size === 1 ? out.checked8(name, length) : out.checked16(name, length)).octets(body.view());
    },
  };
}
