// The layouts of single values.

import { type FieldRole, OctetWriter, ValueError } from "@polybgp/core";
import {
  checkRange,
  formatAddress,
  formatIpv4,
  fromHex,
  type OctetReader,
  parseAddress,
  parseIpv4,
  toHex,
  uint16At,
  uint32At,
} from "@polybgp/core/toolkit";
import { viewOf } from "../capture/packet.js";
import { quote } from "../input/text.js";
import {
  type Entries,
  type Layout,
  malformed,
  type Part,
  type Readable,
  wordsOf,
} from "./layout.js";

/** A registry's names, by number. */
export type Names = Readonly<Record<number, string>>;

/** The number that a value is, or names. */
export function numberOf(what: string, value: unknown, max: number, names: Names = {}): number {
  const named: string | undefined = Object.keys(names).find(
    (it: string): boolean => names[Number(it)] === value,
  );
  if (named !== undefined) return Number(named);
  if (typeof value !== "number") {
    const known: string = Object.values(names)
      .map((name: string): string => `, ${name}`)
      .join("");
    throw new ValueError(
      `${what} is ${quote(String(JSON.stringify(value)))}; use a number${known}`,
    );
  }
  checkRange(what, value, max);
  return value;
}

/** Reads an unsigned number of up to six octets as one field. */
export function readNumber(reader: OctetReader, name: string, size: number): number {
  const value: number = reader
    .octets(name, size)
    .reduce((sum: number, octet: number): number => sum * 256 + octet, 0);
  reader.describe(String(value));
  return value;
}

/** Appends an unsigned number that is known to fit. */
export function writeNumber(out: OctetWriter, value: number, size: number): void {
  for (let left: number = size - 1; left >= 0; left--) out.uint8(Math.floor(value / 256 ** left));
}

/** An unsigned number of up to six octets, or its name if it has one. */
export function uint(name: string, size: number, names: Names = {}): Layout<string | number> {
  return {
    read(reader: OctetReader): string | number {
      const value: number = readNumber(reader, name, size);
      if (names[value]) reader.describe(`${value} (${names[value]})`);
      return names[value] ?? value;
    },
    write: (out: OctetWriter, value: unknown): void =>
      writeNumber(out, numberOf(name, value, 256 ** size - 1, names), size),
  };
}

/** Several keys in one field, each under its mask. A single bit is a flag, and left out while 0. */
export function bits(name: string, size: number, masks: Readonly<Record<string, number>>): Part {
  const lowest = (mask: number): number => (mask & -mask) >>> 0;
  return {
    keys: Object.keys(masks),
    read(reader: OctetReader): Entries {
      const word: number = readNumber(reader, name, size);
      const entries: [string, Readable][] = Object.entries(masks).flatMap(
        ([key, mask]: [string, number]): [string, Readable][] => {
          if (mask !== lowest(mask)) return [[key, ((word & mask) >>> 0) / lowest(mask)]];
          return word & mask ? [[key, true]] : [];
        },
      );
      reader.describe(wordsOf(Object.fromEntries(entries)) || "none");
      return Object.fromEntries(entries);
    },
    write(out: OctetWriter, record: Entries): void {
      let word = 0;
      for (const [key, mask] of Object.entries(masks)) {
        const value: Readable = record[key] ?? 0;
        word +=
          lowest(mask) *
          numberOf(key, typeof value === "boolean" ? Number(value) : value, mask / lowest(mask));
      }
      writeNumber(out, word, size);
    },
  };
}

/** A value with a form in text. It takes `size` octets, or whichever of several sizes is left. */
export function text(
  name: string,
  size: number | readonly number[] | "rest",
  format: (octets: Uint8Array) => string,
  parse: (text: string) => Uint8Array,
  role?: FieldRole,
): Layout<string> {
  const fits = (length: number): boolean => size === "rest" || [size].flat().includes(length);
  return {
    read(reader: OctetReader): string {
      const length: number = typeof size === "number" ? size : reader.remaining;
      if (!fits(length)) throw malformed(reader, `${name} has ${length} octets`);
      if (length === 0) return "";
      const value: string = format(reader.octets(name, length, role));
      reader.describe(value);
      return value;
    },
    write(out: OctetWriter, value: unknown): void {
      if (typeof value !== "string") throw new ValueError(`${name} must be a string`);
      const octets: Uint8Array = value === "" ? new Uint8Array(0) : parse(value);
      if (!fits(octets.length)) throw new ValueError(`${quote(value)} is no ${name}`);
      out.octets(octets);
    },
  };
}

/** Octets that stay hex. */
export function hex(name: string, size: number | "rest" = "rest"): Layout<string> {
  return text(name, size, toHex, fromHex);
}

/** RFC 5952 §5: an IPv4 address in IPv6, which is the next hop of 6PE and 6VPE, stays dotted. */
function formatMapped(octets: Uint8Array): string {
  const plain: string = formatAddress(octets);
  return /^::ffff:\w+:\w+$/.test(plain) ? `::ffff:${formatAddress(octets.subarray(12))}` : plain;
}

/** An IPv4 or IPv6 address. */
export function address(
  name: string,
  size: number | readonly number[] = [4, 16],
  role?: FieldRole,
): Layout<string> {
  return text(name, size, formatMapped, parseAddress, role);
}

/** Pairs of hex digits with colons, as a MAC address has. */
export function pairs(name: string, size = 6): Layout<string> {
  return text(
    name,
    size,
    (octets: Uint8Array): string => toHex(octets).replace(/..(?!$)/g, "$&:"),
    (value: string): Uint8Array => fromHex(value.replaceAll(":", "")),
  );
}

/** Text that takes all that is left. */
export function utf8(name: string): Layout<string> {
  return text(
    name,
    "rest",
    (octets: Uint8Array): string => new TextDecoder().decode(octets),
    (value: string): Uint8Array => new TextEncoder().encode(value),
  );
}

/** Eight octets. Past what a JSON number holds, it is a string of digits. */
export function uint64(name: string): Layout<string | number> {
  return {
    read(reader: OctetReader): string | number {
      const value: bigint = viewOf(reader.octets(name, 8)).getBigUint64(0);
      reader.describe(String(value));
      return value <= Number.MAX_SAFE_INTEGER ? Number(value) : String(value);
    },
    write(out: OctetWriter, value: unknown): void {
      const isDigits: boolean =
        typeof value === "string" && /^\d{1,20}$/.test(value) && BigInt(value) < 2n ** 64n;
      const whole: bigint = BigInt(
        isDigits ? (value as string) : numberOf(name, value, Number.MAX_SAFE_INTEGER),
      );
      out.uint32(Number(whole >> 32n)).uint32(Number(whole & 0xffffffffn));
    },
  };
}

/** IEEE 754 in four octets. */
export function float(name: string): Layout<number> {
  return {
    read(reader: OctetReader): number {
      const value: number = viewOf(reader.octets(name, 4)).getFloat32(0) || 0;
      if (!Number.isFinite(value)) throw malformed(reader, `${name} is no finite number`);
      reader.describe(String(value));
      return value;
    },
    write(out: OctetWriter, value: unknown): void {
      if (typeof value !== "number") throw new ValueError(`${name} must be a number`);
      const octets: Uint8Array = new Uint8Array(4);
      viewOf(octets).setFloat32(0, value);
      out.octets(octets);
    },
  };
}

/** RFC 4364 §4.2. A small AS in the four-octet form ends in L, as Junos writes it. */
function formatRd(rd: Uint8Array): string {
  const type: number = uint16At(rd, 0);
  const wide: number = uint32At(rd, 2);
  if (type === 0) return `${uint16At(rd, 2)}:${uint32At(rd, 4)}`;
  if (type === 1) return `${formatIpv4(wide)}:${uint16At(rd, 6)}`;
  return type === 2 ? `${wide}${wide > 0xffff ? "" : "L"}:${uint16At(rd, 6)}` : `0x${toHex(rd)}`;
}

function parseRd(value: string): Uint8Array {
  if (value.startsWith("0x")) return fromHex(value.slice(2));
  const [, global, long, local] = /^([\d.]+)(L?):(\d+)$/.exec(value) ?? [];
  if (!global) throw new ValueError(`${quote(value)} is no Route Distinguisher such as 65000:1`);
  const out: OctetWriter = new OctetWriter();
  if (global.includes(".")) out.uint16(1).uint32(parseIpv4(global));
  else if (long || Number(global) > 0xffff) out.uint16(2).checked32("its AS", Number(global));
  else return out.uint16(0).uint16(Number(global)).checked32("its number", Number(local)).take();
  return out.checked16("its number", Number(local)).take();
}

/** Such as `65000:1` or `10.0.0.1:7`. */
export const ROUTE_DISTINGUISHER: Layout<string> = text(
  "Route Distinguisher",
  8,
  formatRd,
  parseRd,
);
