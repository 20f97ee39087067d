// One message read in one way, with every check that needs no peering.

import { bgp1 } from "@polybgp/bgp1";
import { bgp4 } from "@polybgp/bgp4";
import {
  type Dissection,
  type ErrorCode,
  errorCodeOf,
  type Fault,
  type Field,
  type FieldRole,
  MessageError,
  type Protocol,
  type RouteChange,
  type WireFormat,
} from "@polybgp/core";
import { toHex } from "@polybgp/core/toolkit";
import { fieldsWithRole } from "../fields.js";
import { type Explained, explain } from "../readable/explain.js";
import { infoOf } from "../versions.js";
import { summarize } from "./summary.js";
import type { DecodedMessage, ErrorNumber, Problem } from "./types.js";

export interface Reading extends Dissection {
  readonly protocol: Protocol;
  readonly format: WireFormat;
  readonly changes?: readonly RouteChange[];
  /** The families beyond unicast that have path identifiers, where that is known. */
  readonly otherAddPath?: readonly string[];
}

/** Dissects a message, and checks an UPDATE as a speaker would. */
export function read(protocol: Protocol, octets: Uint8Array, format: WireFormat): Reading {
  const reading: Reading = { ...protocol.dissect(octets, format), protocol, format };
  if (reading.message?.type !== "update") return reading;
  try {
    return { ...reading, changes: protocol.readUpdate(octets, { ...format, confederation: true }) };
  } catch (error: unknown) {
    if (error instanceof MessageError) return { ...reading, error };
    throw error;
  }
}

/** Whether any field that was read has this role. */
export function hasRole({ fields }: Reading, role: FieldRole): boolean {
  return fieldsWithRole(fields, role).length > 0;
}

/** A row of a version's errors, with its number as operators write it. */
export function numbered({ errors }: Protocol, { code, subcode, name }: ErrorCode): ErrorNumber {
  // Only one of BGP-1's opcodes has subcodes.
  const hasSubcode: boolean = subcode > 0 || errors !== bgp1.errors;
  return { number: hasSubcode ? `${code}/${subcode}` : `${code}`, code, subcode, name };
}

/** How a version numbers and names a fault, if it reports it. */
export function errorNumberOf(protocol: Protocol, fault: Fault): ErrorNumber | undefined {
  const row: ErrorCode | undefined = errorCodeOf(protocol.errors, fault);
  return row && numbered(protocol, row);
}

function problemOf(protocol: Protocol, error: MessageError): Problem {
  const { offset, message: cause, fault, handling, data } = error;
  const number: ErrorNumber | undefined = errorNumberOf(protocol, fault);
  const octets: Uint8Array | undefined = protocol.notification(fault, data);
  const problem: Problem = { offset, cause, fault, handling };
  return number && octets
    ? { ...problem, notification: { ...number, hex: toHex(octets) } }
    : problem;
}

function typeOf({ message, fields }: Reading): string {
  const field: Field | undefined = fieldsWithRole(fields, "type").at(0);
  const named: string | undefined = /\((.+)\)/.exec(field?.value ?? "")?.[1];
  return message?.type ?? named?.toLowerCase().replace(" ", "-") ?? "unknown";
}

/** A reading as plain data. */
export function present(reading: Reading, octets: Uint8Array): DecodedMessage {
  const { protocol, message, error, format, changes, otherAddPath } = reading;
  const explained: Explained | undefined =
    protocol.edition === bgp4.edition
      ? explain(octets, reading.fields, message, otherAddPath)
      : undefined;
  const {
    fields,
    pathIds = [],
    message: readable = message,
  } = explained ?? { fields: reading.fields };
  return {
    kind: "message",
    ...infoOf(protocol),
    type: typeOf(reading),
    hex: toHex(octets),
    fields,
    summary: summarize(fields, readable, changes),
    ...(message && { message }),
    ...(readable !== message && { readable }),
    ...(error && { problem: problemOf(protocol, error) }),
    format,
    ...(pathIds.length > 0 && { otherAddPath: [...new Set(pathIds)] }),
    inferred: pathIds.length > 0 && !otherAddPath ? ["add-path"] : [],
  };
}
