// The prefix components. In IPv6 they may skip their first bits (RFC 8956 §3.1).

import { ValueError } from "../errors.js";
import { formatAddress } from "../routes/address.js";
import { type Prefix, parsePrefix } from "../routes/prefix.js";
import type { OctetWriter } from "../wire/octet-writer.js";
import type { FlowFamily } from "./types.js";

/** A prefix whose first `offset` bits are zero, and do not count. */
export interface Pattern extends Prefix {
  readonly offset: number;
}

function copyBits(
  from: Uint8Array,
  fromBit: number,
  to: Uint8Array,
  toBit: number,
  count: number,
): void {
  for (let bit = 0; bit < count; bit++) {
    const isSet: number = (from[(fromBit + bit) >> 3] << ((fromBit + bit) & 7)) & 0x80;
    to[(toBit + bit) >> 3] |= isSet >> ((toBit + bit) & 7);
  }
}

/** The octets that the component's value at `at` takes, or nothing if its lengths are impossible. */
export function patternSize(
  family: FlowFamily,
  octets: Uint8Array,
  at: number,
): number | undefined {
  const length: number = octets[at];
  if (family === "flow4") return length <= 32 ? 1 + ((length + 7) >> 3) : undefined;
  const offset: number = octets[at + 1];
  const possible: boolean = length <= 128 && (offset < length || offset === 0);
  return possible ? 2 + ((length - offset + 7) >> 3) : undefined;
}

/** Reads a well-formed value. */
export function readPattern(family: FlowFamily, value: Uint8Array): Pattern {
  const isIpv4: boolean = family === "flow4";
  const length: number = value[0];
  const offset: number = isIpv4 ? 0 : value[1];
  const address: Uint8Array = new Uint8Array(isIpv4 ? 4 : 16);
  copyBits(value, isIpv4 ? 8 : 16, address, offset, length - offset);
  return { family: isIpv4 ? "ipv4" : "ipv6", address, length, offset };
}

export function formatPattern({ address, offset, length }: Pattern): string {
  return `${formatAddress(address)}/${offset > 0 ? `${offset}-` : ""}${length}`;
}

/** Appends the value for a prefix, or for one address. Throws a `ValueError`. */
export function writePattern(out: OctetWriter, family: FlowFamily, text: string): void {
  if (typeof text !== "string") throw new ValueError("it must be one prefix, such as 10.0.0.0/8");
  const isIpv4: boolean = family === "flow4";
  const [, first, offsetText = "0", rest = text.includes(":") ? "128" : "32"] =
    /^([^/]*)(?:\/(?:(\d+)-)?(.*))?$/s.exec(text) ?? [];
  const { address, length } = parsePrefix(`${first}/${rest}`);
  if ((address.length === 4) !== isIpv4)
    throw new ValueError(`${text} does not belong in ${family}`);
  const offset: number = Number(offsetText);
  if (offset > 0 && (isIpv4 || offset >= length)) {
    throw new ValueError(
      `in ${text}, only IPv6 may have an offset, which must be below the length`,
    );
  }
  const skipped: Uint8Array = new Uint8Array(16);
  copyBits(address, 0, skipped, 0, offset);
  if (skipped.some(Boolean)) throw new ValueError(`${text} has bits set before its offset`);
  const pattern: Uint8Array = new Uint8Array((length - offset + 7) >> 3);
  copyBits(address, offset, pattern, 0, length - offset);
  out.uint8(length);
  if (!isIpv4) out.uint8(offset);
  out.octets(pattern);
}
