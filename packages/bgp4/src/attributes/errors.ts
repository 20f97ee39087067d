// The errors that the rules of `rules.ts` lead to, and those of the attribute list as a whole.

import { type Fault, type Handling, MessageError } from "@polybgp/core";
import { AttributeCode, type AttributeCursor, OPTIONAL, PARTIAL } from "@polybgp/core/toolkit";
import {
  type AttributeRule,
  attributeName,
  type Checking,
  isAs4,
  isMultiprotocol,
  OPTIONAL_TRANSITIVE,
} from "./rules.js";

/** What a fault costs, given what RFC 7606 asks for it. */
export function costOf(handling: Handling, { literal }: Checking): Handling {
  return literal ? "reset" : handling;
}

/** The error for the attribute at the cursor. */
export function malformed(
  cursor: AttributeCursor,
  fault: Fault,
  flaw: string,
  handling: Handling,
): MessageError {
  // §6.3 quotes the attribute under every subcode but these.
  const quoted: boolean = fault !== "malformed-as-path" && fault !== "malformed-attribute-list";
  return new MessageError(fault, `${attributeName(cursor.code)} ${flaw}`, {
    data: quoted ? cursor.whole() : undefined,
    offset: cursor.start,
    handling,
  });
}

function broken(
  cursor: AttributeCursor,
  rule: AttributeRule,
  checking: Checking,
  fault: Fault,
  flaw: string,
): MessageError {
  // RFC 6793 §6 discards these in any case: the peer may be passing on what it cannot read.
  const handling: Handling = isAs4(cursor.code) ? "discard" : costOf(rule.handling, checking);
  return malformed(cursor, fault, flaw, handling);
}

/** What is wrong with the attribute at the cursor, if anything. */
export function attributeError(
  cursor: AttributeCursor,
  rule: AttributeRule | undefined,
  checking: Checking,
): MessageError | undefined {
  const { flags, length } = cursor;
  if (!rule) {
    if (flags & OPTIONAL) return undefined;
    return malformed(cursor, "unrecognized-attribute", "is well-known, but not to us", "reset");
  }
  // §4.3 allows Partial only on optional transitive attributes; RFC 7606 §3 c overlooks it.
  const partial: number = checking.literal && rule.flags !== OPTIONAL_TRANSITIVE ? PARTIAL : 0;
  if ((flags & (OPTIONAL_TRANSITIVE | partial)) !== rule.flags) {
    const flaw: string = `has the flags 0x${flags.toString(16)}, not 0x${rule.flags.toString(16)}`;
    return broken(cursor, rule, checking, "bad-attribute-flags", flaw);
  }
  if (!rule.fits(length, checking.width)) {
    return broken(cursor, rule, checking, "bad-attribute-length", `cannot have length ${length}`);
  }
  const flaw: string | undefined = rule.flaw?.(cursor, checking);
  if (flaw === undefined) return undefined;
  return broken(cursor, rule, checking, rule.fault ?? "bad-optional-attribute", flaw);
}

/** The error for an attribute that stood earlier in the list too (RFC 7606 §3 g). */
export function repeated(cursor: AttributeCursor, checking: Checking): MessageError {
  const handling: Handling = costOf(isMultiprotocol(cursor.code) ? "reset" : "discard", checking);
  return malformed(cursor, "malformed-attribute-list", "appears more than once", handling);
}

/** The error for an attribute that runs past the end of its list (RFC 7606 §4). */
export function overrun(
  octets: Uint8Array,
  offset: number,
  end: number,
  checking: Checking,
): MessageError {
  // RFC 7606 §3 j: routes that cannot be read cannot be withdrawn.
  const hidesRoutes: boolean = offset + 1 < end && isMultiprotocol(octets[offset + 1]);
  const cause: string = "an attribute runs past the end of the attribute list";
  const handling: Handling = costOf(hidesRoutes ? "reset" : "withdraw", checking);
  return new MessageError("malformed-attribute-list", cause, { offset, handling });
}

/** What a route in the NLRI field needs (§5), and one in MP_REACH_NLRI (RFC 4760 §3). */
export function mandatoryCodes(inNlriField: boolean): readonly number[] {
  return inNlriField ? WITH_NEXT_HOP : MANDATORY;
}

const MANDATORY: readonly number[] = [AttributeCode.ORIGIN, AttributeCode.AS_PATH];
const WITH_NEXT_HOP: readonly number[] = [...MANDATORY, AttributeCode.NEXT_HOP];

export function missing(code: number, offset: number, checking: Checking): MessageError {
  return new MessageError("missing-attribute", `${attributeName(code)} is missing`, {
    data: Uint8Array.of(code),
    offset,
    handling: costOf("withdraw", checking),
  });
}
