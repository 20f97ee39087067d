// What the connections of BGP-1, 2 and 3 have in common: IPv4 alone, and nothing to negotiate.

import { ValueError } from "../errors.js";
import { familyOf, parseIpv4 } from "../routes/address.js";
import type { AdvertisementRules, Link, UpdateWriter } from "../routes/writer.js";
import type { Agreement, ConnectionOptions, Endpoints } from "./connection.js";
import { checkAses } from "./peer-as.js";
import { unnegotiatedTimes } from "./times.js";

/** Throws a `ValueError` for options that no version before BGP-4 supports. */
export function checkLegacyOptions(name: string, options: ConnectionOptions): void {
  checkAses(options);
  const { localAs, remoteAs, routerId, families } = options;
  parseIpv4(routerId);
  if (remoteAs > 0xffff) throw new ValueError(`${name} has no four-octet AS such as ${remoteAs}`);
  if (families && !families.includes("ipv4")) throw new ValueError(`${name} carries only IPv4`);
  if (options.inConfederation) throw new ValueError(`${name} cannot be in a confederation`);
  if (options.strictRole) throw new ValueError(`${name} cannot confirm a role`);
  if (options.optionalAttributes === false && localAs > 0xffff) {
    throw new ValueError(`${name} needs optional attributes to detect loops through AS ${localAs}`);
  }
}

/** Throws a `ValueError` for a route server's client that could not be given its next hops. */
export function checkRouteServerClient(
  name: string,
  { routeServerClient }: ConnectionOptions,
  { thirdPartyNextHop }: AdvertisementRules,
): void {
  if (!routeServerClient || thirdPartyNextHop === "any") return;
  throw new ValueError(`${name} cannot take a third party's next hop, as a route server gives it`);
}

/** The link of a connection. Over IPv6, our identifier stands in as a withdrawal's next hop. */
export function legacyLink(options: ConnectionOptions, { localAddress }: Endpoints): Link {
  const { localAs, remoteAs, routerId, linkType, optionalAttributes } = options;
  const address: string = familyOf(localAddress) === "ipv4" ? localAddress : routerId;
  return { localAs, remoteAs, linkType, optionalAttributes, localAddress: address };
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
