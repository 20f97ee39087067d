// Prefixes behind labels (RFC 8277 §2), with a Route Distinguisher in a VPN (RFC 4364, RFC 4659).

import { OctetWriter, ValueError } from "@polybgp/core";
import {
  formatPrefix,
  listed,
  type OctetReader,
  type Prefix,
  parsePrefix,
  prefixOf,
} from "@polybgp/core/toolkit";
import { type Entries, malformed, type Part, type Readable } from "./layout.js";
import { numberOf, ROUTE_DISTINGUISHER, readNumber, writeNumber } from "./values.js";

const BOTTOM_OF_STACK = 1;
const MAX_LABEL: number = 2 ** 20 - 1;
/** RFC 8277 §2.4: what a withdrawal has in the place of its labels. */
const COMPATIBILITY = 0x800000;

/** What stands between a route's length and its prefix. */
export interface PrefixShape {
  /** The octets of an address. */
  readonly size: number;
  readonly labels?: boolean;
  readonly rd?: boolean;
  readonly withdrawn?: boolean;
}

/** Reads the octets of a prefix of `length` bits, of which the field has `stored`. */
export function readPrefix(
  reader: OctetReader,
  size: number,
  length: number,
  stored: number,
): string {
  if (length < 0 || length > size * 8) {
    throw malformed(reader, `a prefix is ${length} bits long; an address has ${size * 8}`);
  }
  const address: Uint8Array = new Uint8Array(size);
  address.set(reader.octets("Prefix", stored));
  const prefix: string = formatPrefix(prefixOf(address, length));
  if (stored > 0) reader.describe(prefix);
  return prefix;
}

/** The `prefix` of a route that a person wrote. Throws a `ValueError`. */
export function prefixIn({ prefix }: Entries): Prefix {
  if (typeof prefix === "string") return parsePrefix(prefix);
  throw new ValueError('a route needs a "prefix" such as 10.0.0.0/8');
}

/** The labels up to the bottom of the stack. With no bottom there is one (RFC 8277 §2.2). */
function stackDepth({ message, offset }: OctetReader, most: number): number {
  for (let depth = 1; depth <= most; depth++) {
    if (message[offset + 3 * depth - 1] & BOTTOM_OF_STACK) return depth;
  }
  return 1;
}

function readLabels(reader: OctetReader, bits: number, withdrawn: boolean): number[] | undefined {
  const { message, offset } = reader;
  // Older speakers withdraw with zeros, or with the whole stack.
  if (withdrawn && ((message[offset] & 0x7f) | message[offset + 1] | message[offset + 2]) === 0) {
    reader.octets("Compatibility", 3);
    return undefined;
  }
  return Array.from({ length: stackDepth(reader, bits / 24) }, (): number => {
    const entry: number = readNumber(reader, "Label", 3);
    reader.describe(`${entry >> 4}${entry & BOTTOM_OF_STACK ? " (bottom of stack)" : ""}`);
    return entry >> 4;
  });
}

function writeLabels(out: OctetWriter, given: Readable | undefined, withdrawn: boolean): void {
  const labels: readonly unknown[] = listed("labels", (given ?? []) as unknown[]);
  if (labels.length === 0 && !withdrawn)
    throw new ValueError('a route needs "labels", such as [100]');
  if (labels.length === 0) writeNumber(out, COMPATIBILITY, 3);
  for (const [at, label] of labels.entries()) {
    const bottom: number = at === labels.length - 1 ? BOTTOM_OF_STACK : 0;
    writeNumber(out, numberOf("a label", label, MAX_LABEL) * 16 + bottom, 3);
  }
}

/** The keys `rd`, `prefix` and `labels`, as far as the family has them. */
export function labelledPrefix({ size, labels, rd, withdrawn = false }: PrefixShape): Part {
  return {
    keys: [...(rd ? ["rd"] : []), "prefix", ...(labels ? ["labels"] : [])],
    read(reader: OctetReader): Entries {
      const bits: number = reader.uint8("Length");
      const { offset } = reader;
      const stack: number[] | undefined = labels
        ? readLabels(reader, bits - (rd ? 64 : 0), withdrawn)
        : undefined;
      const distinguisher: string | undefined = rd ? ROUTE_DISTINGUISHER.read(reader) : undefined;
      const length: number = bits - 8 * (reader.offset - offset);
      const prefix: string = readPrefix(reader, size, length, Math.ceil(length / 8));
      return { ...(rd && { rd: distinguisher }), prefix, ...(stack && { labels: stack }) };
    },
    write(out: OctetWriter, route: Entries): void {
      const { address, length } = prefixIn(route);
      if (address.length !== size) throw new ValueError(`${route.prefix} is of another family`);
      const before: OctetWriter = new OctetWriter();
      if (labels) writeLabels(before, route.labels, withdrawn);
      if (rd) ROUTE_DISTINGUISHER.write(before, route.rd);
      out.checked8("a route's length", before.length * 8 + length).octets(before.view());
      out.octets(address, 0, Math.ceil(length / 8));
    },
  };
}

/**
 * Three octets that hold a label, or under VXLAN and its like a VNI (RFC 8365 §5.1.3). A value that
 * can be no label is a VNI too, since a withdrawal does not name its encapsulation.
 */
export function labelOrVni(name: string, overlay: boolean, suffix = ""): Part {
  const [label, vni]: string[] = [`label${suffix}`, `vni${suffix}`];
  return {
    keys: [label, vni],
    read(reader: OctetReader): Entries {
      const value: number = readNumber(reader, name, 3);
      const isVni: boolean = overlay || (value & 0x0e) !== 0;
      reader.describe(isVni ? `${value} (VNI)` : String(value >> 4));
      return isVni ? { [vni]: value } : { [label]: value >> 4 };
    },
    write(out: OctetWriter, record: Entries): void {
      const entry: number = numberOf(label, record[label] ?? 0, MAX_LABEL) * 16;
      const value: number = numberOf(
        vni,
        record[vni] ?? (entry && entry + BOTTOM_OF_STACK),
        0xffffff,
      );
      writeNumber(out, value, 3);
    },
  };
}
