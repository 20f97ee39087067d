// The 19-octet header of BGP-2 and later (RFC 1163 §4.1 and §6.1).

import { MessageError, ValueError } from "../errors.js";
import type { OctetReader } from "./octet-reader.js";
import { OctetWriter } from "./octet-writer.js";
import { fromHex, toHex, uint16At } from "./octets.js";

/** The octets of the Marker. */
export const MARKER_LENGTH: number = 16;
/** The octets of the whole header. */
export const HEADER_LENGTH: number = 19;

const ALL_ONES: Uint8Array = new Uint8Array(MARKER_LENGTH).fill(0xff);

/** One type of message, and the lengths that it may have. */
export interface MessageType<T extends string = string> {
  readonly code: number;
  readonly type: T;
  readonly minLength: number;
  /** Where it is less than the version's own limit. */
  readonly maxLength?: number;
}

/** What a header says beside the length. */
export interface Header<T extends string> {
  readonly type: T;
  /** In hex, where an authentication mechanism made it other than all ones. */
  readonly marker?: string;
}

/** Whether the Marker at `offset` is all ones. */
export function hasPlainMarker(octets: Uint8Array, offset: number): boolean {
  let all = 0xff;
  for (let at: number = offset; at < offset + MARKER_LENGTH; at++) all &= octets[at];
  return all === 0xff;
}

/** The error for a Marker other than the one expected. */
export function notSynchronized(): MessageError {
  return new MessageError("bad-marker", "the Marker is not the one expected");
}

/** The error for a Length that cannot be right. */
function badLength(length: number, cause: string): MessageError {
  const data: Uint8Array = Uint8Array.of(length >> 8, length);
  return new MessageError("bad-length", `Length is ${length}; ${cause}`, { data, offset: 16 });
}

/** The Length of the message at `offset`. */
export function lengthAt(octets: Uint8Array, offset: number): number {
  return uint16At(octets, offset + MARKER_LENGTH);
}

/** Checks the Length and Type of the header at `offset`, and gives the type. */
function checkHeader<T extends string>(
  octets: Uint8Array,
  offset: number,
  types: readonly MessageType<T>[],
  maxLength: number,
): MessageType<T> {
  const length: number = lengthAt(octets, offset);
  if (length < HEADER_LENGTH || length > maxLength) {
    throw badLength(length, `a message has ${HEADER_LENGTH} to ${maxLength} octets`);
  }
  const code: number = octets[offset + 18];
  for (const row of types) {
    if (row.code !== code) continue;
    const most: number = row.maxLength ?? maxLength;
    if (length >= row.minLength && length <= most) return row;
    const allowed: string = most === row.minLength ? `${most}` : `${row.minLength} to ${most}`;
    throw badLength(length, `${row.type.toUpperCase()} has ${allowed} octets`);
  }
  const data: Uint8Array = Uint8Array.of(code);
  throw new MessageError("bad-type", `Type ${code} is not defined`, { data, offset: 18 });
}

/** Reads the header of one whole message. Only with `anyMarker` may the Marker be authenticated. */
export function readHeader<T extends string>(
  reader: OctetReader,
  types: readonly MessageType<T>[],
  maxLength: number,
  anyMarker: boolean,
): Header<T> {
  const marker: Uint8Array = reader.octets("Marker", MARKER_LENGTH, "marker");
  const length: number = reader.uint16("Length", "length");
  const code: number = reader.uint8("Type", "type");
  const plain: boolean = hasPlainMarker(marker, 0);
  // An OPEN comes before any mechanism is agreed.
  if (!plain && (!anyMarker || code === 1)) throw notSynchronized();
  const { type } = checkHeader(reader.message, 0, types, maxLength);
  reader.describe(`${code} (${type.toUpperCase()})`);
  if (length !== reader.message.length) {
    throw badLength(length, `${reader.message.length} octets were given`);
  }
  return plain ? { type } : { type, marker: toHex(marker) };
}

/** Appends a header whose Length `endMessage` fills in, and gives its offset. */
export function beginMessage(out: OctetWriter, code: number): number {
  const start: number = out.length;
  out.octets(ALL_ONES).uint16(0).uint8(code);
  return start;
}

/** Completes the message that began at `start`. */
export function endMessage(out: OctetWriter, start: number): void {
  out.setUint16(start + MARKER_LENGTH, out.length - start);
}

/** One whole message around the body that `write` appends. Throws a `ValueError`. */
export function writeMessage<T extends string>(
  { type, marker }: Header<T>,
  types: readonly MessageType<T>[],
  maxLength: number,
  write: (out: OctetWriter) => void,
): Uint8Array {
  const row: MessageType<T> | undefined = types.find(
    (candidate: MessageType<T>): boolean => candidate.type === type,
  );
  if (!row) throw new ValueError(`this version has no message of type ${JSON.stringify(type)}`);
  const out: OctetWriter = new OctetWriter();
  beginMessage(out, row.code);
  write(out);
  const most: number = row.maxLength ?? maxLength;
  if (out.length > most) {
    throw new ValueError(`the ${type.toUpperCase()} takes ${out.length} octets; ${most} fit`);
  }
  endMessage(out, 0);
  const message: Uint8Array = out.take();
  if (marker !== undefined) {
    if (marker.length !== MARKER_LENGTH * 2) throw new ValueError("a Marker has 16 octets");
    message.set(fromHex(marker));
  }
  return message;
}

/** Reads the Version of an OPEN, which comes before its length is checked since that differs. */
export function readVersion(reader: OctetReader, ours: number, minLength: number): void {
  const version: number = reader.remaining > 0 ? reader.uint8("Version", "version") : ours;
  if (version !== ours) {
    const cause: string = `the OPEN is of version ${version}, not ${ours}`;
    const data: Uint8Array = Uint8Array.of(0, ours);
    throw new MessageError("unsupported-version", cause, { data, offset: HEADER_LENGTH });
  }
  const { length } = reader.message;
  if (length < minLength) throw badLength(length, `OPEN has at least ${minLength} octets`);
}

/** The length of the message whose header is at `offset`, once the header has passed its checks. */
export function measureMessage(
  octets: Uint8Array,
  offset: number,
  types: readonly MessageType[],
  maxLength: number,
): number {
  const length: number = lengthAt(octets, offset);
  // §6.4: an error in a NOTIFICATION cannot be reported. Of an impossible one, the header is enough.
  if (octets[offset + 18] === 3) {
    return length < HEADER_LENGTH || length > maxLength ? HEADER_LENGTH : length;
  }
  checkHeader(octets, offset, types, maxLength);
  return length;
}

/** The error for a message that was given to `readUpdate` and is no UPDATE. */
export function notAnUpdate(type: string, message: Uint8Array, offset: number): MessageError {
  const cause: string = `the message is ${type.toUpperCase()}, not UPDATE`;
  return new MessageError("bad-type", cause, { data: Uint8Array.of(message[offset]), offset });
}
