// Which AS the peer may be in.

import { MessageError, ValueError } from "../errors.js";
import { AS_TRANS } from "../routes/as-path.js";
import { checkRange } from "../wire/octet-writer.js";
import type { ConnectionOptions } from "./connection.js";

/** Throws a `ValueError` unless the options name two possible ASes. */
export function checkAses(options: ConnectionOptions): void {
  if (typeof options !== "object" || options === null) {
    throw new ValueError("the options must be an object with localAs, remoteAs and routerId");
  }
  for (const key of ["localAs", "remoteAs"] as const) {
    checkRange(key, options[key], 0xffffffff);
    const isOpen: boolean = key === "remoteAs" && options.anyExternalAs === true;
    if (options[key] === 0 && !isOpen)
      throw new ValueError(`${key} is 0; AS 0 is reserved (RFC 7607)`);
  }
}

/** The error for an OPEN that names another AS than the one configured. */
export function badPeerAs(
  as: number,
  { remoteAs, anyExternalAs }: ConnectionOptions,
  offset: number,
): MessageError {
  const expected: string = anyExternalAs ? "an external one" : `${remoteAs}`;
  return new MessageError("bad-peer-as", `the peer is in AS ${as}, not ${expected}`, { offset });
}

/** The options with the AS that the peer's OPEN names. Throws a `MessageError` if it may not. */
export function withPeerAs(
  options: ConnectionOptions,
  as: number,
  offset: number,
): ConnectionOptions {
  const allowed: boolean = options.anyExternalAs
    ? ![0, AS_TRANS, options.localAs].includes(as)
    : as === options.remoteAs;
  if (!allowed) throw badPeerAs(as, options, offset);
  return { ...options, remoteAs: as };
}
