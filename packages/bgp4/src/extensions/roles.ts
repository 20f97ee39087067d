// The Role capability (RFC 9234 §4).

import { type ConnectionOptions, MessageError, type Role, ValueError } from "@polybgp/core";
import { toHex } from "@polybgp/core/toolkit";
import { CapabilityCode, opaqueCapability, opaqueValues } from "../messages/capabilities.js";
import { OPEN_OFFSET } from "../messages/open.js";
import type { Capability } from "../messages/types.js";

/** In the order of their codes. */
const ROLES: readonly Role[] = ["provider", "rs", "rs-client", "customer", "peer"];

const COUNTERPART: Readonly<Record<Role, Role>> = {
  provider: "customer",
  customer: "provider",
  rs: "rs-client",
  "rs-client": "rs",
  peer: "peer",
};

/** Throws a `ValueError` for a role that does not exist. */
export function offerRole(role: Role): Capability {
  if (!ROLES.includes(role)) throw new ValueError(`role is ${role}; use ${ROLES.join(", ")}`);
  return opaqueCapability(CapabilityCode.ROLE, Uint8Array.of(ROLES.indexOf(role)));
}

/** The role that the peer names. Throws a `MessageError` if it does not fit ours (§4.2). */
export function agreeRole(
  { role, strictRole }: ConnectionOptions,
  theirs: readonly Capability[],
): Role | undefined {
  const values: Uint8Array[] = opaqueValues(theirs, CapabilityCode.ROLE);
  const several: boolean = new Set(values.map(toHex)).size > 1;
  const named: Role | undefined =
    !several && values[0]?.length === 1 ? ROLES[values[0][0]] : undefined;
  if (!role || named === COUNTERPART[role] || (values.length === 0 && !strictRole)) return named;
  const claim: string =
    named ?? (several ? "several roles" : values.length > 0 ? "an unknown role" : "no role");
  const cause: string = `our role is ${role}, so the peer's must be ${COUNTERPART[role]}, but it names ${claim}`;
  throw new MessageError("role-mismatch", cause, { offset: OPEN_OFFSET.rest });
}
