// What the connections of BGP-1, 2 and 3 have in common: IPv4 alone, and nothing to negotiate.

import { MessageError, ValueError } from "../errors.js";
import type { Link, UpdateWriter } from "../protocol.js";
import { familyOf, parseIpv4 } from "../routes/address.js";
import { checkRange } from "../wire/octet-writer.js";
import type { Agreement, ConnectionOptions, Endpoints } from "./connection.js";
import { unnegotiatedTimes } from "./times.js";

/** Throws a `ValueError` for options that no version before BGP-4 can say. */
export function checkLegacyOptions(name: string, options: ConnectionOptions): void {
  const { localAs, remoteAs, routerId, families } = options;
  checkRange("localAs", localAs, 0xffffffff);
  checkRange("remoteAs", remoteAs, 0xffffffff);
  parseIpv4(routerId);
  if (localAs === 0 || remoteAs === 0) throw new ValueError("AS 0 is reserved");
  if (remoteAs > 0xffff) throw new ValueError(`${name} has no four-octet AS such as ${remoteAs}`);
  if (families && !families.includes("ipv4")) throw new ValueError(`${name} carries only IPv4`);
}

/** The error for an OPEN that names another AS than the one configured. */
export function badPeerAs(
  as: number,
  { remoteAs }: ConnectionOptions,
  offset: number,
): MessageError {
  return new MessageError("bad-peer-as", `the peer is in AS ${as}, not ${remoteAs}`, { offset });
}

/** The link of a connection. Over IPv6, our identifier stands in as a withdrawal's next hop. */
export function legacyLink(options: ConnectionOptions, { localAddress }: Endpoints): Link {
  const { localAs, remoteAs, routerId, linkType } = options;
  const address: string = familyOf(localAddress) === "ipv4" ? localAddress : routerId;
  return { localAs, remoteAs, linkType, localAddress: address };
}

/** What two OPENs settle, beside the version. */
export function legacyAgreement(
  options: ConnectionOptions,
  remoteHoldTime: number,
  writer: UpdateWriter,
): Omit<Agreement, "version" | "edition"> {
  return {
    ...unnegotiatedTimes(options, remoteHoldTime),
    remoteAs: options.remoteAs,
    families: ["ipv4"],
    localCapabilities: [],
    remoteCapabilities: [],
    routeRefresh: false,
    writer,
  };
}
