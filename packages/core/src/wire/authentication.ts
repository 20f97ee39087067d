// The Authentication Code and Data that end an OPEN (RFC 1163 §4.2 and §6.2).

import { MessageError, ValueError } from "../errors.js";
import type { Authentication } from "../machine/connection.js";
import type { OctetReader } from "./octet-reader.js";
import type { OctetWriter } from "./octet-writer.js";
import { fromHex, toHex } from "./octets.js";

/** An Authentication Code with its Authentication Data. */
export interface AuthenticationInformation {
  readonly code: number;
  /** In hex. */
  readonly data: string;
}

/** Code 0, which means none. */
const NO_AUTHENTICATION: AuthenticationInformation = { code: 0, data: "" };

/** Reads a code, and all that follows it as the data. */
export function readAuthentication(reader: OctetReader): AuthenticationInformation {
  return {
    code: reader.uint8("Authentication Code", "authentication"),
    data: toHex(reader.octets("Authentication Data", reader.remaining, "authentication")),
  };
}

/** Appends a code and its data. */
export function writeAuthentication(
  out: OctetWriter,
  { code, data }: AuthenticationInformation = NO_AUTHENTICATION,
): void {
  out.checked8("the authentication code", code).octets(fromHex(data));
}

/** What our OPEN says of a mechanism. Throws a `ValueError`. */
export function authenticationOf(mechanism?: Authentication): AuthenticationInformation {
  if (mechanism?.code === 0) throw new ValueError("authentication code 0 means none");
  return mechanism ? { code: mechanism.code, data: toHex(mechanism.data) } : NO_AUTHENTICATION;
}

/** Checks the peer's code and data against our mechanism. Throws a `MessageError`. */
export function checkAuthentication(
  mechanism: Authentication | undefined,
  { code, data }: AuthenticationInformation = NO_AUTHENTICATION,
  offset: number,
): void {
  if (code !== 0 && code !== mechanism?.code) {
    const cause: string = `authentication code ${code} is not known`;
    throw new MessageError("unsupported-authentication", cause, { offset });
  }
  let flaw: string | undefined;
  if (!mechanism) flaw = data === "" ? undefined : "data follows authentication code 0";
  else if (code === 0) flaw = "the peer does not authenticate";
  else if (!mechanism.verify(fromHex(data))) flaw = "the authentication data is wrong";
  if (flaw) throw new MessageError("authentication-failure", flaw, { offset });
}
