// Reads a stranger's messages before any version has been settled with it.

import type { Field, FieldRole, Protocol } from "@polybgp/core";

/** A whole message, and a protocol that can read it. */
export interface Sighting {
  readonly protocol: Protocol;
  readonly type: string;
  readonly octets: Uint8Array;
  /** The last field of a role, as a number. For `as` that is the four-octet one, if any. */
  numberOf(role: FieldRole): number | undefined;
}

/** More than this with no readable message is not BGP that we know. */
export const MAX_UNREADABLE: number = 4096;

function flatten(fields: readonly Field[]): Field[] {
  return fields.flatMap((field: Field): Field[] => [field, ...flatten(field.children ?? [])]);
}

function numberAt(octets: Uint8Array, field: Field | undefined): number | undefined {
  return field
    ? octets
        .subarray(field.offset, field.offset + field.length)
        .reduce((value: number, octet: number): number => value * 256 + octet, 0)
    : undefined;
}

/** The message at the start of a stream, as the first protocol that can read it does. */
export function sight(protocols: readonly Protocol[], stream: Uint8Array): Sighting | undefined {
  for (const protocol of protocols) {
    const header: Field[] = flatten(protocol.dissect(stream).fields);
    const length: number | undefined = numberAt(
      stream,
      header.find(({ role }: Field): boolean => role === "length"),
    );
    if (length === undefined || length > stream.length) continue;
    const octets: Uint8Array = stream.subarray(0, length);
    const { message, fields } = protocol.dissect(octets);
    if (!message) continue;
    const numberOf = (role: FieldRole): number | undefined =>
      numberAt(
        octets,
        flatten(fields).findLast((field: Field): boolean => field.role === role),
      );
    return { protocol, type: message.type, octets, numberOf };
  }
  return undefined;
}
