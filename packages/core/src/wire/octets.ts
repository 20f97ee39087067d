import { ValueError } from "../errors.js";

/** No octets at all. */
export const NO_OCTETS: Uint8Array = new Uint8Array(0);

/** Throws a `ValueError` unless a caller's argument is octets. */
export function checkOctets(what: string, octets: Uint8Array): void {
  if (ArrayBuffer.isView(octets) && octets.BYTES_PER_ELEMENT === 1) return;
  const given: string = Object.prototype.toString.call(octets).slice(8, -1);
  const advice: string = given === "String" ? '; for hex, use Buffer.from(text, "hex")' : "";
  throw new ValueError(`${what} must be a Uint8Array or a Buffer, not ${given}${advice}`);
}

/** The two octets at `offset`, in network order. */
export function uint16At(octets: Uint8Array, offset: number): number {
  return (octets[offset] << 8) | octets[offset + 1];
}

/** The four octets at `offset`, in network order. */
export function uint32At(octets: Uint8Array, offset: number): number {
  return ((uint16At(octets, offset) << 16) | uint16At(octets, offset + 2)) >>> 0;
}

/** Views of each `size` octets in turn. */
export function chunks(octets: Uint8Array, size: number): Uint8Array[] {
  const parts: Uint8Array[] = [];
  for (let at = 0; at < octets.length; at += size) {
    parts.push(octets.subarray(at, at + size));
  }
  return parts;
}

/** A copy of the parts, end to end. */
export function concat(...parts: Uint8Array[]): Uint8Array {
  const whole: Uint8Array = new Uint8Array(
    parts.reduce((sum: number, part: Uint8Array): number => sum + part.length, 0),
  );
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** Whether two runs of octets are the same. */
export function sameOctets(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** Lower-case hex with no separators. */
export function toHex(octets: Uint8Array): string {
  let text = "";
  for (const octet of octets) text += (octet < 16 ? "0" : "") + octet.toString(16);
  return text;
}

/** Reads hex with no separators. Throws a `ValueError`. */
export function fromHex(text: string): Uint8Array {
  if (typeof text !== "string" || text.length % 2 !== 0 || /[^\da-f]/i.test(text)) {
    throw new ValueError(`${JSON.stringify(text)} is not an even number of hex digits`);
  }
  return new Uint8Array(text.length / 2).map((_: number, at: number): number =>
    Number.parseInt(text.slice(at * 2, at * 2 + 2), 16),
  );
}
