// OPEN (§3.2), and its checks (§4, BGP_OpenSent).

import { type ConnectionOptions, MessageError, type OctetWriter, ValueError } from "@polybgp/core";
import {
  authenticationOf,
  checkAuthentication,
  type OctetReader,
  readAuthentication,
  withPeerAs,
  writeAuthentication,
} from "@polybgp/core/toolkit";
import type { OpenBody } from "./messages.js";

/** In the order of their codes. */
const LINK_TYPES: readonly OpenBody["linkType"][] = ["internal", "up", "down", "horizontal"];
/** How the peer must see a link, by how we see it. */
const MIRROR = { up: "down", down: "up", horizontal: "horizontal" } as const;
const OFFSET = { as: 8, linkType: 10, authentication: 11 } as const;

/** Reads what follows the header. */
export function readOpen(reader: OctetReader): OpenBody {
  const as: number = reader.uint16("My Autonomous System", "as");
  const code: number = reader.uint8("Link Type", "link-type");
  reader.describe(`${code} (${LINK_TYPES[code] ?? "undefined"})`);
  return { as, linkType: LINK_TYPES[code] ?? code, authentication: readAuthentication(reader) };
}

/** Appends what follows the header. */
export function writeOpen(out: OctetWriter, { as, linkType, authentication }: OpenBody): void {
  const code: number = typeof linkType === "number" ? linkType : LINK_TYPES.indexOf(linkType);
  if (code < 0) throw new ValueError(`linkType is ${linkType}; use ${LINK_TYPES.join(", ")}`);
  writeAuthentication(out.checked16("as", as).checked8("linkType", code), authentication);
}

export function ourOpen(options: ConnectionOptions): OpenBody {
  const { localAs, remoteAs, linkType = "horizontal", authentication } = options;
  if (localAs > 0xffff) throw new ValueError(`BGP-1 has no four-octet AS such as ${localAs}`);
  return {
    as: localAs,
    linkType: localAs === remoteAs ? "internal" : linkType,
    authentication: authenticationOf(authentication),
  };
}

/** Gives the options with the peer's AS. Throws a `MessageError` unless its OPEN is acceptable. */
export function checkOpen(
  { as, linkType, authentication }: OpenBody,
  options: ConnectionOptions,
): ConnectionOptions {
  const proper: OpenBody["linkType"] =
    as === options.localAs ? "internal" : MIRROR[options.linkType ?? "horizontal"];
  if (linkType !== proper) {
    throw new MessageError("bad-link-type", `the peer's link type is ${linkType}, not ${proper}`, {
      data: Uint8Array.of(LINK_TYPES.indexOf(proper)),
      offset: OFFSET.linkType,
    });
  }
  const settled: ConnectionOptions = withPeerAs(options, as, OFFSET.as);
  // §4 ignores data after code 0, and GateD sends a stray octet there.
  checkAuthentication(
    options.authentication,
    authentication?.code ? authentication : undefined,
    OFFSET.authentication,
  );
  return settled;
}
